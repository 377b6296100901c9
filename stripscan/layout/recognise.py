"""One look at a straightened page, at low resolution: where the panels are, which is which, and which way is up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import softmax

from stripscan.grid.mesh import Mesh, Plane
from stripscan.imaging.box import Box
from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import layout_network
from stripscan.imaging.resize import halved, resized
from stripscan.scan import Picture

LOOK_PX = 256
"""The shorter side of the page, as the network sees it."""
SIZE_MULTIPLE_PX, CELL_PX = 32, 4
NOTHING, FHR, TOCO, SEAM = KINDS = range(4)
"""A seam is where two separate strips meet side by side."""
SMALLEST_PANEL_CELLS = 6
SURE_DIRECTION = 0.8
SHRINK_AT_ONCE = 1.4
"""Halving is the cheapest way to shrink, and only what is left, from this much up, is done exactly."""


@dataclass(frozen=True, eq=False)
class Look:
    """For each cell of the page, the chance of each of KINDS, and that it stands upright after so many quarter turns.

    A cell is `cell_px` of the straightened page.
    """

    kinds: Plane
    turns: Plane
    cell_px: float

    def turned(self, quarters: int) -> "Look":
        kinds, turns = (np.rot90(planes, quarters, (1, 2)) for planes in (self.kinds, self.turns))
        return Look(kinds, np.roll(turns, -quarters, axis=0), self.cell_px)

    @property
    def turn_chances(self) -> Plane:
        """Of the page as a whole."""
        panels = self.kinds[FHR] + self.kinds[TOCO]
        return np.asarray((self.turns * panels).sum(axis=(1, 2)) / (panels.sum() + 1e-9))

    @property
    def recognised(self) -> bool:
        """Whether it can tell at least along which side the time runs."""
        return bool(self.turn_chances.reshape(2, 2).sum(axis=0).max() > SURE_DIRECTION)

    def within(self, box: Box) -> Plane:
        """The chances of the kinds, by kind, row and column, in a box of the straightened page."""
        last = np.array(self.kinds.shape[1:]) - 1
        top, left = np.clip(np.array([box.top, box.left]) / self.cell_px, 0, last).astype(int)
        bottom, right = (np.array([box.bottom, box.right]) / self.cell_px).astype(int)
        return self.kinds[:, top : max(bottom, top + 1), left : max(right, left + 1)]

    def panels(self, kind: int) -> list[Box]:
        """From the top down, in pixels of the straightened page."""
        return self._panels[kind]

    @cached_property
    def _panels(self) -> dict[int, list[Box]]:
        return {kind: _boxes(self.kinds[kind] > 0.5, self.cell_px) for kind in (FHR, TOCO)}


def _boxes(cells: np.ndarray, cell_px: float) -> list[Box]:
    inside = ndimage.grey_opening(cells, SMALLEST_PANEL_CELLS, mode="constant")
    return [
        Box(*(round(edge * cell_px) for edge in (across.start, down.start, across.stop, down.stop)))
        for down, across in ndimage.find_objects(ndimage.label(inside)[0])
    ]


def look_at(grey: Picture, mesh: Mesh) -> Look:
    """`mesh` straightens the grey page."""
    step_px = min(mesh.shape) / LOOK_PX
    # Twice as fine at first, since sampling alone would lose thin lines.
    rows, columns = (np.arange(step_px / 4 - 0.5, side, step_px / 2) for side in mesh.shape)
    shrink = float(np.linalg.norm(mesh.nodes[0, -1] - mesh.nodes[0, 0])) / len(columns)
    while shrink > 2 * SHRINK_AT_ONCE:
        grey, mesh, shrink = halved(grey), mesh.rescaled(0.5), shrink / 2
    if shrink > 1:
        size = np.maximum(np.round(np.array(grey.shape[::-1]) / shrink), 1).astype(int)
        grey, mesh = resized(grey, tuple(size)), mesh.rescaled(size / grey.shape[::-1])
    flat = resized(mesh.sample(grey, columns, rows, 255), (len(columns) // 2, len(rows) // 2))
    padded = np.pad(flat, [(0, -side % SIZE_MULTIPLE_PX) for side in flat.shape], mode="edge")
    logits = layout_network().run(None, {"page": network_input(padded)[None]})[0][0]
    logits = logits[:, : len(flat) // CELL_PX, : flat.shape[1] // CELL_PX]
    return Look(softmax(logits[: len(KINDS)], axis=0), softmax(logits[len(KINDS) :], axis=0), CELL_PX * step_px)


def network_input(grey: Picture) -> NDArray[np.float32]:
    """The darkness against the paper nearby, and its root, in which a pale grid shows beside a black trace."""
    dark = darkness(grey) / np.float32(255)
    return np.stack([dark, np.sqrt(dark)])
