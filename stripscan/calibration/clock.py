"""The monitor's clock against the recording's own time: when it started, and what passed between two strips."""

from datetime import datetime, time, timedelta

from stripscan.calibration.evidence import slip_s
from stripscan.calibration.timing import Timing
from stripscan.scan import TimeAxis

CLOCK_TOLERANCE_S = 150
"""Stamps give whole minutes, and a little paper is lost between two scans."""
START_STEP_S = 15
"""A stamp is placed no better than its first character is wide."""


def start_time(strips: list[tuple[TimeAxis, Timing]]) -> datetime | None:
    """The date and time at the left edge, if the stamps that carry a date agree on it."""
    starts = [
        datetime.combine(stamp.day, time()) + timedelta(seconds=START_STEP_S * round(since_s / START_STEP_S))
        for axis, timing in strips
        for stamp, clock_s in timing.stamps
        for since_s in [clock_s - float(axis.value_at(stamp.x_px + 1))]
        if stamp.day and stamp.clear
    ]
    agree = all(abs((start - starts[0]).total_seconds()) < CLOCK_TOLERANCE_S for start in starts)
    return starts[0] if starts and agree else None


def passed_between_s(earlier: Timing, later: Timing) -> float | None:
    """By the printed clock, from the end of one strip to the start of the next. None if either does not show it."""
    if not (_shows_clock(earlier) and _shows_clock(later)):
        return None
    (last, last_s), (first, first_s) = earlier.stamps[-1], later.stamps[0]
    paper_s = float(earlier.axis.high - earlier.axis.value_at(last.x_px + 1) + later.axis.value_at(first.x_px + 1))
    if last.day and first.day:
        return (first.day - last.day).total_seconds() + first_s - last_s - paper_s
    return float(slip_s(first_s - last_s, paper_s))


def _shows_clock(timing: Timing) -> bool:
    return timing.source != "assumed" and (len(timing.stamps) > 1 or any(stamp.clear for stamp, _ in timing.stamps))
