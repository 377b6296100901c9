"""The ruled panels on a straightened page, and how they pair up into strips."""

from dataclasses import dataclass

import numpy as np

from fhrcore.recording import Signal
from stripscan.grid.columns import find_columns
from stripscan.grid.lattice import MIN_LINES, Lattice, smoothed
from stripscan.grid.rows import best_panel_rows, find_rows
from stripscan.scan import Picture

MIN_PANEL_PX = 30
SLACK_SHARE, SAME_PITCH_SHARE = 0.3, 0.04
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
    """What lies outside the columns `between` belongs to another strip."""

    fhr: Panel
    toco: Panel | None
    between: tuple[float, float] = (-np.inf, np.inf)


def find_panels(marks: Picture) -> list[Panel]:
    """From the top of the page down."""
    peaks = find_rows(marks)
    panels: list[Panel] = []
    while (rows := best_panel_rows(marks, peaks)) is not None:
        if len(rows) >= MIN_LINES and rows.length >= MIN_PANEL_PX:
            whole, others = _with_rest(rows, panels)
            whole = smoothed(whole)
            if across := find_columns(marks, whole):
                panels = [*others, Panel(whole, *across)]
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
    close = [
        other for other in others if -_slack(panel, other) < other.top - panel.bottom < MAX_GAP_SHARE * panel.height
    ]
    return max(close, key=lambda other: other.height, default=None)


def _with_rest(rows: Lattice, panels: list[Panel]) -> tuple[Lattice, list[Panel]]:
    """The rows joined to a panel that they carry on, which dense ink had cut short; and the other panels."""
    for panel in panels:
        upper, lower = sorted((rows, panel.rows), key=lambda lines: lines.positions[0])
        touching = abs(lower.positions[0] - upper.positions[-1]) < SLACK_SHARE * rows.pitch
        if touching and abs(upper.pitch / lower.pitch - 1) < SAME_PITCH_SHARE:
            whole = Lattice(np.r_[upper.positions, lower.positions[1:]], np.r_[upper.strengths, lower.strengths[1:]])
            return whole, [other for other in panels if other is not panel]
    return rows, panels


def _overlaps(one: Panel, other: Panel) -> bool:
    return min(one.bottom, other.bottom) - max(one.top, other.top) > _slack(one, other)


def _slack(one: Panel, other: Panel) -> float:
    """How far apart two panels may put a line that they share."""
    return SLACK_SHARE * min(one.rows.pitch, other.rows.pitch)
