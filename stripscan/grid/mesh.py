"""A bent coordinate system laid over a page."""

from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal

Plane = NDArray[np.float32]

FULL_MARK = np.float32(255)
"""The value of a heavy line in a picture of a page's marks."""
STEP_PX = 16
NEWTON_STEPS = 3
TILE_PX = (384, 384)
"""Rows and columns sampled at once: few enough for the cache, and far below OpenCV's limit of 32,767 px."""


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

    def locate(self, columns: Signal, rows: Signal) -> tuple[Plane, Plane]:
        """The page's x and y at every crossing of the given straightened columns and rows.

        Quick for a tile. Its memory grows with the square of a side, so `at` serves for the whole of a long strip.
        """
        left, across = between(columns / STEP_PX, self.nodes.shape[1])
        top, down = between(rows / STEP_PX, self.nodes.shape[0])
        near = self.nodes[top.min() : top.max() + 2, left.min() : left.max() + 2]
        x, y = _hats(top, down) @ (near.transpose(2, 0, 1) @ _hats(left, across).T).astype(np.float32)
        return x, y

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
        nearest = np.linalg.norm(self.nodes - place, axis=2).argmin()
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
        result = np.full((len(rows), len(columns), *image.shape[2:]), outside, image.dtype)
        for row, column in product(range(0, len(rows), TILE_PX[0]), range(0, len(columns), TILE_PX[1])):
            tile = np.s_[row : row + TILE_PX[0], column : column + TILE_PX[1]]
            x, y = self.locate(columns[tile[1]], rows[tile[0]])
            left, top = max(int(x.min()) - 3, 0), max(int(y.min()) - 3, 0)
            source = image[top : max(int(y.max()) + 4, 0), left : max(int(x.max()) + 4, 0)]
            if source.size:
                x -= left
                y -= top
                cv2.remap(source, x, y, interpolation, result[tile], borderValue=(outside,) * 3)
        return result


def _hats(first: NDArray[np.intp], share: Signal) -> Plane:
    """For each position, the weight of each node from the lowest `first` on."""
    index, first = np.arange(len(first)), first - first.min()
    weights = np.zeros((len(first), first.max() + 2), np.float32)
    weights[index, first], weights[index, first + 1] = 1 - share, share
    return weights


def between(position: Signal, count: int) -> tuple[NDArray[np.intp], Signal]:
    """The node before each position and the share of the way to the next, which extrapolates past the ends."""
    first = np.minimum(np.maximum(position, 0), count - 2).astype(np.intp)
    return first, position - first


def extended(x: Signal, known_x: Signal, known_y: Signal) -> Signal:
    """Linear interpolation that carries on straight past both ends."""
    first = np.clip(np.searchsorted(known_x, x) - 1, 0, len(known_x) - 2)
    return np.asarray(known_y[first] + (x - known_x[first]) * (np.diff(known_y) / np.diff(known_x))[first])
