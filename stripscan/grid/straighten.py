"""From a page to a picture of its marks in which every grid line is horizontal or vertical."""

from dataclasses import dataclass

import cv2
import numpy as np

from stripscan.grid.follow import follow_lines
from stripscan.grid.mesh import FULL_MARK, Mesh
from stripscan.grid.slopes import rough_mesh
from stripscan.imaging.ranks import percentile
from stripscan.imaging.resize import resized
from stripscan.scan import Picture

MAX_ENLARGEMENT = 2.2
NEARLY_WHOLE_SHARE = 0.03
"""Shrinking by a whole number is several times as fast, so a factor this near to one gives way to it."""
TILE_STRIDE_PX, WIDE_TILE_STRIDE_PX = 56, 80
WIDEST_LINE_PX = 11
DARK_FLOOR = 25
"""Keeps the noise of a black background from counting as marks."""
LINE_PERCENTILE = 93
FAINTEST_CEILING = 0.04


@dataclass(frozen=True, eq=False)
class Straightened:
    """`marks` is 0 on bare paper and FULL_MARK on a heavy line or anything darker. `mesh` leads back to the page."""

    marks: Picture
    mesh: Mesh

    def turned(self, quarters: int) -> "Straightened":
        return Straightened(np.rot90(self.marks, quarters), self.mesh.turned(quarters))


def straighten(grey: Picture, short_side_px: int, thorough: bool = False) -> Straightened:
    """Works on a copy whose shorter side is about `short_side_px`, or less for a small picture.

    The lines of a page that is reduced are clear enough for a few short cuts, unless it is to be `thorough`.
    """
    height, width = grey.shape
    native = min(height, width)
    zoom = min(short_side_px / native, max(1, min(MAX_ENLARGEMENT, 0.7 * short_side_px / native)))
    size, step, quick = (round(width * zoom), round(height * zoom)), round(1 / zoom), zoom < 1 and not thorough
    if quick and step > 1 and abs(step * zoom - 1) < NEARLY_WHOLE_SHARE:
        size = width // step, height // step
        grey = grey[: size[1] * step, : size[0] * step]
    marks = find_marks(resized(grey, size))
    mesh = _quickly_along_lines(marks) if quick else _along_lines(marks)
    return Straightened(mesh.sample(marks), mesh.rescaled(np.array(grey.shape[::-1]) / size))


def _along_lines(marks: Picture) -> Mesh:
    mesh = follow_lines(marks, rough_mesh(marks, TILE_STRIDE_PX))
    return follow_lines(marks, mesh.transposed()).transposed()


def _quickly_along_lines(marks: Picture) -> Mesh:
    """With half the tiles, half the slabs, and a quarter of the samples, which are blurred along the lines."""
    mesh = rough_mesh(marks, WIDE_TILE_STRIDE_PX)
    for along in ((3, 1), (1, 3)):
        mesh = follow_lines(cv2.blur(marks, along), mesh, along_px=4, slab_nodes=2).transposed()
    return mesh


def find_marks(grey: np.ndarray) -> Picture:
    """Darkness against the paper nearby, capped so that the trace counts for no more than a line."""
    paper = cv2.morphologyEx(cv2.blur(grey, (3, 3)), cv2.MORPH_CLOSE, np.ones((WIDEST_LINE_PX,) * 2, np.uint8))
    darker = cv2.subtract(paper, grey)
    shares = darker[::5, ::5] / (paper[::5, ::5] + np.float32(DARK_FLOOR))
    ceiling = max(1.3 * float(percentile(shares, LINE_PERCENTILE)), FAINTEST_CEILING)
    # In 8 bits throughout, since a strip of many hours has over a hundred million pixels here.
    squeeze = 255 / (255 + DARK_FLOOR)
    floored = cv2.convertScaleAbs(paper, alpha=squeeze, beta=squeeze * DARK_FLOOR)
    return np.asarray(cv2.divide(darker, floored, scale=float(FULL_MARK) * squeeze / ceiling), np.uint8)
