"""The speeds and scales that a person may give."""

from fhrcore.errors import UsageError

SPEED_LIMITS_CM_MIN = (0.1, 10)
BPM_LIMITS = (0, 400)
MIN_BPM_SPAN = 20


def is_scale(low: float, high: float) -> bool:
    return BPM_LIMITS[0] <= low <= high - MIN_BPM_SPAN and high <= BPM_LIMITS[1]


def check_paper(speed_cm_min: float | None, bpm_range: tuple[float, float] | None) -> None:
    if speed_cm_min is not None and not SPEED_LIMITS_CM_MIN[0] <= speed_cm_min <= SPEED_LIMITS_CM_MIN[1]:
        raise UsageError(f"{speed_cm_min:g} is not a paper speed; give --speed in cm/min, usually 1, 2 or 3")
    if bpm_range is not None and not is_scale(*bpm_range):
        low, high = bpm_range
        raise UsageError(f"{low:g} to {high:g} is not a scale; give --bpm-range LOW HIGH, such as 50 210")
