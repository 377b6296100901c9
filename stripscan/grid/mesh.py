"""A bent coordinate system laid over a page."""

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
TILE_PX = (128, 1024)
"""Rows and columns sampled at once: few enough for the cache, and far below OpenCV's limit of 32,767 px."""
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
        bands = [_Band.of(rows, first, len(self.nodes)) for first in range(0, len(rows), TILE_PX[0])]
        planes = np.ascontiguousarray(self.nodes.transpose(2, 0, 1))
        for start in range(0, len(columns), TILE_PX[1]):
            along = np.s_[start : start + TILE_PX[1]]
            first, share = between(columns[along] / STEP_PX, self.nodes.shape[1])
            before = planes.take(first, axis=2)
            lines = before + (planes.take(first + 1, axis=2) - before) * share
            for band in bands:
                _remap(image, lines[:, band.nodes], band.weights, result[band.rows, along], outside, interpolation)
        return result


@dataclass(frozen=True, eq=False)
class _Band:
    """Some rows of a sampled picture, and for each the weight of each of the rows of nodes around them."""

    rows: slice
    nodes: slice
    weights: Plane

    @staticmethod
    def of(rows: Signal, start: int, node_rows: int) -> "_Band":
        own = np.s_[start : start + TILE_PX[0]]
        first, share = between(rows[own] / STEP_PX, node_rows)
        index, top = np.arange(len(first)), first.min()
        weights = np.zeros((len(first), first.max() + 2 - top), np.float32)
        weights[index, first - top], weights[index, first + 1 - top] = 1 - share, share
        return _Band(own, np.s_[top : first.max() + 2], weights)


def _remap(image: np.ndarray, lines: Signal, weights: Plane, tile: np.ndarray, outside: float, how: int) -> None:
    """Fill the tile. `lines` are the page's x and y along rows of nodes, which the weights blend into its own rows."""
    # The first and the last row may lie beyond the mesh.
    reached = np.concatenate([lines, weights[[0, -1]] @ lines], axis=1)
    start = np.maximum(reached.min(axis=(1, 2)) - REACH_PX, 0).astype(int)
    right, bottom = np.maximum(reached.max(axis=(1, 2)) + REACH_PX + 1, 0).astype(int)
    if (source := image[start[1] : bottom, start[0] : right]).size:
        x, y = weights @ (lines - start[:, None, None]).astype(np.float32)
        if how == cv2.INTER_LINEAR and image.ndim == 3:  # colour is faster in steps of 1/32 px, and grey slower
            x, y = cv2.convertMaps(x, y, cv2.CV_16SC2)
        cv2.remap(source, x, y, how, tile, borderValue=(outside,) * 3)


def between(position: Signal, count: int) -> tuple[NDArray[np.intp], Signal]:
    """The node before each position and the share of the way to the next, which extrapolates past the ends."""
    first = np.minimum(np.maximum(position, 0), count - 2).astype(np.intp)
    return first, position - first


def extended(x: Signal, known_x: Signal, known_y: Signal) -> Signal:
    """Linear interpolation that carries on straight past both ends."""
    first = np.clip(np.searchsorted(known_x, x) - 1, 0, len(known_x) - 2)
    return np.asarray(known_y[first] + (x - known_x[first]) * (np.diff(known_y) / np.diff(known_x))[first])
