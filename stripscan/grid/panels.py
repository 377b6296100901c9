"""The ruled panels on a straightened page, and how they pair up into strips."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fhrcore.events import runs
from fhrcore.recording import Mask, Signal
from stripscan.grid.lattice import MIN_LINES, Lattice, Peaks, best_lattice, find_peaks, smoothed
from stripscan.grid.mesh import FULL_MARK, Plane
from stripscan.scan import Picture

MAX_MISSING_ROWS, MAX_MISSING_COLUMNS = 3, 6
MIN_PANEL_PX = 30
UNRULED_SHARE = 0.2
"""Vertical lines fainter than this share of the panel's own have ended."""
HIDDEN_SHARE = 0.75
EDGE_SHARE, WHOLE_LINES_SHARE = 0.3, 0.5
VERTICAL_LINE_PX = 13
ON_LINE_PX = 5
CLEAR_COLUMN_SHARE, FEWEST_FURTHER_COLUMNS = 0.2, 4
FAINTEST_LINES = 0.08
MARGIN_SHARE = 0.13
"""Of a panel's height: how far numbers beside it may reach."""
FHR_HEIGHT_SHARE = 0.76
"""A panel is for the heart rate if it is at least this share of the tallest one."""
MAX_GAP_SHARE = 0.45


@dataclass(frozen=True, eq=False)
class Panel:
    """`row_contrast` is how clearly the horizontal lines show in each column of the straightened page."""

    rows: Lattice
    columns: Lattice
    left: float
    right: float
    row_contrast: Signal

    @property
    def top(self) -> float:
        return float(self.rows.positions[0])

    @property
    def bottom(self) -> float:
        return float(self.rows.positions[-1])

    @property
    def height(self) -> float:
        return self.rows.length


@dataclass(frozen=True, eq=False)
class PanelPair:
    fhr: Panel
    toco: Panel | None


def find_panels(marks: Picture) -> list[Panel]:
    """From the top of the page down."""
    peaks = find_peaks(marks.mean(axis=1) / FULL_MARK)
    panels = []
    while (rows := best_lattice(peaks, MAX_MISSING_ROWS)) is not None:
        rows = _ruled_part(marks, rows)
        # A coarse run down several panels can outscore each panel's own, so look again within this one.
        near = np.abs(peaks.positions - rows.positions[[0, -1]].mean()) < rows.length / 2 + rows.pitch
        own = best_lattice(peaks.where(near), MAX_MISSING_ROWS)
        rows = _ruled_part(marks, own) if own is not None and own.pitch < 0.8 * rows.pitch else rows
        if len(rows) >= MIN_LINES and rows.length >= MIN_PANEL_PX and (panel := _measure(marks, smoothed(rows))):
            panels.append(panel)
        # The end lines stay, for a panel that follows with no gap.
        peaks = peaks.where((peaks.positions <= rows.positions[0]) | (peaks.positions >= rows.positions[-1]))
        if len(rows) < 3 or not rows.strengths[1:-1].any():
            peaks = peaks.where((peaks.positions < rows.positions[0]) | (peaks.positions > rows.positions[-1]))
    panels = [
        panel for panel in panels if not any(_overlaps(panel, earlier) for earlier in panels[: panels.index(panel)])
    ]
    return sorted(panels, key=lambda panel: panel.top)


def pair_up(panels: list[Panel]) -> list[PanelPair]:
    """Each tall panel, with the shorter one just below it."""
    tallest = max((panel.height for panel in panels), default=0)
    pairs = []
    for panel in panels:
        if panel.height >= FHR_HEIGHT_SHARE * tallest:
            shorter = [other for other in panels if other.height < FHR_HEIGHT_SHARE * tallest]
            pairs.append(PanelPair(panel, panel_below(panel, shorter)))
    return pairs


def panel_below(panel: Panel, others: list[Panel]) -> Panel | None:
    """The tallest that begins close below: lines of print in the gap can pass for a small panel."""
    close = [other for other in others if -2 < other.top - panel.bottom < MAX_GAP_SHARE * panel.height]
    return max(close, key=lambda other: other.height, default=None)


def _overlaps(one: Panel, other: Panel) -> bool:
    return min(one.bottom, other.bottom) - max(one.top, other.top) > 2


def _between_lines(marks: Picture, rows: Lattice) -> Plane:
    """The mean darkness of each column in the middle of each space between two lines."""
    tops, heights = rows.positions[:-1], np.diff(rows.positions)
    spaces = zip(np.round(tops + 0.3 * heights).astype(int), np.round(tops + 0.7 * heights).astype(int), strict=True)
    means = [marks[max(first, 0) : max(last, 0) + 1].mean(axis=0, dtype=np.float32) for first, last in spaces]
    return np.asarray(np.array(means) / FULL_MARK, np.float32)


def _ruled_part(marks: Picture, rows: Lattice) -> Lattice:
    """The longest stretch of the lines that vertical lines run through, which ends at a panel's edge."""
    spaces = _between_lines(marks, rows)
    columns = find_peaks(np.median(spaces, axis=0))
    if len(columns.positions) < MIN_LINES:
        return rows
    heavy = np.round(columns.positions[columns.strengths >= np.median(columns.strengths)]).astype(int)
    flanks = [spaces.take(heavy + offset, axis=1, mode="clip") for offset in (-4, 4)]
    on_line = np.maximum.reduce([spaces.take(heavy + offset, axis=1, mode="clip") for offset in (-1, 0, 1)])
    ruling = np.median(on_line - np.maximum(*flanks), axis=1)
    darkness = np.median(on_line, axis=1)
    ruled = ruling > UNRULED_SHARE * np.median(ruling)
    # Dense ink hides the lines too, but unlike a row of marks in the gap it has more of the panel beyond it.
    inside = (np.cumsum(ruled) >= 2) & (np.cumsum(ruled[::-1])[::-1] >= 2)
    first, end = _longest(ruled | inside & (darkness > HIDDEN_SHARE * np.median(darkness)))
    seen = first + np.flatnonzero(rows.strengths[first : end + 1])
    return rows[seen[0] : seen[-1] + 1] if len(seen) > 1 else rows


def _measure(marks: Picture, rows: Lattice) -> Panel | None:
    spaces = _between_lines(marks, rows)
    on_lines = marks[np.clip(np.round(rows.positions).astype(int), 0, len(marks) - 1)] / FULL_MARK
    contrast = np.average(on_lines, axis=0, weights=rows.strengths) - spaces.mean(axis=0)
    # A vertical line hides the horizontal ones, so narrow dips are closed.
    contrast = ndimage.grey_closing(ndimage.uniform_filter1d(contrast, 3), VERTICAL_LINE_PX)
    contrast /= max(np.percentile(contrast, 80), 1e-6)
    lined = ndimage.binary_opening(contrast > EDGE_SHARE, np.ones(15))
    bridge = max(3, round(rows.length / 3))
    left, right = _longest(ndimage.grey_closing(np.pad(lined, bridge), bridge)[bridge:-bridge])
    # Lines of text and noise can be evenly spaced too, but they do not run on unbroken.
    each_line = (on_lines[1:] - spaces)[:, left:right]
    if right <= left or np.percentile(typical := np.median(each_line, axis=1), 75) < FAINTEST_LINES:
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
    return Panel(rows, columns, _edge(first, columns), _edge(last, columns), contrast)


def _carried_on(columns: Lattice, peaks: Peaks) -> Lattice:
    """The vertical lines, followed on past where the horizontal ones fade. One or two more are the paper's edges."""
    longer = best_lattice(peaks.where(peaks.strengths > CLEAR_COLUMN_SHARE * np.median(columns.strengths)), 1)
    if longer is None or abs(longer.pitch / columns.pitch - 1) > 0.1:
        return columns
    first, last = columns.positions[[0, -1]] + np.array([-0.5, 0.5]) * columns.pitch
    before, after = (
        beyond & (np.count_nonzero(longer.strengths[beyond]) >= FEWEST_FURTHER_COLUMNS)
        for beyond in (longer.positions < first, longer.positions > last)
    )
    return Lattice(
        np.r_[longer.positions[before], columns.positions, longer.positions[after]],
        np.r_[longer.strengths[before], columns.strengths, longer.strengths[after]],
    )


def _overhang(lines: Plane, reach: int) -> int:
    """For how many columns only some of the lines seem to run on, as they do into numbers in the margin."""
    if lines.shape[1] < 4 * reach:
        return 0
    # An edge that is cut askew leaves whole lines in one half.
    halves = np.array_split(ndimage.uniform_filter1d(lines[:, : 2 * reach], 3), min(2, len(lines)))
    faintest = np.max([np.percentile(half, 25, axis=0) for half in halves], axis=0)
    whole = ndimage.grey_closing(faintest, VERTICAL_LINE_PX) > WHOLE_LINES_SHARE * np.median(faintest[reach:])
    return int(np.argmax(whole[:reach]))


def _edge(position: float, columns: Lattice) -> float:
    """The vertical line on which the horizontal ones end, if there is one."""
    nearest = columns.positions[np.abs(columns.positions - position).argmin()]
    return float(nearest if abs(nearest - position) < ON_LINE_PX else position)


def _longest(mask: Mask) -> tuple[int, int]:
    """The start and the end (exclusive) of the longest true run."""
    start, end = max(zip(*runs(mask), strict=True), key=lambda run: run[1] - run[0], default=(0, 0))
    return int(start), int(end)
