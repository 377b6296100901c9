"""Remove the grid: tell the traces and the printed text from everything else on a flat strip."""

import itertools
import math
from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from stripscan.grid.rectify import SIZE_MULTIPLE_PX, FlatStrip
from stripscan.imaging.box import Box
from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import ink_network
from stripscan.ink.runs import Runs, group_pixels, joined
from stripscan.scan import Picture

CHUNK_PX = 1280
CONTEXT_PX = 48
FAINTEST_BELIEF, CLEAR_BELIEF = 0.08, 0.5
TEXT_STRIDE_PX = 4
TEXT_LOGIT = -0.7
WORD_GAP_PX = 36
MIN_TEXT_PX = 8
FHR, SECOND, TOCO, CENTRE = range(4)
"""The network's trace outputs."""


@dataclass(frozen=True, eq=False)
class Ink:
    """Each kind of trace is looked for over the whole height, and means something only within its own panel.

    The boxes are of the axes' numbers, the monitor's print, marks of fetal movement, flags that mark a minute, and
    drawn arrows that span a time.
    """

    hearts: Runs
    toco: Runs
    numbers: list[Box]
    captions: list[Box]
    movements: list[Box] = field(default_factory=list)
    flags: list[Box] = field(default_factory=list)
    arrows: list[Box] = field(default_factory=list)


def find_ink(picture: Picture) -> Ink:
    width = picture.shape[1]
    chunks = -(-width // CHUNK_PX)
    edges = [round(width * index / chunks / SIZE_MULTIPLE_PX) * SIZE_MULTIPLE_PX for index in range(chunks + 1)]
    runs, text = [], []
    for start, end in itertools.pairwise(edges):
        left = max(start - CONTEXT_PX, 0)
        dark = darkness(picture[:, left : end + CONTEXT_PX])
        planes = np.stack(cv2.split(dark)).astype(np.float32)
        planes /= 255
        traces, words = (output[0] for output in ink_network().run(None, {"dark": planes[None]}))
        runs.append(_runs(traces, dark, left, range(start, end)))
        text.append(words[..., (start - left) // TEXT_STRIDE_PX : (end - left) // TEXT_STRIDE_PX] > TEXT_LOGIT)
    hearts, toco = (joined(list(kind)) for kind in zip(*runs, strict=True))
    numbers, captions = np.concatenate(text, axis=2).astype(np.uint8)
    return Ink(hearts, toco, _boxes(numbers, 0), _boxes(captions, WORD_GAP_PX))


def traced_columns(flat: FlatStrip, ink: Ink) -> np.ndarray:
    """The columns, each once, that clearly have a heart rate above the bottom line."""
    hearts = ink.hearts
    return np.unique(hearts.column[(hearts.belief > CLEAR_BELIEF) & (hearts.centre < flat.fhr_rows.positions[-1])])


def _runs(logits: NDArray[np.float32], dark: Picture, first_column: int, wanted: range) -> list[Runs]:
    """Of hearts, and of TOCO. `logits` has each output as four planes, one for each pixel of a 2 × 2 cell."""
    planes = logits.reshape(4, -1)
    inked = planes[:CENTRE] > math.log(FAINTEST_BELIEF / (1 - FAINTEST_BELIEF))
    found = np.flatnonzero(inked[FHR] | inked[SECOND] | inked[TOCO])
    down, across, cell_row, cell_column = np.unravel_index(found, (2, 2, *logits.shape[1:]))
    row, column = 2 * cell_row + down, 2 * cell_column + across + first_column
    order = np.lexsort((row, column))
    order = order[(column[order] >= wanted.start) & (column[order] < wanted.stop)]
    row, column, inked, odds = (
        row[order],
        column[order],
        inked[:, found[order]],
        np.exp(planes[:, found[order]].clip(-30, 30)),
    )
    runs, colours = [], dark[row, column - first_column]
    for kinds in ([FHR, SECOND], [TOCO]):
        own = inked[kinds].any(axis=0)
        belief = np.minimum((odds[kinds] / (1 + odds[kinds])).sum(axis=0), 1)[own]
        runs.append(group_pixels(column[own], row[own], belief, belief**2 * odds[CENTRE, own], colours[own]))
    return runs


def _boxes(mask: NDArray[np.uint8], gap_px: int) -> list[Box]:
    """The boxes around each patch of text, words up to `gap_px` apart counting as one."""
    closed = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((1, gap_px // TEXT_STRIDE_PX | 1), np.uint8))
    patches = cv2.connectedComponentsWithStats(closed, connectivity=4)[2][1:, :4] * TEXT_STRIDE_PX
    return [Box(x, y, x + w, y + h) for x, y, w, h in patches.tolist() if min(w, h) >= MIN_TEXT_PX]
