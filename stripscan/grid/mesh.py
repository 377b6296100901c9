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
        places, width = self.nodes.reshape(-1, 2), self.nodes.shape[1]
        above, below = (places.take(row * width + columns, axis=0) for row in (first, first + 1))
        return Mesh(above + (below - above) * share[..., None])

    def crossings(self, columns: Signal, rows: Signal) -> Signal:
        """The page's (x, y) at every crossing of the given straightened columns and rows."""
        (left, across), (top, down) = self._between(columns, rows)
        lines = self.nodes[:, left] + (self.nodes[:, left + 1] - self.nodes[:, left]) * across[:, None]
        return np.asarray(lines[top] + (lines[top + 1] - lines[top]) * down[:, None, None])

    def at(self, points: Signal) -> Signal:
        """The page's (x, y) at each straightened (x, y), along the last axis."""
        (left, across), (top, down) = self._between(points[..., 0], points[..., 1])
        above, below = (
            self.nodes[row, left] + (self.nodes[row, left + 1] - self.nodes[row, left]) * across[..., None]
            for row in (top, top + 1)
        )
        return np.asarray(above + (below - above) * down[..., None])

    def find(self, places: Signal) -> Signal:
        """The straightened (x, y) of each place on the page, along the last axis."""
        x, y = (self.nodes[..., axis].ravel() - places[..., axis, None] for axis in (0, 1))
        nearest = np.unravel_index((x * x + y * y).argmin(axis=-1), self.nodes.shape[:2])
        points = STEP_PX * np.stack(nearest[::-1], axis=-1).astype(float)
        for _ in range(NEWTON_STEPS):
            near = self.at(points[..., None, :] + np.array([(0, 0), (1, 0), (0, 1)]))
            slopes = (near[..., 1:, :] - near[..., :1, :]).swapaxes(-1, -2)
            points += np.matmul(np.linalg.pinv(slopes), (places - near[..., 0, :])[..., None])[..., 0]
        return points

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

    def _between(self, columns: Signal, rows: Signal) -> list[tuple[NDArray[np.intp], Signal]]:
        return [between(places / STEP_PX, self.nodes.shape[axis]) for axis, places in ((1, columns), (0, rows))]

    def _lines(self, columns: Signal, rows: Signal) -> tuple[Signal, NDArray[np.intp], Signal]:
        """The page's x and y at these columns of each row of nodes, and where between those the `rows` lie."""
        (left, across), (top, down) = self._between(columns, rows)
        planes = self.nodes[top.min() : top.max() + 2, left.min() : left.max() + 2].transpose(2, 0, 1).copy()
        lines = np.diff(planes).take(left - left.min(), axis=2)
        lines *= across
        lines += planes.take(left - left.min(), axis=2)
        return lines, top - top.min(), down


def _remap(
    image: np.ndarray, lines: Signal, above: NDArray[np.intp], down: Signal, block: np.ndarray, outside: float, how: int
) -> None:
    """Fill the block, from as little of the image as it reaches."""
    index, weights = np.arange(len(block)), np.zeros((len(block), lines.shape[1]), np.float32)
    weights[index, above], weights[index, above + 1] = 1 - down, down
    # The first and the last row may lie beyond the mesh.
    ends = weights[[0, -1]].astype(float) @ lines
    start = np.maximum(np.minimum(lines.min(axis=(1, 2)), ends.min(axis=(1, 2))) - REACH_PX, 0).astype(int)
    end = np.maximum(np.maximum(lines.max(axis=(1, 2)), ends.max(axis=(1, 2))) + REACH_PX + 1, 0).astype(int)
    if not (source := image[start[1] : end[1], start[0] : end[0]]).size:
        block[:] = outside
        return
    # Four channels are sampled so much faster than three that it pays to convert there and back.
    with_alpha = how == cv2.INTER_LINEAR and image.ndim == 3
    source = cv2.cvtColor(source, cv2.COLOR_RGB2RGBA) if with_alpha else source
    in_source = (lines - start[:, None, None]).astype(np.float32)
    maps, line_above = np.empty((2, BAND_PX, block.shape[1]), np.float32), above.tolist()
    for top in range(0, len(block), BAND_PX):
        rows, band = np.s_[top : top + BAND_PX], block[top : top + BAND_PX]
        own = np.s_[min(line_above[rows]) : max(line_above[rows]) + 2]
        x, y = np.matmul(weights[rows, own], in_source[:, own], out=maps[:, : len(band)])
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
