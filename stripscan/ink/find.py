"""Remove the grid: tell the traces and the printed text from everything else on a flat strip."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from stripscan.grid.rectify import NOMINAL_PX_PER_MM, SIZE_MULTIPLE_PX, FlatStrip
from stripscan.imaging.box import Box, boxes_around
from stripscan.imaging.contrast import darkness
from stripscan.ink.look import FAINTEST_BELIEF, PRINT_CELL_PX, Survey, look_closely, survey
from stripscan.ink.runs import CLEAR_BELIEF, Runs, group_pixels, joined
from stripscan.scan import Picture

CHUNK_PX = 1536
CONTEXT_PX = 64
MOST_WAITING_CHUNKS = 4
"""A survey that waits for its close look holds its pixels, so a long strip cannot put off all of them."""
NUMBERS, CAPTIONS, MOVEMENTS, FLAGS = range(4)
PRINT_LOGIT = -0.7
FAINT_MARK_LOGIT, MARK_ROW_CELLS = -2.2, 8
"""A thin bar is believed on less evidence in a row that has so many cells of clear ones."""
HINT_LOGIT = -6.0
"""What has even this chance of being print is worth reading."""
WORD_GAP_PX = 36
MIN_TEXT_PX = 8
ABOVE_PANEL_PX = 3 * NOMINAL_PX_PER_MM


@dataclass(frozen=True, eq=False)
class Ink:
    """Each kind of trace is looked for over the whole height, and means something only within its own panel.

    The boxes are of the axes' numbers, the monitor's print, and marks of fetal movement.
    `print_hints` says of each cell of the strip whether it may have any print at all.
    The traces are the dear part, and a strip that is cut again or turned over never needs them. So `chunks` finds them
    when they are first asked for.
    """

    chunks: Iterator[list[Runs]]
    numbers: list[Box]
    captions: list[Box]
    movements: list[Box]
    print_hints: NDArray[np.bool_]

    @cached_property
    def _traces(self) -> list[Runs]:
        return [joined(list(kind)) for kind in zip(*self.chunks, strict=True)]

    @property
    def hearts(self) -> Runs:
        return self._traces[0]

    @property
    def toco(self) -> Runs:
        return self._traces[1]


@dataclass(frozen=True, eq=False)
class _Chunk:
    """A survey of the strip from `first_column` on, which counts from its own column `start` up to `stop`."""

    seen: Survey
    first_column: int
    start: int
    stop: int


def find_ink(picture: Picture) -> Ink:
    width = picture.shape[1]
    count = -(-width // CHUNK_PX)
    edges = [round(width * index / count / SIZE_MULTIPLE_PX) * SIZE_MULTIPLE_PX for index in range(count)]
    runs: list[list[Runs]] = []
    waiting: list[_Chunk] = []
    printed: list[np.ndarray] = []
    for start, end in itertools.pairwise([*edges, width]):
        if len(waiting) == MOST_WAITING_CHUNKS:
            runs.append(_runs(waiting.pop(0)))
        waiting.append(_surveyed(picture, start, end))
        printed.append(_printed(waiting[-1]))
    numbers, captions, movements, faint_movements, hints = np.concatenate(printed, axis=2)
    in_a_row = np.count_nonzero(movements, axis=1, keepdims=True) >= MARK_ROW_CELLS
    movements = movements | faint_movements & in_a_row
    return Ink(
        itertools.chain(runs, map(_runs, waiting)),
        boxes_around(numbers, PRINT_CELL_PX, least_px=MIN_TEXT_PX),
        boxes_around(captions, PRINT_CELL_PX, (0, WORD_GAP_PX), MIN_TEXT_PX),
        boxes_around(movements, PRINT_CELL_PX),
        hints,
    )


def traced_columns(flat: FlatStrip, ink: Ink) -> np.ndarray:
    """The columns, each once, that clearly have a heart rate on the panel. The sheet's edge can pass for one."""
    hearts, (top, bottom) = ink.hearts, flat.fhr_rows.positions[[0, -1]]
    on_panel = (hearts.centre > top - ABOVE_PANEL_PX) & (hearts.centre < bottom)
    return np.unique(hearts.column[(hearts.belief > CLEAR_BELIEF) & on_panel])


def _surveyed(picture: Picture, start: int, stop: int) -> _Chunk:
    left = max(start - CONTEXT_PX, 0)
    return _Chunk(survey(darkness(picture[:, left : stop + CONTEXT_PX])), left, start - left, stop - left)


def _printed(chunk: _Chunk) -> np.ndarray:
    """Maps of numbers, captions, marks of movement, faint ones of those, and hints of any print."""
    logits = chunk.seen.print_logits[..., chunk.start // PRINT_CELL_PX : chunk.stop // PRINT_CELL_PX]
    hints = np.maximum(logits[CAPTIONS], logits[FLAGS]) > HINT_LOGIT
    return np.stack([*(logits[: MOVEMENTS + 1] > PRINT_LOGIT), logits[MOVEMENTS] > FAINT_MARK_LOGIT, hints])


def _runs(chunk: _Chunk) -> list[Runs]:
    """Of hearts, and of TOCO."""
    seen, runs = look_closely(chunk.seen, chunk.start, chunk.stop), []
    column = seen.column + chunk.first_column
    for belief in seen.beliefs:
        own = np.flatnonzero(belief > FAINTEST_BELIEF)
        weight = belief[own] ** 2 * seen.centre_odds[own]
        runs.append(group_pixels(column[own], seen.row[own], belief[own], weight, seen.darkness.take(own, axis=0)))
    return runs
