"""When the fetus moved, by the bars, arrows, blocks and spikes that the monitor printed."""

import numpy as np

from fhrcore.events import runs
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.box import Box
from stripscan.tracing.path import Trace

HIGHEST_MARK_SHARE = 0.6
"""Of the way down the heart-rate panel. What looks like a mark further up is a flag or a piece of trace."""
ON_TRACE_PX = NOMINAL_PX_PER_MM


def movement_columns(flat: FlatStrip, marks: list[Box], heart: Trace) -> tuple[tuple[float, float], ...]:
    """The left and right edge of each movement. Marks that share columns, as a bar and its spikes do, are one."""
    top, bottom = flat.fhr_rows.positions[[0, -1]]
    moving = np.zeros(len(heart.rows), bool)
    for mark in marks:
        along = np.s_[int(max(mark.left, flat.left)) : int(min(mark.right, flat.right))]
        on_trace = (heart.rows[along] > mark.top - ON_TRACE_PX) & (heart.rows[along] < mark.bottom + ON_TRACE_PX)
        if mark.top > top + HIGHEST_MARK_SHARE * (bottom - top) and not on_trace.any():
            moving[along] = True
    starts, ends = runs(moving)
    return tuple(zip((starts - 0.5).tolist(), (ends - 0.5).tolist(), strict=True))
