"""A grid from four corners that a person has clicked, for a page on which its lines cannot be followed."""

import cv2
import numpy as np

from stripscan.corrections import Point
from stripscan.grid.lattice import Lattice
from stripscan.grid.mesh import STEP_PX, Mesh
from stripscan.grid.panels import Panel, PanelPair, find_panels, panel_below
from stripscan.grid.straighten import find_marks
from stripscan.scan import Picture

HEIGHT_PX = 448
MARGIN_PX = 64
MAX_ASPECT = 400


def grid_from_corners(pixels: Picture, points: tuple[Point, ...]) -> tuple[Mesh, PanelPair]:
    """The FHR panel within the corners, and the TOCO panel if its lines show below. The corners must be convex."""
    corners = (np.array(points) * pixels.shape[1::-1] - 0.5).astype(np.float32)
    top, right, bottom, left = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
    width = HEIGHT_PX * float(np.clip((top + bottom) / (left + right), 1 / 10, MAX_ASPECT))
    flat = np.array([(0, 0), (width, 0), (width, HEIGHT_PX), (0, HEIGHT_PX)], np.float32) + MARGIN_PX
    sides = width + 2 * MARGIN_PX, 2 * HEIGHT_PX + 2 * MARGIN_PX
    nodes = np.dstack(np.meshgrid(*(np.arange(0, side, STEP_PX, dtype=float) for side in sides)))
    mesh = Mesh(np.asarray(cv2.perspectiveTransform(nodes, cv2.getPerspectiveTransform(flat, corners)), float))

    rows, columns = (Lattice(MARGIN_PX + np.array([0.0, end]), np.ones(2)) for end in (HEIGHT_PX, width))
    fhr = Panel(rows, columns, MARGIN_PX, MARGIN_PX + width, np.ones(mesh.shape[1]))
    marks = find_marks(mesh.sample(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), outside=255))
    return mesh, PanelPair(fhr, panel_below(fhr, find_panels(marks)))
