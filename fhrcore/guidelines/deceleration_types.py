"""The tests from which the guidelines put their types of deceleration together."""

from collections.abc import Callable

from fhrcore.detection import EVENT_DURATION_S, EVENT_HEIGHT_BPM
from fhrcore.features import Deceleration, Features
from fhrcore.features.limits import REDUCED_BPM
from fhrcore.features.overlooked import SHALLOW_DEPTH_BPM

GRADUAL_S = 30
LATE_START_S = 20
# The choices below are left open by the guidelines; docs/guidelines.md lists them.
COINCIDING_S = 15
EARLY_DEPTH_BPM, EARLY_LENGTH_S = 30, 120
LEAST_MEASURED = 0.5
SLOW_RETURN_S = 60
CONCERNING_S = 60
SECOND_PHASE_BPM = 15
AFTERMATH_BPM = 10
SHOULDER_BPM, SHOULDER_MEMORY_S, FEWEST_WITH_SHOULDERS = 10, 3600, 3


def always(deceleration: Deceleration, features: Features) -> bool:
    return True


def mostly_lost(deceleration: Deceleration, features: Features) -> bool:
    return deceleration.measured_share < LEAST_MEASURED


def too_small(deceleration: Deceleration, features: Features) -> bool:
    return deceleration.depth_bpm <= EVENT_HEIGHT_BPM or deceleration.duration_s <= EVENT_DURATION_S


def lasting_from(least_s: float) -> Callable[[Deceleration, Features], bool]:
    return lambda each, features: each.dip.duration_s >= least_s and not too_small(each, features)


def gradual_without_contraction(deceleration: Deceleration, features: Features) -> bool:
    """It has the shape of a late one, and there is nothing to time it against."""
    return deceleration.fall_s > GRADUAL_S and deceleration.contraction is None


def gradual_and_maybe_early(deceleration: Deceleration, features: Features) -> bool:
    return deceleration.contraction is None and _shaped_as_early(deceleration)


def is_brief_and_abrupt(deceleration: Deceleration) -> bool:
    """It is no late one, whatever its timing, and does not last long enough to be of concern."""
    return max(deceleration.fall_s, deceleration.return_s) <= GRADUAL_S and deceleration.dip.duration_s <= CONCERNING_S


def nadir_lag_s(deceleration: Deceleration) -> float | None:
    return None if deceleration.contraction is None else deceleration.nadir_s - deceleration.contraction.peak_s


def nadir_after_peak(deceleration: Deceleration) -> bool:
    lag_s = nadir_lag_s(deceleration)
    return lag_s is not None and lag_s > COINCIDING_S


def nadir_at_peak(deceleration: Deceleration) -> bool:
    lag_s = nadir_lag_s(deceleration)
    return lag_s is not None and abs(lag_s) <= COINCIDING_S


def lags_contraction(deceleration: Deceleration) -> bool:
    """It starts over 20 s after its contraction does, has its nadir after the peak, and ends after the contraction."""
    contraction, dip = deceleration.contraction, deceleration.dip
    if contraction is None:
        return False
    return dip.start - contraction.start > LATE_START_S and nadir_after_peak(deceleration) and dip.end > contraction.end


def late(deceleration: Deceleration, features: Features) -> bool:
    """U-shaped or smooth and, where contractions are adequately recorded, lagging one.

    On a flat trace without accelerations, 10 bpm is enough.
    """
    shaped = max(deceleration.fall_s, deceleration.return_s) > GRADUAL_S or deceleration.variability_bpm < REDUCED_BPM
    if not shaped or (deceleration.toco_adequate and not lags_contraction(deceleration)):
        return False
    if not too_small(deceleration, features):
        return True
    long_enough = deceleration.duration_s > EVENT_DURATION_S
    return long_enough and deceleration.depth_bpm >= SHALLOW_DEPTH_BPM and features.is_quiet_around(deceleration)


def late_and_not_early(deceleration: Deceleration, features: Features) -> bool:
    """For the tables that know a late one by its timing: without that, it must fall gradually and be no early one."""
    untimed_but_plain = deceleration.fall_s > GRADUAL_S and not _shaped_as_early(deceleration)
    return late(deceleration, features) and (deceleration.toco_adequate or untimed_but_plain)


def early(deceleration: Deceleration, features: Features) -> bool:
    """A shallow, short and gradual mirror of its contraction, with the variability kept."""
    return nadir_at_peak(deceleration) and _shaped_as_early(deceleration)


def _shaped_as_early(deceleration: Deceleration) -> bool:
    return (
        deceleration.fall_s > GRADUAL_S
        and deceleration.depth_bpm <= EARLY_DEPTH_BPM
        and deceleration.dip.duration_s <= EARLY_LENGTH_S
        and deceleration.variability_bpm >= REDUCED_BPM
    )


def concerning_signs(deceleration: Deceleration, features: Features) -> list[str]:
    """What makes a variable deceleration concerning for NICE."""
    shared = ("shoulders lost", "slow return", "variability lost", "lower baseline afterwards")
    long = ["over 60 s"] if deceleration.dip.duration_s > CONCERNING_S else []
    return long + [sign for sign in atypical_signs(deceleration, features) if sign in shared]


def atypical_signs(deceleration: Deceleration, features: Features) -> list[str]:
    """What makes a variable deceleration atypical for RCOG."""
    signs = {
        "shoulders lost": _has_lost_shoulders(deceleration, features),
        "slow return": deceleration.return_s > SLOW_RETURN_S,
        "long overshoot": deceleration.aftermath_bpm >= AFTERMATH_BPM,
        "two phases": deceleration.rebound_bpm >= SECOND_PHASE_BPM,
        "variability lost": deceleration.variability_bpm < REDUCED_BPM,
        "lower baseline afterwards": deceleration.aftermath_bpm <= -AFTERMATH_BPM,
    }
    return [sign for sign, present in signs.items() if present]


def _has_lost_shoulders(deceleration: Deceleration, features: Features) -> bool:
    """It has none, and most of those in the hour before had."""
    if deceleration.shoulder_bpm >= SHOULDER_BPM:
        return False
    earlier = [
        each.shoulder_bpm >= SHOULDER_BPM
        for each in features.decelerations
        if 0 < deceleration.start - each.start <= SHOULDER_MEMORY_S
    ]
    return sum(earlier) >= FEWEST_WITH_SHOULDERS and sum(earlier) > len(earlier) / 2
