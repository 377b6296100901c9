"""The antenatal non-stress test, as ACOG defines it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from fhrcore.clock import Clock, counted, minutes
from fhrcore.events import Event
from fhrcore.features import Deceleration, Period
from fhrcore.features.level import BASELINE_CHANGE_S
from fhrcore.features.spans import MINUTE_S, contains, overlap_s, spans_of
from fhrcore.filters import boxcar
from fhrcore.preprocess import Preprocessed

PRETERM_WEEKS = 32
# The least height in bpm and length in seconds of an acceleration.
AT_TERM, PRETERM = (15, 15), (10, 10)
WITHIN_S, FULL_TEST_S = 20 * MINUTE_S, 40 * MINUTE_S
FEWEST_VARIABLES, LONG_DECELERATION_S = 3, 60
# The choices below are left open by the guideline; docs/guidelines.md lists them.
LEAST_SIGNAL_S = 30 * MINUTE_S
LEAST_MEASURED = 0.75
SHOULDER_S = 5
ONE_BEAT_SAMPLES = 2

Result = Literal["reactive", "non-reactive", "inconclusive"]


@dataclass(frozen=True)
class NonStressTest:
    """`accelerations` are those that reach `least_bpm` and last `least_s`, whatever a method made of them."""

    result: Result
    reason: str
    remarks: tuple[str, ...]
    least_bpm: int
    least_s: int
    accelerations: tuple[Event, ...]


def non_stress_test(
    signal: Preprocessed, period: Period, types: dict[Deceleration, str], gestation_weeks: float | None, clock: Clock
) -> NonStressTest:
    """Reactive with two accelerations in 20 minutes, and non-reactive after 40 without. `types` are NICHD's."""
    least_bpm, least_s = PRETERM if gestation_weeks is not None and gestation_weeks < PRETERM_WEEKS else AT_TERM
    rises = _accelerations(signal, period, least_bpm, least_s)
    size, length_s = f"of {least_bpm} bpm for {least_s} s", period.span.duration_s
    pairs = (Event(first.start, second.end) for first, second in pairwise(rises))
    pair = next((each for each in pairs if each.duration_s <= WITHIN_S), None)
    result: Result
    if pair is not None:
        result, reason = "reactive", f"two accelerations {size} at {clock.span(pair)}"
    else:
        result, reason = "inconclusive", f"no two accelerations {size} within 20 min"
        if length_s < FULL_TEST_S:
            reason += f", but {minutes(length_s)} is short of the test's 40"
        elif length_s * (1 - period.signal_loss) < LEAST_SIGNAL_S:
            reason += f", but {period.signal_loss:.0%} of the heart rate is lost"
        else:
            result, reason = "non-reactive", f"{reason} in {minutes(length_s)}"
    return NonStressTest(result, reason, _remarks(period, types, clock), least_bpm, least_s, rises)


def _accelerations(signal: Preprocessed, period: Period, least_bpm: int, least_s: int) -> tuple[Event, ...]:
    """From leaving the baseline to regaining it. Shoulders, sinusoidal waves and possible recoveries do not count."""
    features = period.features
    height = boxcar(signal.bridged - features.level, ONE_BEAT_SAMPLES)
    others = [
        *(Event(each.start - SHOULDER_S, each.end + SHOULDER_S) for each in features.decelerations),
        *features.sinusoidal,
        *(doubt for doubt in features.level_doubts if doubt.may_be_higher),
    ]
    return tuple(
        rise
        for rise in spans_of((height > 1) & ~signal.missing)
        if least_s <= rise.duration_s < BASELINE_CHANGE_S
        and contains(period.span, rise.start)
        and (seen := signal.measured[rise.samples]).mean() >= LEAST_MEASURED
        and height[rise.samples][seen].max() >= least_bpm
        and not any(overlap_s(rise, other) for other in others)
    )


def _remarks(period: Period, types: dict[Deceleration, str], clock: Clock) -> tuple[str, ...]:
    variables = [each.dip for each in period.decelerations if types[each] == "variable"]
    runs = (
        Event(first.start, last.end) for first, last in zip(variables, variables[FEWEST_VARIABLES - 1 :], strict=False)
    )
    remarks = []
    if run := next((each for each in runs if each.duration_s <= WITHIN_S), None):
        remarks.append(f"three variable decelerations within 20 min, {clock.span(run)}")
    long = [each.dip for each in period.decelerations if each.dip.duration_s >= LONG_DECELERATION_S]
    if long:
        remarks.append(f"{counted(len(long), 'deceleration')} of 60 s or more, the first at {clock.span(long[0])}")
    return tuple(remarks)
