"""When the fetus moved, by the bars, arrows, blocks and spikes that the monitor printed."""

import numpy as np

from fhrcore.events import runs
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.tracing.path import Trace

HIGHEST_MARK_SHARE = 0.6
"""Of the way down the heart-rate panel. What looks like a mark further up is a flag or a piece of trace."""
ON_TRACE_PX = NOMINAL_PX_PER_MM
LEAST_HEIGHT_PX = NOMINAL_PX_PER_MM
FEWEST_IN_A_ROW, ROW_PX = 3, 1.5 * NOMINAL_PX_PER_MM
"""A monitor prints its marks at one height, so a speck or a peak of the trace has no such company."""
LEAST_LONE_AREA_PX = 3 * NOMINAL_PX_PER_MM**2


def movement_columns(flat: FlatStrip, marks: list[Box], traces: list[Trace | None]) -> tuple[tuple[float, float], ...]:
    """The left and right edge of each movement. Marks that share columns, as a bar and its spikes do, are one."""
    top, bottom = flat.fhr_rows.positions[[0, -1]]
    highest = top + HIGHEST_MARK_SHARE * (bottom - top)
    marks = [mark for mark in marks if mark.top > highest and mark.height >= LEAST_HEIGHT_PX]
    clear = np.array([not any(_is_on(trace, mark) for trace in traces if trace) for mark in marks], bool)
    feet = np.sort(np.array([mark.bottom for mark in marks])[clear])
    moving = np.zeros(flat.picture.shape[1], bool)
    for mark, off_trace in zip(marks, clear, strict=True):
        company = np.ptp(np.searchsorted(feet, [mark.bottom - ROW_PX, mark.bottom + ROW_PX]))
        if off_trace and (company >= FEWEST_IN_A_ROW or mark.width * mark.height >= LEAST_LONE_AREA_PX):
            moving[int(max(mark.left, flat.left)) : int(min(mark.right, flat.right))] = True
    starts, ends = runs(moving)
    return tuple(zip((starts - 0.5).tolist(), (ends - 0.5).tolist(), strict=True))


def _is_on(trace: Trace, mark: Box) -> bool:
    start, end = np.searchsorted(trace.runs.column, [mark.left - ON_TRACE_PX / 2, mark.right + ON_TRACE_PX / 2])
    top, bottom = trace.runs.top[start:end], trace.runs.bottom[start:end]
    return bool(((bottom > mark.top - ON_TRACE_PX) & (top < mark.bottom + ON_TRACE_PX)).any())
