"""The vertical lines of a panel, and where it begins and ends."""

import numpy as np
from scipy import ndimage

from fhrcore.events import long_runs
from fhrcore.recording import Signal
from stripscan.grid.lattice import Lattice, Peaks, best_lattice, filled, find_peaks, smoothed
from stripscan.grid.mesh import FULL_MARK, Plane
from stripscan.grid.rows import between_lines, longest
from stripscan.imaging.ranks import median, percentile
from stripscan.scan import Picture

MAX_MISSING_COLUMNS = 6
EDGE_SHARE, WHOLE_LINES_SHARE = 0.3, 0.5
VERTICAL_LINE_PX, SHORTEST_LINED_PX = 13, 15
ON_LINE_PX = 5
CLEAR_COLUMN_SHARE, FEWEST_FURTHER_COLUMNS = 0.2, 4
FAINTEST_LINES = 0.08
MARGIN_SHARE = 0.13
"""Of a panel's height: how far numbers beside it may reach."""


def find_columns(marks: Picture, rows: Lattice) -> tuple[Lattice, float, float, Signal] | None:
    """The vertical lines, the left and right edges, and the contrast of the rows. None if the rows are no grid."""
    spaces = between_lines(marks, rows)
    on_lines = marks[np.clip(np.round(rows.positions).astype(int), 0, len(marks) - 1)] / FULL_MARK
    contrast = np.average(on_lines, axis=0, weights=rows.strengths) - spaces.mean(axis=0)
    # A vertical line hides the horizontal ones, so narrow dips are closed.
    contrast = ndimage.grey_closing(ndimage.uniform_filter1d(contrast, 3), VERTICAL_LINE_PX)
    contrast /= max(percentile(contrast, 80), 1e-6)
    lined = long_runs(contrast > EDGE_SHARE, SHORTEST_LINED_PX)
    bridge = max(3, round(rows.length / 3))
    left, right = longest(ndimage.grey_closing(np.pad(lined, bridge), bridge)[bridge:-bridge])
    # Lines of text and noise can be evenly spaced too, but they do not run on unbroken.
    each_line = (on_lines[1:] - spaces)[:, left:right]
    if right <= left or percentile(typical := median(each_line, axis=1), 75) < FAINTEST_LINES:
        return None
    peaks = find_peaks(np.sort(spaces, axis=0)[: max(2, round(0.7 * len(spaces)))].mean(axis=0))
    inside = (peaks.positions > left - 8) & (peaks.positions < right + 8)
    columns = best_lattice(peaks.where(inside), MAX_MISSING_COLUMNS)
    if columns is None:
        return None
    ruled, columns = columns, smoothed(_carried_on(columns, peaks))
    clear = each_line[typical >= FAINTEST_LINES] / typical[typical >= FAINTEST_LINES, None]
    before, after = (_overhang(clear[:, ::way], round(MARGIN_SHARE * rows.length)) for way in (1, -1))
    ends = columns.positions[[0, -1]]
    first, last = np.where(abs(ends - ruled.positions[[0, -1]]) > ruled.pitch, ends, (left + before, right - 1 - after))
    return columns, _edge(first, columns), _edge(last, columns), contrast


def _carried_on(columns: Lattice, peaks: Peaks) -> Lattice:
    """The vertical lines, followed on past where the horizontal ones fade. One or two more are the paper's edges."""
    longer = best_lattice(peaks.where(peaks.strengths > CLEAR_COLUMN_SHARE * median(columns.strengths)), 1)
    if longer is None or abs(longer.pitch / columns.pitch - 1) > 0.1:
        return columns
    first, last = columns.positions[[0, -1]] + np.array([-0.5, 0.5]) * columns.pitch
    before, after = (
        beyond & (np.count_nonzero(longer.strengths[beyond]) >= FEWEST_FURTHER_COLUMNS)
        for beyond in (longer.positions < first, longer.positions > last)
    )
    return filled(
        np.r_[longer.positions[before], columns.positions, longer.positions[after]],
        np.r_[longer.strengths[before], columns.strengths, longer.strengths[after]],
    )


def _overhang(lines: Plane, reach: int) -> int:
    """For how many columns only some of the lines seem to run on, as they do into numbers in the margin."""
    if lines.shape[1] < 4 * reach:
        return 0
    # An edge that is cut askew leaves whole lines in one half.
    halves = np.array_split(ndimage.uniform_filter1d(lines[:, : 2 * reach], 3), min(2, len(lines)))
    faintest = np.max([percentile(half, 25, axis=0) for half in halves], axis=0)
    whole = ndimage.grey_closing(faintest, VERTICAL_LINE_PX) > WHOLE_LINES_SHARE * median(faintest[reach:])
    return int(np.argmax(whole[:reach]))


def _edge(position: float, columns: Lattice) -> float:
    """The vertical line on which the horizontal ones end, if there is one."""
    nearest = columns.positions[np.abs(columns.positions - position).argmin()]
    return float(nearest if abs(nearest - position) < ON_LINE_PX else position)
