"""A bent coordinate system laid over a page."""

import itertools
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal

Plane = NDArray[np.float32]

FULL_MARK = np.float32(255)
"""The value of a heavy line in a picture of a page's marks."""
STEP_PX = 16
NEWTON_STEPS = 3
BLOCK_PX, BAND_PX = 1024, 64
"""A block is far below OpenCV's limit of 32,767 px a side, and a band of its rows fits the cache."""
REACH_PX = 4
"""How far from a place interpolation looks."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """`nodes[row, column]` is the page's (x, y) at the straightened pixel (column, row) × STEP_PX."""

    nodes: Signal

    @property
    def shape(self) -> tuple[int, int]:
        """The height and width of the straightened picture."""
        return (self.nodes.shape[0] - 1) * STEP_PX + 1, (self.nodes.shape[1] - 1) * STEP_PX + 1

    def transposed(self) -> "Mesh":
        return Mesh(self.nodes.swapaxes(0, 1))

    def turned(self, quarters: int) -> "Mesh":
        return Mesh(np.rot90(self.nodes, quarters))

    def rescaled(self, factor: float | Signal) -> "Mesh":
        """The same mesh on the page enlarged by `factor`."""
        return Mesh((self.nodes + 0.5) * factor - 0.5)

    def shifted_down(self, shift_px: Signal) -> "Mesh":
        """Each node moved along its column."""
        rows, columns = np.indices(shift_px.shape)
        first, share = between(rows + shift_px / STEP_PX, len(self.nodes))
        above, below = self.nodes[first, columns], self.nodes[first + 1, columns]
        return Mesh(above + (below - above) * share[..., None])

    def crossings(self, columns: Signal, rows: Signal) -> Signal:
        """The page's (x, y) at every crossing of the given straightened columns and rows."""
        return self.at(np.dstack(np.meshgrid(columns, rows)))

    def at(self, points: Signal) -> Signal:
        """The page's (x, y) at each straightened (x, y), along the last axis."""
        (left, across), (top, down) = (
            between(points[..., axis] / STEP_PX, self.nodes.shape[1 - axis]) for axis in (0, 1)
        )
        above, below = (
            self.nodes[row, left] + (self.nodes[row, left + 1] - self.nodes[row, left]) * across[..., None]
            for row in (top, top + 1)
        )
        return np.asarray(above + (below - above) * down[..., None])

    def find(self, place: Signal) -> Signal:
        """The straightened (x, y) of one place on the page."""
        nearest = (np.square(self.nodes[..., 0] - place[0]) + np.square(self.nodes[..., 1] - place[1])).argmin()
        point = STEP_PX * np.array(np.unravel_index(nearest, self.nodes.shape[:2])[::-1], float)
        for _ in range(NEWTON_STEPS):
            here, *stepped = self.at(point + np.array([(0, 0), (1, 0), (0, 1)]))
            point += np.linalg.lstsq(np.transpose(stepped - here), place - here)[0]
        return point

    def sample(
        self,
        image: np.ndarray,
        columns: Signal | None = None,
        rows: Signal | None = None,
        outside: float = 0,
        interpolation: int = cv2.INTER_LINEAR,
    ) -> np.ndarray:
        """The image at the given straightened columns and rows; all of them by default."""
        rows = np.arange(self.shape[0], dtype=float) if rows is None else rows
        columns = np.arange(self.shape[1], dtype=float) if columns is None else columns
        result = np.empty((len(rows), len(columns), *image.shape[2:]), image.dtype)
        for top, left in itertools.product(range(0, len(rows), BLOCK_PX), range(0, len(columns), BLOCK_PX)):
            down, along = np.s_[top : top + BLOCK_PX], np.s_[left : left + BLOCK_PX]
            _remap(image, *self._lines(columns[along], rows[down]), result[down, along], outside, interpolation)
        return result

    def _lines(self, columns: Signal, rows: Signal) -> tuple[Signal, Plane]:
        """The page's x and y at these columns of each row of nodes, and the weights that blend those into `rows`."""
        (left, across), (top, down) = (
            between(places / STEP_PX, self.nodes.shape[axis]) for axis, places in ((1, columns), (0, rows))
        )
        planes = np.ascontiguousarray(self.nodes[top.min() : top.max() + 2, left.min() : left.max() + 2].T)
        before, after = (planes.take(left - left.min() + step, axis=1) for step in (0, 1))
        index, weights = np.arange(len(rows)), np.zeros((len(rows), planes.shape[2]), np.float32)
        weights[index, top - top.min()], weights[index, top - top.min() + 1] = 1 - down, down
        return (before + (after - before) * across[:, None]).swapaxes(1, 2), weights


def _remap(image: np.ndarray, lines: Signal, weights: Plane, block: np.ndarray, outside: float, how: int) -> None:
    """Fill the block, from as little of the image as it reaches."""
    # The first and the last row may lie beyond the mesh.
    ends = weights[[0, -1]] @ lines
    start = np.maximum(np.minimum(lines.min(axis=(1, 2)), ends.min(axis=(1, 2))) - REACH_PX, 0).astype(int)
    end = np.maximum(np.maximum(lines.max(axis=(1, 2)), ends.max(axis=(1, 2))) + REACH_PX + 1, 0).astype(int)
    if not (source := image[start[1] : end[1], start[0] : end[0]]).size:
        block[:] = outside
        return
    # Four channels are sampled so much faster than three that it pays to convert there and back.
    with_alpha = how == cv2.INTER_LINEAR and image.ndim == 3
    source = cv2.cvtColor(source, cv2.COLOR_RGB2RGBA) if with_alpha else source
    in_source = (lines - start[:, None, None]).astype(np.float32, order="C")
    maps = np.empty((2, BAND_PX, block.shape[1]), np.float32)
    for top in range(0, len(block), BAND_PX):
        own, band = weights[top : top + BAND_PX], block[top : top + BAND_PX]
        first, last = np.flatnonzero(own.any(axis=0))[[0, -1]]
        x, y = np.matmul(own[:, first : last + 1], in_source[:, first : last + 1], out=maps[:, : len(own)])
        sampled = cv2.remap(source, x, y, how, None if with_alpha else band, borderValue=(outside,) * 4)
        if with_alpha:
            cv2.cvtColor(sampled, cv2.COLOR_RGBA2RGB, band)


def between(position: Signal, count: int) -> tuple[NDArray[np.intp], Signal]:
    """The node before each position and the share of the way to the next, which extrapolates past the ends."""
    first = np.minimum(np.maximum(position, 0), count - 2).astype(np.intp)
    return first, position - first


def extended(x: Signal, known_x: Signal, known_y: Signal) -> Signal:
    """Linear interpolation that carries on straight past both ends."""
    first = np.clip(np.searchsorted(known_x, x) - 1, 0, len(known_x) - 2)
    return np.asarray(known_y[first] + (x - known_x[first]) * (np.diff(known_y) / np.diff(known_x))[first])
