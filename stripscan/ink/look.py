"""Run the two ink networks: a cheap survey of everything, then a close look only where it sees a trace."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stripscan.imaging.networks import grouped, ink_network, ink_survey_network
from stripscan.scan import Picture

SURVEY_MULTIPLE_PX = 32
CELL_PX, PRINT_CELL_PX = 8, 4
BLOCK_PX = 4
"""The survey takes its pixels, and the close look gives them, in squares of this side."""
SLAB_CELLS = 8
"""The close look is at slabs one cell high and so many wide, with one more cell all round for it to see."""
SLAB_PX = SLAB_CELLS * CELL_PX
WORTH_A_LOOK_LOGIT = -2.0
FAINTEST_BELIEF, LARGEST_LOGIT = 0.08, 30
FAINTEST_LOGIT = math.log(FAINTEST_BELIEF / (1 - FAINTEST_BELIEF))
HEART, TOCO, CENTRE, OUTPUTS = range(4)
"""The close look's outputs, and their number."""


@dataclass(frozen=True, eq=False)
class Survey:
    """`dark` has a blank cell on the left, and is padded beyond the picture's width and `height`.

    `traced` says which cells are worth a close look, and `print_logits` has a map for each kind of print.
    """

    dark: Picture
    height: int
    context: NDArray[np.float32]
    traced: NDArray[np.bool_]
    print_logits: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Sighting:
    """The pixels that may be trace, in order of column and then row.

    `beliefs` has a row for a heart rate and one for TOCO, and `centre_odds` is highest on a trace's centre line.
    """

    column: NDArray[np.intp]
    row: NDArray[np.intp]
    beliefs: NDArray[np.float32]
    centre_odds: NDArray[np.float32]
    darkness: NDArray[np.uint8]


def survey(dark: Picture) -> Survey:
    height, width = dark.shape[:2]
    below, beside = -height % SURVEY_MULTIPLE_PX, -width % SLAB_PX
    padded = np.asarray(cv2.copyMakeBorder(dark, 0, below, CELL_PX, beside + CELL_PX, cv2.BORDER_CONSTANT), np.uint8)
    rows = padded[:, CELL_PX:-CELL_PX].reshape(len(padded), -1)
    blocks = cv2.merge([rows[first::BLOCK_PX] for first in range(BLOCK_PX)])
    blocks = blocks.reshape(1, len(blocks), -1, 3 * BLOCK_PX**2)
    context, seen = (output[0] for output in ink_survey_network().run(None, {"dark": blocks}))
    printed = _unfolded(seen[:-1])[:, : height // PRINT_CELL_PX, : width // PRINT_CELL_PX]
    return Survey(padded, height, context, seen[-1] > WORTH_A_LOOK_LOGIT, printed)


def look_closely(seen: Survey, start: int, stop: int) -> Sighting:
    """At the columns from `start` up to `stop`."""
    wanted = np.asarray(seen.traced.reshape(len(seen.traced), -1, SLAB_CELLS).any(axis=2)).T
    wanted[: start // SLAB_PX] = wanted[math.ceil(stop / SLAB_PX) :] = False
    top, left, blocks = _blocks(seen, wanted)
    inked = np.flatnonzero(np.maximum(blocks[:, HEART], blocks[:, TOCO]) > FAINTEST_LOGIT).astype(np.int32)
    block = inked // BLOCK_PX**2
    pixel = inked - block * BLOCK_PX**2
    row, column = top.take(block) + pixel // BLOCK_PX, left.take(block) + pixel % BLOCK_PX
    order = np.lexsort((row.astype(np.int16), column.astype(np.int16)))  # 16 bits sort fastest
    order = order[((row < seen.height) & (column >= start) & (column < stop)).take(order)]
    row, column = row.take(order), column.take(order)
    logits = blocks.take((block * blocks[:1].size + pixel).take(order) + BLOCK_PX**2 * np.arange(OUTPUTS)[:, None])
    odds = np.exp(logits.clip(-LARGEST_LOGIT, LARGEST_LOGIT))
    darkness = seen.dark.reshape(-1, 3).take(row * seen.dark.shape[1] + column + CELL_PX, axis=0)
    return Sighting(column, row, odds[:CENTRE] / (1 + odds[:CENTRE]), odds[CENTRE], darkness)


def _blocks(seen: Survey, wanted: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float32]]:
    """The top, left and logits of each block of the wanted slabs, which go through the network as one ribbon."""
    if not wanted.any():
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty((0, OUTPUTS, BLOCK_PX**2), np.float32)
    around = np.pad(wanted, ((0, 0), (1, 1)))
    slab, cell_row = np.nonzero(wanted | around[:, :-2] | around[:, 2:])
    windows = sliding_window_view(seen.dark.reshape(len(seen.traced), CELL_PX, -1), 3 * (SLAB_PX + 2 * CELL_PX), axis=2)
    ribbon = windows[cell_row, :, 3 * SLAB_PX * slab].reshape(CELL_PX * len(slab), -1, 3)
    context = np.pad(seen.context, ((0, 0), (0, 0), (1, 1)))
    told = sliding_window_view(context, SLAB_CELLS + 2, axis=2)[:, cell_row, slab * SLAB_CELLS]
    outputs = ink_network().run(None, {"dark": grouped(ribbon), "context": told[None]})[0]
    per_cell, own = CELL_PX // BLOCK_PX, wanted[slab, cell_row]
    blocks = outputs.reshape(len(slab), per_cell, -1, OUTPUTS, BLOCK_PX**2)[own, :, per_cell:-per_cell]
    down, across = BLOCK_PX * np.indices(blocks.shape[1:3]).reshape(2, -1)
    top, left = CELL_PX * cell_row[own, None] + down, SLAB_PX * slab[own, None] + across
    return top.ravel(), left.ravel(), blocks.reshape(-1, OUTPUTS, BLOCK_PX**2)


def _unfolded(planes: NDArray[np.float32]) -> NDArray[np.float32]:
    """Maps of twice the size, from four planes each: one for every corner of a cell."""
    _, height, width = planes.shape
    whole = np.empty((len(planes) // 4, 2 * height, 2 * width), np.float32)
    for corner in range(4):
        whole[:, corner // 2 :: 2, corner % 2 :: 2] = planes[corner::4]
    return whole
