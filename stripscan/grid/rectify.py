"""Cut one strip out of a page, flat and at a standard size, with its lines evenly spaced."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from fhrcore.recording import Signal
from stripscan.grid.lattice import Lattice
from stripscan.grid.mesh import STEP_PX, Mesh, extended
from stripscan.grid.panels import Panel, PanelPair
from stripscan.imaging.resize import resized
from stripscan.scan import Picture

NOMINAL_PX_PER_MM = 8
FHR_HEIGHT_PX = 616
"""The usual panels of 70 and 80 mm come out near the nominal resolution, which the ink network was trained at."""
SIDE_MARGIN_PX, TOP_MARGIN_PX, BOTTOM_MARGIN_PX = 72, 48, 40
CAPTION_MARGIN_PX = 120
"""Below an FHR panel that has no TOCO panel, where the monitor prints."""
WHOLE_TOCO_SHARE = (0.36, 0.78)
"""The height of a whole TOCO panel against the FHR panel's."""
SIZE_MULTIPLE_PX = 16
ALIASING_SHRINK = 1.8
CUBIC_BELOW_PX, FINEST_SAMPLING_PX = 0.7, 0.6
"""In the page's pixels. Sampling more finely finds nothing that plain enlarging, which is far cheaper, does not."""


@dataclass(frozen=True, eq=False)
class FlatStrip:
    """Positions are in pixels of `picture`, and `page_px` is how many of the page's pixels make one of them.

    `lines_seen` says, for each column, how clearly the horizontal lines show there: about 1, and 0 if they are lost.
    `on_page` leads from the picture back to the page.
    """

    picture: Picture
    fhr_rows: Lattice
    toco_rows: Lattice | None
    columns: Lattice
    left: float
    right: float
    page_px: float
    lines_seen: Signal
    on_page: Mesh


def rectify(pixels: Picture, mesh: Mesh, pair: PanelPair) -> FlatStrip:
    fhr, toco = pair.fhr, pair.toco
    zoom = FHR_HEIGHT_PX / fhr.height
    fhr_rows = _evened(fhr.rows, TOP_MARGIN_PX, FHR_HEIGHT_PX)
    flat_rows, bent_rows, toco_rows = fhr_rows.positions, fhr.rows.positions, None
    if toco:
        gap = max((toco.top - fhr.bottom) * zoom, 1e-3)
        toco_rows = _evened(toco.rows, fhr_rows.positions[-1] + gap, toco.height * zoom)
        flat_rows, bent_rows = np.r_[flat_rows, toco_rows.positions], np.r_[bent_rows, toco.rows.positions]
    height = flat_rows[-1] + (BOTTOM_MARGIN_PX if toco else CAPTION_MARGIN_PX)
    if toco_rows and toco_rows.length < WHOLE_TOCO_SHARE[0] * FHR_HEIGHT_PX:
        height += FHR_HEIGHT_PX / 2 - toco_rows.length  # dense ink may have hidden the rest of the panel

    columns = _evened(fhr.columns, 0, fhr.columns.length * zoom)
    left, right = extended(np.array([fhr.left, fhr.right]), fhr.columns.positions, columns.positions)
    columns = Lattice(columns.positions + SIDE_MARGIN_PX - left, columns.strengths)
    right += SIDE_MARGIN_PX - left

    at_rows = extended(_pixels_up_to(height), flat_rows, bent_rows)
    at_columns = extended(_pixels_up_to(right + SIDE_MARGIN_PX), columns.positions, fhr.columns.positions)
    page_px = page_height_px(mesh, fhr) / FHR_HEIGHT_PX
    picture = flattened(pixels, mesh, at_columns, at_rows, page_px)
    first, end = at_columns.searchsorted(pair.between)
    picture[:, :first] = picture[:, end:] = 255
    lines_seen = np.interp(at_columns, np.arange(len(fhr.row_contrast)), fhr.row_contrast)
    on_page = Mesh(mesh.crossings(at_columns[::STEP_PX], at_rows[::STEP_PX]))
    return FlatStrip(picture, fhr_rows, toco_rows, columns, SIDE_MARGIN_PX, float(right), page_px, lines_seen, on_page)


def flattened(pixels: Picture, mesh: Mesh, columns: Signal, rows: Signal, page_px: float) -> Picture:
    """The page at these columns and rows of the mesh, which lie about `page_px` of its pixels apart."""
    if page_px > ALIASING_SHRINK:
        corners = mesh.crossings(*(np.r_[some[::STEP_PX], some[-1]] for some in (columns, rows)))
        step = round(page_px)
        start = np.maximum(corners.min(axis=(0, 1)) // step - 4, 0).astype(int) * step
        end = np.maximum(corners.max(axis=(0, 1)).astype(int) + 4 * step, 0)
        if min((part := pixels[start[1] : end[1], start[0] : end[0]]).shape[:2]) >= step:
            pixels = np.asarray(cv2.resize(part, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA))
            mesh = Mesh(mesh.nodes - start).rescaled(1 / step)
    if page_px < FINEST_SAMPLING_PX:
        across, down = (_thinned(places, page_px / FINEST_SAMPLING_PX) for places in (columns, rows))
        return resized(mesh.sample(pixels, across, down, 255, cv2.INTER_CUBIC), (len(columns), len(rows)))
    return mesh.sample(pixels, columns, rows, 255, cv2.INTER_CUBIC if page_px < CUBIC_BELOW_PX else cv2.INTER_LINEAR)


def _thinned(places: Signal, share: float) -> Signal:
    """This share of the places, spread as the pixels of a smaller picture of the same stretch are."""
    count = math.ceil(share * len(places))
    return extended((np.arange(count) + 0.5) * len(places) / count - 0.5, np.arange(len(places), dtype=float), places)


def page_height_px(mesh: Mesh, panel: Panel) -> float:
    """How tall the panel is on the page."""
    middle = (panel.left + panel.right) / 2
    top, bottom = mesh.at(np.array([(middle, panel.top), (middle, panel.bottom)]))
    return float(np.linalg.norm(bottom - top))


def _evened(lattice: Lattice, start: float, length: float) -> Lattice:
    return Lattice(np.linspace(start, start + length, len(lattice)), lattice.strengths)


def _pixels_up_to(end: float) -> Signal:
    return np.arange(math.ceil(end / SIZE_MULTIPLE_PX) * SIZE_MULTIPLE_PX, dtype=float)
