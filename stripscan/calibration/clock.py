"""The monitor's clock against the recording's own time: when it started, and whether its strips follow on."""

import itertools
from collections import Counter
from datetime import datetime, time, timedelta

import numpy as np

from fhrcore.clock import DAY_S
from fhrcore.recording import Signal
from stripscan.calibration.captions import Stamp
from stripscan.scan import Axis, ScanWarning

CLOCK_TOLERANCE_S = 150
"""Stamps give whole minutes, and a little paper is lost between two scans."""
START_STEP_S = 15
"""A stamp is placed no better than its first character is wide."""

Stamped = tuple[Axis, tuple[Stamp, ...]]
"""The time axis of a strip, and its stamps."""


def start_time(strips: list[Stamped]) -> datetime | None:
    """The date and time at the left edge, if the stamps that carry a date agree on it."""
    starts = [
        datetime.combine(stamp.day, time()) + timedelta(seconds=_rounded(stamp.clock_s - axis.value_at(stamp.x_px)))
        for axis, stamps in strips
        for stamp in stamps
        if stamp.day
    ]
    agree = all(abs((start - starts[0]).total_seconds()) < CLOCK_TOLERANCE_S for start in starts)
    return starts[0] if starts and agree else None


def _rounded(time_s: Signal) -> int:
    return START_STEP_S * round(float(time_s) / START_STEP_S)


def clock_warnings(strips: list[Stamped]) -> list[ScanWarning]:
    """A warning at each join across which no stamp on one side fits any on the other."""
    warnings = []
    zeros = [
        (axis, np.array([stamp.clock_s - float(axis.value_at(stamp.x_px)) for stamp in stamps]))
        for axis, stamps in strips
        if stamps
    ]
    for (_, before), (axis, after) in itertools.pairwise(zeros):
        jumps: Signal = (np.subtract.outer(after, before).ravel() + DAY_S / 2) % DAY_S - DAY_S / 2
        if np.abs(jumps).min() > CLOCK_TOLERANCE_S:
            minutes = Counter(np.round(jumps / 60).tolist()).most_common(1)[0][0]
            message = (
                f"The printed clock jumps {'forward' if minutes > 0 else 'back'} by {abs(minutes):.0f} min at minute "
                f"{axis.low / 60:.0f}. A page may be missing or out of order; the strips were joined as given."
            )
            warnings.append(ScanWarning("clock_jump", message, spans_s=((max(axis.low - 30, 0), axis.low + 30),)))
    return warnings
