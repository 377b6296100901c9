"""What the monitor printed about time: its speed, its clock and the date."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.printed.ocr import Text, find_text, read_text
from stripscan.scan import Picture

QUICK_READINGS, MAX_READINGS = 14, 400
MIN_CAPTION_PX = 3.5 * NOMINAL_PX_PER_MM
WHOLE_CAPTION_SHARE = 0.6
SAME_LINE_PX = 2 * NOMINAL_PX_PER_MM
BAND_MARGIN_PX = 4 * NOMINAL_PX_PER_MM
SEARCH_WIDTH_PX = 500 * NOMINAL_PX_PER_MM
PIECE_HEIGHTS = 12
PACES_S_PER_PX = (0.1, 2)
"""Between two stamps that were read rightly: from about 7 to 0.4 cm/min."""
LEGIBLE_CHARACTER, SURE_CHARACTER = 0.5, 0.85
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEARS = range(1970, 2100)

# After a comma a digit is a decimal, unless a year or a time comes before the comma.
CM_SPEED = re.compile(
    r"(?P<value>[01][.,]5|(?:(?<![.,])|(?<=\d\d[.,]))[123li|](?:[.,]0)?)\s?c(?:m|rn|n)\s?[/1l7|]?\s?[mn分]", re.I
)
MM_SPEED = re.compile(r"(?<!\d)(?P<value>[123li][0o])\s?mm(?!\s?hg|\s?/\s?(?:s|mv))", re.I)
# The mark before a time stamp is often read as a digit, so one may precede a two-digit hour.
CLOCK = re.compile(r"(?<!:)([01]\d|2[0-3]|(?<!\d)\d) ?[:：] ?([0-5]\d)(?:[:：]([0-5]\d))?")
NUMERIC_DATE = re.compile(r"(?<![\d:])(\d{1,4})([-/.])(\d{1,2})\2(\d{4}|\d{1,2})")
WORDED_DATE = re.compile(rf"(?<![\d:])(\d{{1,2}})[ .-]?({'|'.join(MONTHS)})[a-z]*[ .,-]*(\d{{4}})", re.I)


@dataclass(frozen=True)
class Stamp:
    """A printed time of day, at the column where it begins.

    `day` is set only if its date can be read one way, and `sure` if its hours and minutes were clear.
    """

    x_px: float
    clock_s: int
    day: date | None
    box: Box
    sure: bool = True


@dataclass(frozen=True)
class Captions:
    """`boxes` are those in which a speed or a time was read. `speed_sure` says that a speed's digits were clear."""

    speeds_cm_min: tuple[float, ...] = ()
    stamps: tuple[Stamp, ...] = ()
    boxes: tuple[Box, ...] = ()
    speed_sure: bool = False

    @property
    def tell_speed(self) -> bool:
        return bool(self.speeds_cm_min) or any(
            PACES_S_PER_PX[0] < (later.clock_s - stamp.clock_s) / max(later.x_px - stamp.x_px, 1) < PACES_S_PER_PX[1]
            for stamp, later in pairwise(self.stamps)
        )

    def or_else(self, other: "Captions") -> "Captions":
        return max(self, other, key=lambda captions: (captions.tell_speed, len(captions.stamps)))


def read_captions(flat: FlatStrip, boxes: list[Box]) -> Captions:
    """From the boxes that the ink network gave, or, if they do not tell the time, wherever monitors print."""
    captions = _read(flat.picture, boxes)
    top, bottom = (round(row) for row in flat.fhr_rows.positions[[0, -1]])
    gap_end = round(flat.toco_rows.positions[0]) if flat.toco_rows else len(flat.picture)
    bands = (
        (bottom - BAND_MARGIN_PX, gap_end + BAND_MARGIN_PX),
        (0, top + 2 * BAND_MARGIN_PX),
        (len(flat.picture) - 2 * BAND_MARGIN_PX, len(flat.picture)),
    )
    for band in bands:
        if not captions.tell_speed:
            captions = captions.or_else(_read(flat.picture, find_text(flat.picture[:, :SEARCH_WIDTH_PX], *band)))
    if captions.stamps and not captions.tell_speed:
        captions = captions.or_else(_read_along(flat.picture, captions.stamps[0].box))
    return captions


def passed_over(captions: Captions, boxes: list[Box]) -> list[Box]:
    """Those of the boxes that look like further captions: in line with one that was read, and about as long."""
    return [
        box
        for box in boxes
        for in_line in [[told for told in captions.boxes if abs(told.y - box.y) <= SAME_LINE_PX]]
        if any(box.width >= WHOLE_CAPTION_SHARE * told.width for told in in_line)
        and not any(told.left < box.x < told.right for told in in_line)
    ]


def read_more(picture: Picture, captions: Captions, boxes: list[Box]) -> Captions:
    for box in boxes[:MAX_READINGS]:
        text = read_text(picture, box)
        speeds, stamps = parse_speeds(text.characters), _stamps(text, box)
        if speeds or stamps:
            digits = [text.chances[slice(*match.span("value"))] for match in _speed_matches(text.characters)]
            captions = Captions(
                (*captions.speeds_cm_min, *speeds),
                _in_order([*captions.stamps, *stamps]),
                (*captions.boxes, box),
                captions.speed_sure or any(chances.min() > SURE_CHARACTER for chances in digits),
            )
    return captions


def _in_order(stamps: Iterable[Stamp]) -> tuple[Stamp, ...]:
    return tuple(sorted(stamps, key=lambda stamp: stamp.x_px))


def _read_along(picture: Picture, line: Box) -> Captions:
    """The whole of a line on which one stamp was found, in overlapping pieces, since the others are on it too."""
    step_px = PIECE_HEIGHTS * line.height // 2
    pieces = [
        replace(line, left=left, right=left + 2 * step_px)
        for left in range(0, min(picture.shape[1], SEARCH_WIDTH_PX) - step_px, step_px)
    ]
    stamps = {stamp.clock_s: stamp for piece in pieces for stamp in _stamps(read_text(picture, piece), piece)}
    return Captions((), _in_order(stamps.values()), tuple(stamp.box for stamp in stamps.values()))


def _read(picture: Picture, boxes: list[Box]) -> Captions:
    """Fullest line of captions first, each from its ends inwards, until speed and clock have confirmed each other."""
    captions = Captions()
    for box in _reading_order([box for box in boxes if box.width >= MIN_CAPTION_PX])[:QUICK_READINGS]:
        captions = read_more(picture, captions, [box])
        if len(captions.stamps) >= (2 if len(captions.speeds_cm_min) >= 2 else 4):
            break
    return captions


def _reading_order(boxes: list[Box]) -> list[Box]:
    lines: list[list[Box]] = []
    for box in sorted(boxes, key=lambda box: box.y):
        if not lines or box.y - lines[-1][0].y > SAME_LINE_PX:
            lines.append([])
        lines[-1].append(box)
    order = []
    for line in sorted(lines, key=lambda line: -sum(box.width**2 for box in line)):
        widest = max(box.width for box in line)
        middle = (min(box.x for box in line) + max(box.x for box in line)) / 2
        inwards = sorted(line, key=lambda box: (box.width < WHOLE_CAPTION_SHARE * widest, -abs(box.x - middle)))
        order += inwards[: QUICK_READINGS // 2]
    return order


def parse_speeds(text: str) -> list[float]:
    """In cm/min."""
    digits = str.maketrans("liI|LoO,", "1111100.")
    return [
        float(match["value"].translate(digits)) / (10 if match.re is MM_SPEED else 1) for match in _speed_matches(text)
    ]


def _speed_matches(text: str) -> list[re.Match[str]]:
    return [*CM_SPEED.finditer(text), *MM_SPEED.finditer(text)]


def parse_date(text: str) -> date | None:
    """None unless there is one way to read it: 03/04/2011 and 14/03/09 each have two."""
    readings = []
    if match := WORDED_DATE.search(text):
        readings = [(int(match[3]), MONTHS.index(match[2].lower()) + 1, int(match[1]))]
    elif match := NUMERIC_DATE.search(text):
        first, middle, last = int(match[1]), int(match[3]), int(match[4])
        readings = [(first, middle, last), (last, middle, first), (last, first, middle)]
        if len(match[1]) <= 2 and len(match[4]) <= 2:
            readings = [(year + (1900 if year >= 70 else 2000), month, day) for year, month, day in readings]
    dates = set()
    for year, month, day in readings:
        with suppress(ValueError):
            dates |= {date(year, month, day)} if year in YEARS else set()
    return dates.pop() if len(dates) == 1 else None


def _stamps(text: Text, box: Box) -> list[Stamp]:
    digits_sure = all(
        chance > SURE_CHARACTER
        for letter, chance in zip(text.characters, text.chances, strict=True)
        if letter.isdigit()
    )
    day = parse_date(text.characters) if digits_sure else None
    stamps = []
    for match in CLOCK.finditer(text.characters):
        hours, minutes, seconds = map(int, match.groups("0"))
        chances = text.chances[match.start() : match.end()]
        if chances.mean() > LEGIBLE_CHARACTER:
            # Where a time runs into the date, a digit may have been dropped, and the date's first taken for it.
            runs_on = text.characters[match.end(2) :][:1].isdigit()
            clear = all(text.chances[slice(*match.span(group))].min() > SURE_CHARACTER for group in (1, 2))
            x_px, sure = float(text.x_px[match.start()]), clear and not runs_on
            stamps.append(Stamp(x_px, 3600 * hours + 60 * minutes + seconds, day, box, sure))
    return stamps
