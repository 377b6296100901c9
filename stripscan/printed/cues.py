"""Everything on and around a strip that tells its time. The search widens until the paper has told it."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fhrcore.clock import DAY_S
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.grid.rectify import TOP_MARGIN_PX
from stripscan.imaging.box import Box
from stripscan.printed.alphabet import USUAL_HEIGHT_PX
from stripscan.printed.captions import CLEAR_CHANCE, Speed, Stamp, length_in, minutes_in, speeds_in, stamps_in
from stripscan.printed.characters import Run, best_of, with_words
from stripscan.printed.marks import Length, arrows_in, flags_in
from stripscan.printed.search import Search
from stripscan.printed.surroundings import COARSE_ZOOM, Surroundings

SHORTEST_CAPTION_PX, MOST_CAPTIONS = 3.5 * MM, 600
SAME_LINE_PX, SAME_STAMP_PX = 1.6 * MM, 8 * MM
SHORTEST_CAPTION = 5
LABEL_ZOOM = 0.5
OUTSIDE_PX, INSIDE_PX = 9 * MM, 7 * MM
"""How far from the edge of a panel monitors and charts print."""
FRAME_PX = 4
USUAL_ZOOM, CLOSE_ZOOM, CLOSEST_ZOOM = 1.15, 1.5, 2
"""Of the height at which the network is best, and the most that any print is enlarged."""
MOST_READ_CLOSELY, NARROW_FONT_WIDENING = 8, 1.4
PACES_S_PER_PX = (0.1, 2)
"""Between two stamps that were read rightly: from about 7 to 0.4 cm/min."""
LONGEST_CLOCK, LONGEST_MINUTE_PX = len("*00:00:00"), 45 * MM
FEWEST_MINUTES = 3
FEWEST_EVEN_GAPS, EVEN_SHARE = 3, 0.04


@dataclass(frozen=True, eq=False)
class Cues:
    """`minutes` are numbers along the time axis, and `minutes_have_unit` says that they are marked as such.

    `digit_shape` is the pitch of the captions' characters against their height, which grows when a picture is
    stretched.
    """

    stamps: tuple[Stamp, ...] = ()
    speeds: tuple[Speed, ...] = ()
    minutes: tuple[Stamp, ...] = ()
    minutes_have_unit: bool = False
    lengths: tuple[Length, ...] = ()
    digit_shape: float | None = None

    @property
    def tell_time(self) -> bool:
        clear = [stamp for stamp in self.stamps if stamp.clear]
        paces = [(b.times_s[0] - a.times_s[0]) % DAY_S / max(b.x_px - a.x_px, 1) for a, b in itertools.pairwise(clear)]
        return (
            any(speed.clear for speed in self.speeds)
            or any(PACES_S_PER_PX[0] < pace < PACES_S_PER_PX[1] for pace in paces)
            or _evenly_spaced(self.stamps)
            or any(length.chance > CLEAR_CHANCE for length in self.lengths)
            or (self.minutes_have_unit and len(self.minutes) >= FEWEST_MINUTES)
        )


def _evenly_spaced(stamps: tuple[Stamp, ...]) -> bool:
    """As a monitor's are, even where it is hard to read them, and as specks that pass for stamps are not."""
    gaps = np.diff([stamp.x_px for stamp in stamps])
    return any(np.isclose(gaps, gap, EVEN_SHARE).sum() >= FEWEST_EVEN_GAPS for gap in gaps)


def read_cues(search: Search, captions: list[Box]) -> Cues:
    """`captions` are where the ink network saw print."""
    *earlier, cues = _steps(search, captions)
    # A row of flags that one step saw still stands where the readings of a later one break it up.
    return replace(cues, lengths=next((each.lengths for each in (cues, *earlier[::-1]) if each.lengths), ()))


def _steps(search: Search, captions: list[Box]) -> Iterator[Cues]:
    """All that is known after each step of the search."""
    around = search.around
    widest = sorted((box for box in captions if box.width >= SHORTEST_CAPTION_PX), key=lambda box: -box.width)
    runs = _with_their_line(search, _in_each(widest[:MOST_CAPTIONS], partial(_read_caption, around)))
    yield (cues := _cues_in(around, runs))
    if cues.tell_time and all(stamp.clear for stamp in cues.stamps):
        return
    runs += _in_each(widest[:MOST_READ_CLOSELY], partial(_read_caption_closely, around))
    words = _in_each(_bare_margins(around), around.read_words)
    yield (cues := _cues_in(around, runs, words))
    if cues.tell_time:
        return
    edges = _edges(search)
    runs = _with_their_line(search, runs + _in_each(edges, partial(search.read, zoom=around.fine_zoom)))
    yield (cues := _cues_in(around, runs, words))
    if cues.tell_time:
        return
    large = search.read(search.everywhere, LABEL_ZOOM)
    at_edges = [run for run in large if any(edge.contains(run.middle_px, run.y_px) for edge in edges)]
    runs = _with_their_line(search, runs + at_edges)
    cues = _cues_in(around, runs, words, large)
    yield cues if cues.tell_time else replace(cues, stamps=_with_second_readings(cues.stamps, runs))


def _in_each(boxes: list[Box], read: Callable[[Box], list[Run]]) -> list[Run]:
    return [run for box in boxes for run in read(box)]


def _read_caption(around: Surroundings, box: Box) -> list[Run]:
    zoom = float(np.clip(USUAL_ZOOM * USUAL_HEIGHT_PX / box.height, COARSE_ZOOM, 1))
    return around.read(_line_through(box, zoom), zoom)


def _read_caption_closely(around: Surroundings, box: Box) -> list[Run]:
    """Once for black print over the paper's own, and once for a narrow font."""
    zoom = float(np.clip(CLOSE_ZOOM * USUAL_HEIGHT_PX / box.height, COARSE_ZOOM, CLOSEST_ZOOM))
    read = partial(around.read_closely, _line_through(box, zoom), zoom)
    return read(without_colour=True) + read(widened=NARROW_FONT_WIDENING)


def _line_through(box: Box, zoom: float) -> Box:
    """Where the middle line of a caption can lie, which may run on past its box."""
    slack = max(round(box.height / 2 - USUAL_HEIGHT_PX / 2 / zoom), 4)
    beside = 2 * min(box.height, 2 * USUAL_HEIGHT_PX)
    return Box(box.left - beside, round(box.y) - slack, box.right + beside, round(box.y) + slack)


def _with_their_line(search: Search, runs: list[Run]) -> list[Run]:
    """With the whole line on which stamps or minutes were found, since one that is missed could hide a stop."""
    best = best_of(runs)
    if not (found := _stamps_in(best) or _minutes_in(best)[0]):
        return runs
    y = round(float(np.median([stamp.y_px for stamp in found])))
    height_px = float(np.median([run.height_px for run in best if abs(run.y_px - y) < SAME_LINE_PX] or USUAL_HEIGHT_PX))
    line = Box(0, y - 4, search.around.flat.picture.shape[1], y + 4)
    # Print that is clear leaves a hint wherever it stands on the strip.
    hinted = all(stamp.clear for stamp in found) and 0 <= line.top < line.bottom <= len(search.around.flat.picture)
    return runs + (search if hinted else search.around).read(line, min(1.1 * USUAL_HEIGHT_PX / height_px, 1.3))


def _edges(search: Search) -> list[Box]:
    flat = search.around.flat
    top, bottom = (round(row) for row in flat.fhr_rows.positions[[0, -1]])
    spans = [(top - OUTSIDE_PX, top + INSIDE_PX), (bottom - INSIDE_PX // 2, bottom + OUTSIDE_PX + INSIDE_PX)]
    if flat.toco_rows:
        toco_top, foot = (round(row) for row in flat.toco_rows.positions[[0, -1]])
        spans[1:] = (bottom - INSIDE_PX // 2, toco_top + INSIDE_PX), (foot - INSIDE_PX // 3, foot + OUTSIDE_PX)
    return [Box(0, start, search.everywhere.right, end) for start, end in spans]


def _bare_margins(around: Surroundings) -> list[Box]:
    """Above, between and below the panels."""
    flat = around.flat
    lines = [round(row) for rows in (flat.fhr_rows, flat.toco_rows) if rows for row in rows.positions[[0, -1]]]
    edges = [lines[0] - OUTSIDE_PX, *lines, lines[-1] + OUTSIDE_PX]
    spans = zip(edges[::2], edges[1::2], strict=True)
    return [Box(0, start + FRAME_PX, flat.picture.shape[1], end - FRAME_PX) for start, end in spans]


def _cues_in(around: Surroundings, readings: list[Run], words: Sequence[Run] = (), labels: Sequence[Run] = ()) -> Cues:
    """The same print may be among the `readings` several times. `labels` count only beside an arrow."""
    runs = with_words(best_of(readings), words)
    # A reading that spells a speed is the better one, however clear the letters of another may look.
    with_speeds = best_of(run for run in readings if speeds_in(run))
    labelled = any(map(length_in, (*readings, *labels)))
    arrows = arrows_in(best_of([*readings, *labels]), around) if labelled else []
    captions = [run for run in runs if len(run) >= SHORTEST_CAPTION and (speeds_in(run) or stamps_in(run))]
    return Cues(
        _stamps_in(runs),
        _speeds_in(with_speeds, around.flat.left, around.flat.right),
        *_minutes_in(runs),
        (*flags_in(runs, TOP_MARGIN_PX), *arrows),
        float(np.median([run.pitch_px / run.height_px for run in captions])) if captions else None,
    )


def _speeds_in(runs: list[Run], left_px: float, right_px: float) -> tuple[Speed, ...]:
    """Beside the grid, a 10, 20 or 30 is a number of the scale, and blots next to it pass for an icon or a unit."""
    speeds = (speed for run in runs for speed in speeds_in(run))
    return tuple(speed for speed in speeds if not speed.bare_tens or left_px - MM < speed.x_px < right_px - 2 * MM)


def _stamps_in(runs: list[Run]) -> tuple[Stamp, ...]:
    """In a long caption a day and a month can pass for a time. A clock does not show the same one far apart."""
    found = [(stamp, len(run) > LONGEST_CLOCK) for run in runs for stamp in stamps_in(run)]

    def repeats(stamp: Stamp) -> bool:
        same = (other for other, _ in found if other.times_s[0] == stamp.times_s[0])
        return any(abs(other.x_px - stamp.x_px) > LONGEST_MINUTE_PX for other in same)

    return _fullest_line([stamp for stamp, in_caption in found if not (in_caption and repeats(stamp))])


def _minutes_in(runs: list[Run]) -> tuple[tuple[Stamp, ...], bool]:
    """And whether they have a unit. Any speck is a little like some number, so one without a unit must be clear."""
    numbers = [number for run in runs if (number := minutes_in(run)) and (number[1] or number[0].clear)]
    marked = _fullest_line([stamp for stamp, has_unit in numbers if has_unit])
    in_line = [stamp for stamp, _ in numbers if not marked[1:] or abs(stamp.y_px - marked[0].y_px) < SAME_LINE_PX]
    minutes = _fullest_line(in_line)
    return minutes if len(minutes) >= (2 if marked[1:] else FEWEST_MINUTES) else (), len(marked) > 1


def _with_second_readings(stamps: tuple[Stamp, ...], readings: list[Run]) -> tuple[Stamp, ...]:
    """With a stamp wherever some reading saw one that the clearest reading of that place did not."""
    kept = list(stamps)
    for stamp in sorted((stamp for run in readings for stamp in stamps_in(run)), key=lambda stamp: -stamp.chances[0]):
        if all(abs(stamp.x_px - one.x_px) > SAME_STAMP_PX or abs(stamp.y_px - one.y_px) > SAME_LINE_PX for one in kept):
            kept.append(stamp)
    return _fullest_line(kept)


def _fullest_line(stamps: list[Stamp]) -> tuple[Stamp, ...]:
    """A time that is written elsewhere is not the monitor's clock, and a number that repeats counts no minutes."""
    lines = ([other for other in stamps if abs(other.y_px - stamp.y_px) < SAME_LINE_PX] for stamp in stamps)
    fullest = max(lines, key=lambda line: sum({s.times_s[0]: s.chances.sum() for s in line}.values()), default=[])
    return tuple(sorted(fullest, key=lambda stamp: stamp.x_px))
