"""The monitor's clock against the recording's own time: when it started, and whether the two keep in step."""

import itertools
from collections import Counter
from datetime import datetime, time, timedelta

import numpy as np

from fhrcore.clock import DAY_S
from fhrcore.recording import Signal
from stripscan.printed.captions import SAME_LINE_PX, Stamp
from stripscan.printed.stamps import CLOCK_TOLERANCE_S, slip_between_s
from stripscan.scan import Axis, ScanWarning

FEED_TOLERANCE = 0.03
"""How far a printer's speed may be from its setting."""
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


def pace_warnings(axis: Axis, stamps: tuple[Stamp, ...]) -> list[ScanWarning]:
    """A warning for the stretches of one strip in which the clock and the paper part."""
    spans = [
        (round(float(axis.value_at(stamp.x_px)), 1), round(float(axis.value_at(later.x_px)), 1))
        for stamp, later in itertools.pairwise(_believed(stamps, axis.per_px))
        if not _in_step(stamp, later, axis.per_px)
    ]
    message = (
        "The printed times do not fit the length of paper between them, at {minutes}. The monitor's speed may have "
        "changed, or it was stopped. Check the minutes on the overlay, and if so digitize each part by itself."
    )
    return [ScanWarning("clock_out_of_step", message, spans_s=tuple(spans))] if spans else []


def _believed(stamps: tuple[Stamp, ...], s_per_px: float) -> list[Stamp]:
    """Without those that were probably misread, and times that stand elsewhere than the monitor's own."""
    line = max(
        ([other for other in stamps if abs(other.box.y - stamp.box.y) <= SAME_LINE_PX] for stamp in stamps),
        key=len,
        default=[],
    )
    believed = []
    for index, stamp in enumerate(line):
        neighbours = [*line[max(index - 1, 0) : index], *line[index + 1 : index + 2]]
        odd_one_out = len(neighbours) == 2 and _in_step(neighbours[0], neighbours[1], s_per_px)
        if any(_in_step(stamp, other, s_per_px) for other in neighbours) or (stamp.sure and not odd_one_out):
            believed.append(stamp)
    return believed


def _in_step(one: Stamp, other: Stamp, s_per_px: float) -> bool:
    return (
        slip_between_s(one, other, s_per_px)
        < CLOCK_TOLERANCE_S + FEED_TOLERANCE * abs(other.x_px - one.x_px) * s_per_px
    )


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
