"""A first straightening, from the directions in which the lines run in each tile of the page."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, ndimage

from fhrcore.recording import Signal
from stripscan.grid.mesh import FULL_MARK, STEP_PX, Mesh, Plane, between
from stripscan.imaging.ranks import median
from stripscan.scan import Picture

TILE_PX = 64
CYCLES_PER_TILE = (4, 26)
MAX_TILT_DEG = 14
"""How far perspective and curl may turn a line from the page's main direction."""
NODES_PER_KNOT = 8
STIFFNESS, FIRST_STIFFENING = 0.6, 20
OUTLIER_DEG = (4.0, 2.0, 1.2, 0.8)
"""Each round of the fit trusts a narrower band about the last."""
PADDING_PX = 48


def rough_mesh(marks: Picture, stride_px: int) -> Mesh:
    """A mesh whose rows and columns run along the two families of lines, to within a fraction of a degree."""
    centres, strength = _directions(marks, stride_px)
    overall = ndimage.gaussian_filter1d((strength[:, :90] + strength[:, 90:]).sum(axis=0), 1.5, mode="wrap")
    turn_deg = (int(overall.argmax()) + 45) % 90 - 45
    cos, sin = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))
    turn = np.array([[cos, -sin], [sin, cos]])

    height, width = marks.shape
    outline = np.array([(0, 0), (width, 0), (0, height), (width, height)]) @ turn
    low, high = outline.min(axis=0) - PADDING_PX, outline.max(axis=0) + PADDING_PX
    flat = np.dstack(np.meshgrid(*(np.arange(low[axis], high[axis], STEP_PX) for axis in (0, 1))))
    at_nodes = (centres @ turn - low) / STEP_PX
    row_slopes, column_slopes = (
        np.tan(np.radians(_fit_surface(at_nodes, *_tilts(strength, turn_deg + quarter), flat.shape[:2])))
        for quarter in (0, 90)
    )
    drop = _integrate(row_slopes)
    rows, columns = np.indices(drop.shape)
    column_slopes = ndimage.map_coordinates(column_slopes, [rows + drop / STEP_PX, columns], order=1, mode="nearest")
    return Mesh(flat @ turn.T).shifted_down(drop).transposed().shifted_down(_integrate(-column_slopes.T)).transposed()


def _directions(marks: Picture, stride_px: int) -> tuple[Signal, Plane]:
    """The centre of each tile, and how strongly its lines run at each whole degree from 0 to 179."""
    tiles = sliding_window_view(marks, (TILE_PX, TILE_PX))[::stride_px, ::stride_px]
    window = np.outer(np.hanning(TILE_PX), np.hanning(TILE_PX)).astype(np.float32) / FULL_MARK
    spectra = (fft.fft(fft.rfft(row * window)[..., : CYCLES_PER_TILE[1] + 1], axis=1) for row in tiles)
    strength = np.concatenate([np.abs(row).reshape(len(row), -1) for row in spectra]) @ _rays()
    strength /= median(strength, axis=1)[:, None] + 0.1 * strength.mean() + 1e-9
    rows, columns = np.indices(tiles.shape[:2]).reshape(2, -1)
    return np.c_[columns, rows] * stride_px + (TILE_PX - 1) / 2, strength


@cache
def _rays() -> Plane:
    """Weights that sum a tile's spectrum along the ray on which lines of each direction put their energy."""
    down, across = np.meshgrid(fft.fftfreq(TILE_PX, 1 / TILE_PX), np.arange(CYCLES_PER_TILE[1] + 1), indexing="ij")
    radius = np.hypot(down, across)
    used = (radius >= CYCLES_PER_TILE[0]) & (radius <= CYCLES_PER_TILE[1])
    angle = np.radians(np.arange(180))
    off_ray = np.outer(across, np.cos(angle)) + np.outer(down, np.sin(angle))
    # Half a spectrum holds the vertical axis twice.
    weights = np.exp(-(off_ray**2)) * (used * np.sqrt(radius) * np.where(across == 0, 0.5, 1)).reshape(-1, 1)
    return np.where(weights > 1e-4, weights / weights.sum(axis=0), 0).astype(np.float32)


def _tilts(strength: Plane, around_deg: int) -> tuple[Signal, Signal]:
    """Each tile's strongest direction near the given one, in degrees from it, and a weight from 0 to 1."""
    near = strength[:, (around_deg + np.arange(-MAX_TILT_DEG, MAX_TILT_DEG + 1)) % 180]
    best = near[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (near[np.arange(len(near)), best + step] for step in (-1, 0, 1))
    is_peak = (peak > before) & (peak > after)
    offset = np.where(is_peak, (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-9), 0)
    contrast = peak / (median(near, axis=1) + 0.2)
    return best + offset - MAX_TILT_DEG, is_peak * np.clip(contrast - 1.05, 0, 1)


def _fit_surface(points: Signal, values: Signal, weights: Signal, shape: tuple[int, ...]) -> Signal:
    """A smooth surface over the mesh's nodes, through values at (column, row) points, that ignores outliers."""
    rows, columns = ((side - 1) // NODES_PER_KNOT + 2 for side in shape)
    if columns > rows:  # the equations have a band as wide as two rows of knots
        return _fit_surface(points[:, ::-1], values, weights, shape[::-1]).T
    (top, down), (left, across) = (
        between(points[:, axis] / NODES_PER_KNOT, count) for axis, count in ((1, rows), (0, columns))
    )
    corners = (top * columns + left)[:, None] + (0, 1, columns, columns + 1)
    shares = (np.c_[1 - down, down][:, :, None] * np.c_[1 - across, across][:, None]).reshape(-1, 4)
    roughness, count = _roughness(rows, columns), rows * columns
    earlier, later = np.triu_indices(4)
    in_bands = ((corners[:, later] - corners[:, earlier]) * count + corners[:, earlier]).ravel()
    products = shares[:, earlier] * shares[:, later]
    trust, stiffening = weights, FIRST_STIFFENING
    for outlier_deg in OUTLIER_DEG:
        normal = np.bincount(in_bands, (trust[:, None] * products).ravel(), roughness.size).reshape(roughness.shape)
        pull = np.bincount(corners.ravel(), (shares * (trust * values)[:, None]).ravel(), count)
        knots = linalg.solveh_banded(normal + stiffening * roughness, pull, lower=True)
        misfit = (knots[corners] * shares).sum(axis=1) - values
        trust, stiffening = weights / (1 + (misfit / outlier_deg) ** 2) ** 2, max(1, stiffening // 4)
    return np.asarray(
        ndimage.map_coordinates(knots.reshape(rows, columns), np.indices(shape) / NODES_PER_KNOT, order=1)
    )


def _roughness(rows: int, columns: int) -> Signal:
    """The lower bands of the form that penalises the bending of a surface, and a little its slope and its height."""

    def along(count: int) -> Signal:
        bands = np.zeros((3, count))
        for weight, difference in ((1, (1, -2, 1)), (0.1, (-1, 1))):
            for (first, one), (second, other) in combinations_with_replacement(enumerate(difference), 2):
                bands[second - first, first : first + count + 1 - len(difference)] += STIFFNESS * weight * one * other
        return bands

    bands = np.zeros((2 * columns + 1, rows * columns))
    bands[0] = 1e-4
    bands[:3] += np.tile(along(columns), rows)
    bands[::columns] += along(rows).repeat(columns, axis=1)
    return bands


def _integrate(slopes: Signal) -> Signal:
    """How far, in pixels, the line through each node of the middle column has dropped at each other column."""
    rows, columns = slopes.shape
    index, drop = np.arange(rows), np.zeros(slopes.shape)
    for step, last in ((1, columns), (-1, -1)):
        for column in range(columns // 2 + step, last, step):
            before = drop[:, column - step]
            slope = np.interp(index + before / STEP_PX, index, (slopes[:, column] + slopes[:, column - step]) / 2)
            drop[:, column] = before + step * STEP_PX * slope
    return drop
