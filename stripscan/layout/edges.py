"""Numbers that stand close beside a chart can pass for its lines running on, which would lengthen the recording."""

from dataclasses import replace

import numpy as np

from fhrcore.events import long_runs
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.printed.scale import number_columns

BEYOND_NUMBERS_PX = 2 * NOMINAL_PX_PER_MM
"""Lines that run on further than this past a column of numbers show that it is inside the grid."""
WIDEST_GAP_PX = 8 * NOMINAL_PX_PER_MM
LINE_SHARE, SHORTEST_LINE_PX = 0.4, 7
ON_LINE_PX = 6
FEWEST_NUMBERS = 4


def without_margins(flat: FlatStrip, numbers: list[Box]) -> FlatStrip:
    rows = flat.fhr_rows.positions
    columns = number_columns([box for box in numbers if rows[0] <= box.bottom and box.top <= rows[-1]])
    left, right = flat.left, flat.right
    for column in (column for column in columns if len(column) >= FEWEST_NUMBERS):
        start, end = min(box.left for box in column), max(box.right for box in column)
        if start - BEYOND_NUMBERS_PX < flat.left < end:
            left = _start_of_lines(flat, column, np.arange(start, end + WIDEST_GAP_PX), end - start) or left
        if start < flat.right < end + BEYOND_NUMBERS_PX:
            right = _start_of_lines(flat, column, np.arange(end, start - WIDEST_GAP_PX, -1), end - start) or right
    return replace(flat, left=left, right=right)


def _start_of_lines(flat: FlatStrip, numbers: list[Box], inwards: np.ndarray, width_px: int) -> float | None:
    """None if the lines between the numbers run on through their column, as they do on paper that was cut there."""
    rows, pitch = flat.fhr_rows.positions[:-1], flat.fhr_rows.pitch
    inwards = inwards.clip(0, flat.picture.shape[1] - 1)

    def light(at: np.ndarray) -> np.ndarray:
        return np.asarray(flat.picture[np.ix_(at.round().astype(int), inwards)].mean(axis=2))

    on_lines = np.min([light(rows + shift) for shift in (-1, 0, 1)], axis=0)
    contrast = light(rows + pitch / 2) - on_lines
    floor = LINE_SHARE * np.median(contrast[:, -WIDEST_GAP_PX // 2 :], axis=1)
    bare = np.array([not any(box.top - 2 < row < box.bottom + 2 for box in numbers) for row in rows]) & (floor > 1)
    if bare.any() and np.mean(contrast[bare, :width_px] > floor[bare, None]) > 0.5:
        return None
    # The thinner lines may be dotted.
    lined = np.mean((contrast > floor[:, None])[floor >= np.percentile(floor, 75)], axis=0) > 0.5
    lined[: width_px - ON_LINE_PX] = False
    if not (lined := long_runs(lined, SHORTEST_LINE_PX)).any():
        return None
    start_px, verticals = inwards[lined.argmax()], flat.columns.positions
    nearest = verticals[np.abs(verticals - start_px).argmin()]
    return float(nearest if abs(nearest - start_px) < ON_LINE_PX else start_px)
