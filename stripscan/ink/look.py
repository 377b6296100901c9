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
HEART, TOCO, CENTRE, OUTPUTS = range(4)
"""The close look's outputs, and their number."""


@dataclass(frozen=True, eq=False)
class Survey:
    """`dark` is padded beyond the picture's width and `height`.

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


def survey(dark: Picture) -> Survey:
    height, width = dark.shape[:2]
    below, beside = -height % SURVEY_MULTIPLE_PX, -width % SLAB_PX
    padded = np.asarray(cv2.copyMakeBorder(dark, 0, below, 0, beside, cv2.BORDER_CONSTANT), np.uint8)
    rows = padded.reshape(len(padded), -1)
    blocks = cv2.merge([rows[first::BLOCK_PX] for first in range(BLOCK_PX)])
    blocks = blocks.reshape(1, len(blocks), -1, 3 * BLOCK_PX**2)
    context, seen = (output[0] for output in ink_survey_network().run(None, {"dark": blocks}))
    printed = _unfolded(seen[:-1])[:, : height // PRINT_CELL_PX, : width // PRINT_CELL_PX]
    return Survey(padded, height, context, seen[-1] > WORTH_A_LOOK_LOGIT, printed)


def look_closely(seen: Survey, start: int, stop: int) -> Sighting:
    """At the columns from `start` up to `stop`."""
    wanted = np.asarray(seen.traced.reshape(len(seen.traced), -1, SLAB_CELLS).any(axis=2)).T
    wanted[: start // SLAB_PX] = wanted[math.ceil(stop / SLAB_PX) :] = False
    row, column, logits = _inked_pixels(seen.dark, seen.context, wanted)
    order = np.lexsort((row.astype(np.int16), column.astype(np.int16)))  # 16 bits sort fastest
    order = order[((row < seen.height) & (column >= start) & (column < stop))[order]]
    odds = np.exp(logits.take(order, axis=1).clip(-LARGEST_LOGIT, LARGEST_LOGIT))
    return Sighting(column[order], row[order], odds[:CENTRE] / (1 + odds[:CENTRE]), odds[CENTRE])


def _inked_pixels(
    dark: Picture, context: NDArray[np.float32], wanted: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.float32]]:
    """The row, column and logits of each inked pixel. The slabs go through the network stacked as one ribbon."""
    if not wanted.any():
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty((OUTPUTS, 0), np.float32)
    around = np.pad(wanted, ((0, 0), (1, 1)))
    slab, cell_row = np.nonzero(wanted | around[:, :-2] | around[:, 2:])
    ribbon = _slabs(dark, CELL_PX, slab, cell_row)
    told = _slabs(context.transpose(1, 2, 0), 1, slab, cell_row).transpose(2, 0, 1)
    outputs = ink_network().run(None, {"dark": grouped(ribbon), "context": told[None]})[0]
    per_cell = CELL_PX // BLOCK_PX
    blocks = outputs.reshape(len(slab), per_cell, -1, OUTPUTS, BLOCK_PX**2)
    inked = np.maximum(blocks[..., HEART, :], blocks[..., TOCO, :]) > math.log(FAINTEST_BELIEF / (1 - FAINTEST_BELIEF))
    inked[~wanted[slab, cell_row]] = inked[:, :, :per_cell] = inked[:, :, -per_cell:] = False
    index, down, across, pixel = np.unravel_index(np.flatnonzero(inked), inked.shape)
    row = CELL_PX * cell_row[index] + BLOCK_PX * down + pixel // BLOCK_PX
    column = SLAB_PX * slab[index] - CELL_PX + BLOCK_PX * across + pixel % BLOCK_PX
    return row, column, blocks[index, down, across, :, pixel].T


def _slabs(image: np.ndarray, cell_px: int, slab: NDArray[np.intp], cell_row: NDArray[np.intp]) -> np.ndarray:
    """One under the other, each with a cell more at both ends."""
    channels, slab_px = image.shape[2], (SLAB_CELLS + 2) * cell_px
    padded = cv2.copyMakeBorder(image, 0, 0, cell_px, cell_px, cv2.BORDER_CONSTANT)
    windows = sliding_window_view(padded.reshape(len(image) // cell_px, cell_px, -1), slab_px * channels, axis=2)
    return windows[cell_row, :, slab * SLAB_CELLS * cell_px * channels].reshape(-1, slab_px, channels)


def _unfolded(planes: NDArray[np.float32]) -> NDArray[np.float32]:
    """Maps of twice the size, from four planes each: one for every corner of a cell."""
    _, height, width = planes.shape
    whole = np.empty((len(planes) // 4, 2 * height, 2 * width), np.float32)
    for corner in range(4):
        whole[:, corner // 2 :: 2, corner % 2 :: 2] = planes[corner::4]
    return whole
