"""The size and shape of each acceleration and deceleration, and how a deceleration lies against its contraction.

Only measurements are made here. Each guideline names the types from them in its own way.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.events import Event
from fhrcore.features.contractions import Contraction
from fhrcore.features.spans import longest_s
from fhrcore.features.variability import band
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

# A slope is timed between these shares of its height, where the variability disturbs it least. A rounded slope
# takes a further 0.72 of that time at each end, and anything beyond is a lingering start or a flat floor.
SLOPE_SHARES, SLOPE_END_SHARE = (0.2, 0.8), 0.72
FOOT_S, FOOT_BPM = 12, 0.5
# A late nadir can come well after its contraction has passed.
PAIRING_BEFORE_S, PAIRING_AFTER_S = 15, 45
# A belt that has drawn no contraction this near is not known to be picking them up.
TOCO_PROVEN_S = 300
SHOULDER_S, AFTERMATH_S = 20, 60
STEEPEST_S = 10
# The trace has come back when it is this near to the baseline.
RECOVERED_BPM = 5
LEAST_LOST_S = 15


@dataclass(frozen=True, eq=False)
class Trace:
    """What shapes are measured on, in bpm above `level`. `course` is `deviation` without its faster waves."""

    level: Signal
    deviation: Signal
    course: Signal
    ripple: Signal
    flat: Mask
    measured: Mask


@dataclass(frozen=True)
class Acceleration(Event):
    peak_s: float
    height_bpm: float
    area_bpm_s: float
    rise_s: float


@dataclass(frozen=True)
class Deceleration(Event):
    """`dip` is the part that is timed: from leaving the baseline to regaining it, around the nadir.

    `seen` is the dip without any gap in which it begins or ends. `steepest_bpm` is the most that it falls in 10 s.
    `variability_bpm` is the band within the dip and `flat_s` how much of the dip has a band under 5 bpm.
    `rebound_bpm` is the highest rise between two troughs, `shoulder_bpm` the highest point just before or after, and
    `aftermath_bpm` how far the following minute stays above the earlier baseline or, if negative, below it.
    `nadir_bpm` is the lowest rate that is held for some seconds, and `held_s` the time spent over 15 bpm down.
    `toco_adequate` says that it has a contraction to be timed against, or that TOCO would have shown one.
    """

    nadir_s: float
    depth_bpm: float
    nadir_bpm: float
    held_s: float
    area_bpm_s: float
    dip: Event
    seen: Event
    steepest_bpm: float
    fall_s: float
    return_s: float
    variability_bpm: float
    flat_s: float
    flat_or_lost_s: float
    rebound_bpm: float
    shoulder_bpm: float
    aftermath_bpm: float
    measured_share: float
    contraction: Contraction | None
    toco_adequate: bool

    def __hash__(self) -> int:
        """Every rule looks up its type, and hashing all the fields would take a tenth of their time."""
        return hash(self.start)


def measure_acceleration(event: Event, trace: Trace) -> Acceleration:
    height, course = trace.deviation[event.samples], trace.course[event.samples]
    top = int(course.argmax())
    onset, arrival = _slope(course[: top + 1])
    return Acceleration(
        event.start,
        event.end,
        peak_s=event.start + int(height.argmax()) / SAMPLE_RATE_HZ,
        height_bpm=float(height.max()),
        area_bpm_s=_area(height),
        rise_s=(arrival - onset) / SAMPLE_RATE_HZ,
    )


def measure_deceleration(
    event: Event, trace: Trace, contractions: Sequence[Contraction], toco_usable: Mask
) -> Deceleration:
    depth, whole = -trace.deviation[event.samples], with_feet(event, trace.course)
    course = -trace.course[whole]
    bottom = event.samples.start - whole.start + _middle_of_deepest(-trace.course[event.samples])
    falling, rising = course[: bottom + 1], course[bottom:][::-1]
    (onset, arrival), (recovery, departure) = _slope(falling), _slope(rising)
    # The two slopes count samples towards the bottom, one forwards and one backwards in time.
    bottom_s = (whole.start + bottom) / SAMPLE_RATE_HZ
    dip = Event(
        bottom_s - (len(falling) - 1 - onset) / SAMPLE_RATE_HZ, bottom_s + (len(rising) - recovery) / SAMPLE_RATE_HZ
    )
    fall_s, return_s = (arrival - onset) / SAMPLE_RATE_HZ, (departure - recovery) / SAMPLE_RATE_HZ
    nadir_s = float(np.clip(bottom_s, dip.start + fall_s, max(dip.start + fall_s, dip.end - return_s)))
    seen = trace.measured[dip.samples]
    in_dip = -trace.course[dip.samples]
    enclosed = np.minimum(np.maximum.accumulate(in_dip), np.maximum.accumulate(in_dip[::-1])[::-1])
    contraction = _contraction_of(dip, nadir_s, contractions)
    toco_works = toco_usable[Event(dip.start - PAIRING_AFTER_S, dip.end).samples].all() and any(
        each.is_bell and abs(each.peak_s - nadir_s) <= TOCO_PROVEN_S for each in contractions
    )
    return Deceleration(
        event.start,
        event.end,
        nadir_s=nadir_s,
        depth_bpm=float(depth.max()),
        nadir_bpm=float((trace.level[event.samples] + trace.course[event.samples]).min()),
        held_s=float((-trace.course[event.samples] > EVENT_HEIGHT_BPM).sum()) / SAMPLE_RATE_HZ,
        area_bpm_s=_area(depth),
        dip=dip,
        seen=_without_lost_ends(dip, trace),
        steepest_bpm=_steepest_bpm(falling),
        fall_s=fall_s,
        return_s=return_s,
        variability_bpm=float(band(trace.ripple[dip.samples])),
        flat_s=float((trace.flat[dip.samples] & seen).sum()) / SAMPLE_RATE_HZ,
        flat_or_lost_s=float((trace.flat[dip.samples] | ~seen).sum()) / SAMPLE_RATE_HZ,
        rebound_bpm=float((enclosed - in_dip).max()),
        shoulder_bpm=float(trace.course[Event(dip.start - SHOULDER_S, dip.end + SHOULDER_S).samples].max()),
        aftermath_bpm=_aftermath(dip, trace),
        measured_share=float(seen.mean()),
        contraction=contraction,
        toco_adequate=bool(toco_works) if contraction is None else contraction.is_bell,
    )


def _area(excursion: Signal) -> float:
    return float(excursion.clip(min=0).sum()) / SAMPLE_RATE_HZ


def with_feet(event: Event, course: Signal) -> slice:
    """The samples of a deceleration and of its feet, which a detector cuts off where a wave touches the baseline."""

    def foot(outwards: Signal) -> int:
        rise = np.minimum(outwards[: FOOT_S * SAMPLE_RATE_HZ], -FOOT_BPM)
        return int(rise.argmax())

    first, last = event.samples.start, min(event.samples.stop, len(course)) - 1
    return slice(first - foot(course[first::-1]), last + foot(course[last:]) + 1)


def _middle_of_deepest(course: Signal) -> int:
    """A running median flattens the tip of a trough, so the first of its deepest samples is too early."""
    deepest = np.flatnonzero(course == course.max())
    return int(deepest[len(deepest) // 2])


def _slope(slope: Signal) -> tuple[float, float]:
    """The samples at which a slope that ends at its extreme sets out and arrives."""
    low, high = (share * slope[-1] for share in SLOPE_SHARES)
    nearly_there = int(np.argmax(slope >= min(high, slope[-1])))
    under_way = int(np.flatnonzero(slope[:nearly_there] <= low).max(initial=0))
    margin = SLOPE_END_SHARE * (nearly_there - under_way)
    return max(0, under_way - margin), min(len(slope) - 1, nearly_there + margin)


def _steepest_bpm(falling: Signal) -> float:
    step = STEEPEST_S * SAMPLE_RATE_HZ
    return float((falling[step:] - falling[:-step]).max() if len(falling) > step else falling[-1])


def _without_lost_ends(dip: Event, trace: Trace) -> Event:
    """The line across a gap says nothing of when in it the rate fell or came back."""
    samples = dip.samples
    down = np.flatnonzero(trace.measured[samples] & (trace.course[samples] < -RECOVERED_BPM))
    if not len(down):
        return dip
    lost = ~trace.measured[samples]
    first, stop = int(down[0]), int(down[-1]) + 1
    return Event(
        (samples.start + first) / SAMPLE_RATE_HZ if longest_s(lost[:first]) >= LEAST_LOST_S else dip.start,
        (samples.start + stop) / SAMPLE_RATE_HZ if longest_s(lost[stop:]) >= LEAST_LOST_S else dip.end,
    )


def _aftermath(dip: Event, trace: Trace) -> float:
    after = Event(dip.end + SHOULDER_S / 2, dip.end + AFTERMATH_S).samples
    course = trace.course[after] + trace.level[after] - trace.level[dip.samples.start]
    return float(np.clip(0, course.min(), course.max())) if len(course) else 0.0


def _contraction_of(dip: Event, nadir_s: float, contractions: Sequence[Contraction]) -> Contraction | None:
    """Of the contractions that the dip can have come with, the one whose peak is nearest to its start and nadir."""
    near = [
        each
        for each in contractions
        if each.start - PAIRING_BEFORE_S <= nadir_s and dip.start <= each.end + PAIRING_AFTER_S
    ]
    return min(near, key=lambda each: abs(each.peak_s - (dip.start + nadir_s) / 2), default=None)
