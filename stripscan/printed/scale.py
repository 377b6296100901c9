"""A panel's numbers read as a sequence: they vote, by their chances, for a value at each line of the grid."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fhrcore.recording import Signal
from stripscan.grid.lattice import Lattice
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.printed.characters import best_of, with_words
from stripscan.printed.numbers import NO_NUMBER, NUMBERS, TWO_NUMBERS, busyness, read_margin, read_numbers
from stripscan.printed.surroundings import Surroundings
from stripscan.scan import Axis, Picture

ILLEGIBLE = 0.02
"""The chance below which a reading says nothing for a value; a vote is the logarithm of how far it is above."""
LEGIBLE, CERTAIN = 0.3, 0.85
SURE_ROWS, SURE_LEAD, AMPLE_ROWS = 3, 8.0, 4
USUAL_RANGE_VOTE = 2.0
NUMBERED = 0.75
CROPPED_SHARE = 0.15
MAX_COLUMNS = 6
FRAME_PX, MARGIN_PX = 2, 26 * NOMINAL_PX_PER_MM
RIVALS = 7
HEAVIER, HALFWAY_SHARE, SAME_OFFSET_SHARE = 1.12, 0.35, 0.25
SAME_COLUMN_PX = 2.5 * NOMINAL_PX_PER_MM
FURTHEST_FROM_LINE_PX = 2.2 * NOMINAL_PX_PER_MM
BETWEEN_LINES_PX = 3 * NOMINAL_PX_PER_MM
"""A monitor that prints its own grid sets each number in the space above its line."""
VANISHED_LINES_PX = 9 * NOMINAL_PX_PER_MM
"""Lines this far apart are the heavy ones alone, and a number may stand halfway between two."""
SEARCH_STEP_PX, SEARCH_WIDTH_PX = 3 * NOMINAL_PX_PER_MM, 200 * NOMINAL_PX_PER_MM
SEARCHED_COLUMNS = 12


@dataclass(frozen=True)
class ScaleKind:
    """What a scale of this kind can look like. `usual` has the low end, the high end and the step between numbers."""

    per_line: tuple[float, ...]
    spans: tuple[float, float]
    tops: tuple[float, float]
    lowest_number: int
    usual: tuple[tuple[int, int, int], ...]


BPM = ScaleKind((2, 2.5, 4, 5, 10, 15, 20, 25, 30, 40, 50), (60, 380), (130, 300), 30, ((50, 210, 20), (30, 240, 30)))
TOCO = ScaleKind((2, 2.5, 5, 10, 12.5, 20, 25, 50), (20, 160), (20, 160), 0, ((0, 100, 20), (0, 100, 25)))


@dataclass(frozen=True)
class Scale:
    """`rows_read` counts the lines whose number was read as the scale has it, and `rows_against` those on which only
    something else was. `lead` is by how many votes it beats the next scale. `usual_layout` says that the lines, and
    the places of the numbers, legible or not, are those of a usual paper with this scale. `rivals` are the next
    best scales, whose leads are negative: the votes by which they trail this one. `offset_px` is how far
    below their lines the numbers stand.
    """

    axis: Axis
    rows_read: int
    rows_against: int
    lead: float
    usual_layout: bool
    number_step: int
    between_lines: bool
    doubled: bool
    in_margin: bool = False
    rivals: tuple["Scale", ...] = ()
    offset_px: float = 0

    @property
    def settled(self) -> bool:
        """Whether the paper has said all that it can, so that there is no use in looking further."""
        return self.sure or self.doubled

    @property
    def sure(self) -> bool:
        return self.rows_read >= SURE_ROWS and self.lead >= SURE_LEAD and self.rows_read > 2 * self.rows_against


def read_scale(
    picture: Picture, boxes: list[Box], rows: Lattice, kind: ScaleKind, above: Scale | None = None
) -> Scale | None:
    """The likeliest scale, from the columns in which `boxes` line up. None if there are no such columns.

    `above` is the scale of the panel above, whose numbers are set against their lines as these are.
    """
    reach = FURTHEST_FROM_LINE_PX
    columns = number_columns([box for box in boxes if rows.positions[0] - reach < box.y < rows.positions[-1] + reach])
    if not columns:
        return None
    offset_px, between_lines = _offset_from_lines([box for column in columns for box in column], rows)
    if above and above.sure and not above.between_lines:
        slip = (above.offset_px - offset_px) / rows.pitch
        offset_px += round(slip) * rows.pitch * (abs(slip - round(slip)) < SAME_OFFSET_SHARE)
    columns_px = np.array([np.median([box.x for box in column]) for column in columns])
    lines, rows_px = _places(rows)
    # Most lines have no number, so those that were not pointed out are read only if the others leave a doubt.
    pointed_out = np.zeros(len(lines), bool)
    pointed_out[[np.abs(rows_px + offset_px - box.y).argmin() for column in columns for box in column]] = True
    chances = np.zeros((len(columns), len(lines), TWO_NUMBERS + 1), np.float32)
    chances[..., NO_NUMBER] = 1
    for some in (pointed_out, ~pointed_out):
        if some.any():
            chances[:, some] = read_numbers(picture, columns_px, rows_px[some] + offset_px)
        scale = _vote(chances, lines, rows, kind, between_lines)
        if scale and scale.sure and scale.rows_read >= AMPLE_ROWS and not scale.rows_against:
            break
    return scale and replace(scale, offset_px=offset_px)


def spell_scale(around: Surroundings, boxes: list[Box]) -> Scale | None:
    """The heart rates read character by character, which knows more fonts, such as a monitor's own dots."""
    rows, reach = around.flat.fhr_rows, round(BETWEEN_LINES_PX)
    top, bottom = round(rows.positions[0]) - reach, round(rows.positions[-1]) + reach
    if not (columns := number_columns([box for box in boxes if top < box.y < bottom])):
        return None
    offset_px, between_lines = _offset_from_lines([box for column in columns for box in column], rows)
    lines, rows_px = _places(rows)
    spans = [(min(box.left for box in column) - reach, max(box.right for box in column) + reach) for column in columns]
    chances = [read_margin(around.read(Box(left, top, right, bottom), 1), rows_px + offset_px) for left, right in spans]
    scale = _vote(np.concatenate(chances), lines, rows, BPM, between_lines)
    return scale and replace(scale, offset_px=offset_px)


def read_scale_in_margins(around: Surroundings, rows: Lattice, kind: ScaleKind) -> Scale | None:
    """The scale of a screen, a report or a figure, from both sides at once."""
    lines, rows_px = _places(rows)
    top, bottom = round(rows.positions[0] - FURTHEST_FROM_LINE_PX), round(rows.positions[-1] + FURTHEST_FROM_LINE_PX)
    left, right = round(around.flat.left) - FRAME_PX, round(around.flat.right) + FRAME_PX
    margins = Box(left - MARGIN_PX, top, left, bottom), Box(right, top, right + MARGIN_PX, bottom)
    columns = [
        read_margin(with_words(characters, around.read_words(margin)), rows_px)[0]
        for margin in margins
        for characters in [best_of(run for zoom in around.zooms for run in around.read(margin, zoom))]
    ]
    scale = _vote(np.array([one for one in columns if (one[:, NO_NUMBER] < 0.5).sum() > 1]), lines, rows, kind)
    return scale and replace(scale, in_margin=True)


def search_scale(flat: FlatStrip) -> Scale | None:
    """Slower, for heart rates that the ink network did not point out: try the busiest columns of the first folds."""
    picture, rows = flat.picture, flat.fhr_rows
    lines, rows_px = _places(rows)
    columns_px = np.arange(0.0, min(picture.shape[1], SEARCH_WIDTH_PX), SEARCH_STEP_PX)
    tried = np.argsort(-busyness(picture, columns_px, rows_px))[:SEARCHED_COLUMNS]
    chances = np.zeros((len(columns_px), len(rows_px), TWO_NUMBERS + 1), np.float32)
    chances[tried] = read_numbers(picture, columns_px[tried], rows_px)
    clarity = (chances[..., :NO_NUMBER].max(axis=2) ** 2).sum(axis=1)
    peaks = np.flatnonzero((clarity >= np.r_[0, clarity[:-1]]) & (clarity > np.r_[clarity[1:], 0]))
    clearest = peaks[np.argsort(-clarity[peaks])[:3]]
    return _vote(chances[clearest[clarity[clearest] > clarity.max() / 2]], lines, rows, BPM)


def _places(rows: Lattice) -> tuple[Signal, Signal]:
    """Where a number can be: in lines from the bottom one, and in pixels."""
    lines = np.arange(0, len(rows) - 0.9, 0.5 if rows.pitch > VANISHED_LINES_PX else 1.0)
    return lines, rows.positions[-1] - lines * rows.pitch


def number_columns(boxes: list[Box]) -> list[list[Box]]:
    """The fullest columns, and among equals the leftmost, so that a second scale beside the first is read too."""
    columns: list[list[Box]] = []
    for box in sorted(boxes, key=lambda box: box.x):
        if not columns or box.x - columns[-1][0].x > SAME_COLUMN_PX:
            columns.append([])
        columns[-1].append(box)
    fullest = max(map(len, columns), default=0)
    return [column for column in columns if len(column) >= max(2, 0.45 * fullest)][:MAX_COLUMNS]


def _offset_from_lines(boxes: list[Box], rows: Lattice) -> tuple[float, bool]:
    """How far below their own lines the numbers are, and whether that is in doubt.

    Most papers centre a number on its line. Some stand it on the line, and then that line is the heavier one.
    """
    place = (np.array([box.y for box in boxes]) - rows.positions[0]) / rows.pitch

    def heaviness(offset: float) -> float:
        own = rows.strengths.take(np.round(place - offset).astype(int), mode="clip")
        return float(own.mean() / rows.strengths.mean())

    nearest = float(np.angle(np.exp(2j * np.pi * place).mean()) / (2 * np.pi))
    if abs(nearest) * rows.pitch > FURTHEST_FROM_LINE_PX and rows.pitch > VANISHED_LINES_PX:
        return 0, False
    # So near the middle of a wide space, being a little nearer to one line says nothing.
    if abs(nearest) > HALFWAY_SHARE and (1 - abs(nearest)) * rows.pitch > FURTHEST_FROM_LINE_PX:
        above, below = nearest % 1 - 1, nearest % 1
        own = below if heaviness(below) > HEAVIER * heaviness(above) else above
        return own * rows.pitch, heaviness(above) < HEAVIER * heaviness(below)
    if abs(nearest) * rows.pitch > FURTHEST_FROM_LINE_PX:
        return nearest * rows.pitch, True

    def merit(offset: float) -> float:
        return float(6 * heaviness(offset) - (offset * rows.pitch / NOMINAL_PX_PER_MM) ** 2 * (2 if offset < 0 else 3))

    offsets = [nearest + step for step in (-1, 0, 1) if abs(nearest + step) * rows.pitch <= FURTHEST_FROM_LINE_PX]
    best, *others = sorted(offsets, key=merit, reverse=True)
    return best * rows.pitch, bool(others) and merit(best) - merit(others[0]) < 1.5


@cache
def _candidates(kind: ScaleKind, spaces: int) -> Signal:
    """A row for each scale that so many spaces can have: its lowest value, and its step from line to line."""
    return np.array(
        [
            (top - step * spaces, step)
            for step in kind.per_line
            if kind.spans[0] <= step * spaces <= kind.spans[1]
            for top in np.arange(0, kind.tops[1] + 1, step if step < 5 or step % 5 else 5)
            if top >= kind.tops[0]
        ]
    )


def _vote(
    chances: np.ndarray, lines: Signal, rows: Lattice, kind: ScaleKind, between_lines: bool = False
) -> Scale | None:
    """`chances` are by column, line and class. Below, the first axis of an array is the candidate scale."""
    spaces = len(rows) - 1
    candidates = _candidates(kind, spaces)
    if len(candidates) < 2 or not len(chances):
        return None
    low, per_line = candidates.T
    high, expected = low + per_line * spaces, low[:, None] + per_line[:, None] * lines
    classes = np.searchsorted(NUMBERS, expected).clip(max=len(NUMBERS) - 1)
    printable = (NUMBERS[classes] == expected) & (expected >= kind.lowest_number)
    chance = chances[:, np.arange(len(lines)), classes].transpose(1, 0, 2) * printable[:, None]

    # The same number in the same blur is misread the same way, so further columns count for less.
    total = np.log1p(chance / ILLEGIBLE).sum(axis=(1, 2)) / np.sqrt(len(chances))
    numbered = (1 - chances[..., NO_NUMBER]).mean(axis=0) > NUMBERED
    usual_layout = np.zeros(len(low), bool)
    for usual_low, usual_high, step in kind.usual:
        lost = (low - usual_low) + (usual_high - high)
        is_usual = (low >= usual_low) & (high <= usual_high) & (lost <= CROPPED_SHARE * (usual_high - usual_low))
        is_usual &= (low == usual_low) | (high == usual_high)
        placed = ((expected % step == 0) & numbered).sum(axis=1)
        usual_layout |= is_usual & (placed >= max(SURE_ROWS, 0.7 * numbered.sum()))
    total += USUAL_RANGE_VOTE * usual_layout
    order = np.argsort(-total)[: RIVALS + 1]
    certain = chances[..., :NO_NUMBER].max(axis=2) > CERTAIN
    paired = (chances[..., TWO_NUMBERS] > 0.5).any(axis=0).sum() >= SURE_ROWS

    def described(index: int, lead: float) -> Scale:
        agree = chance[index] > LEGIBLE
        against = ~agree & certain & (expected[index] >= kind.lowest_number)
        rival_rows = (against & (chance > CERTAIN)).any(axis=1).sum(axis=1).max() if against.sum() >= SURE_ROWS else 0
        values = expected[index][agree.any(axis=0)].astype(int)
        return Scale(
            Axis(float(rows.positions[-1]), float(rows.positions[0]), float(low[index]), float(high[index])),
            rows_read=len(values),
            rows_against=int((against.any(axis=0) & ~agree.any(axis=0)).sum()),
            lead=float(lead),
            usual_layout=bool(usual_layout[index]),
            number_step=int(np.gcd.reduce(values)) if len(values) else 0,
            between_lines=between_lines,
            doubled=bool(rival_rows >= SURE_ROWS or paired),
        )

    rivals = tuple(described(index, total[index] - total[order[0]]) for index in order[1:])
    return replace(described(order[0], -rivals[0].lead), rivals=rivals)
