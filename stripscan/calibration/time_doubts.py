"""What a person is told about a time axis that is in doubt or broken."""

import numpy as np

from stripscan.calibration.course import Break
from stripscan.calibration.paces import SAME_PACE, SURE_MARGIN, Hypotheses
from stripscan.calibration.ruler import stretch_at
from stripscan.layout.strips import FoundStrip
from stripscan.printed.captions import CLEAR_CHANCE
from stripscan.scan import Axis, ScanWarning, TimeAxis

STRETCHED = 1.4
"""A picture that would be so many times too wide or too narrow is believed only if its times or marks say so."""
CHECK = "Check the minutes on the overlay"
SPAN_CONFLICT = ScanWarning(
    "speed_conflict", f"The printed times do not fit the minutes that were given, which were used. {CHECK}."
)


def of_reading(
    strip: FoundStrip, bpm: Axis, field: Hypotheses, sure: bool, changes_speed: bool
) -> tuple[ScanWarning, ...]:
    """The gravest doubt about the likeliest hypothesis, if there is one."""
    best = field.likeliest()
    speed, runner_up = field.speed_cm_min[best], field.likeliest(field.unlike(best))
    measured = max(field.stamps[best], field.marks[best]) > SURE_MARGIN
    stretched = abs(np.log(stretch_at(strip, bpm, field.spacing_mm[best]))) > np.log(STRETCHED)
    if (not sure and (field.at_speed(speed)[runner_up] or changes_speed)) or (stretched and not measured):
        return (of_spacing(strip, field, best),)
    if not sure:
        message = (
            f"What tells the time on this strip is hard to read. It suggests {_described(strip, field, best)}, but "
            f"could mean {_described(strip, field, runner_up)}. {CHECK}. Pass --speed to confirm or correct it."
        )
        return (ScanWarning("speed_uncertain", message),)
    shown = {value for each in strip.cues.speeds for value, chance in each.chances.items() if chance > CLEAR_CHANCE}
    if shown and not changes_speed and min(abs(np.log(value / speed)) for value in shown) > SAME_PACE:
        message = (
            f"The paper says {min(shown):g} cm/min, but its times or marks give {_described(strip, field, best)}, "
            f"which was used. {CHECK}."
        )
        return (ScanWarning("speed_conflict", message),)
    if field.usual[best] < -SURE_MARGIN and field.margin(best) < 2 * SURE_MARGIN:
        message = f"The printed times or marks give an unusual {_described(strip, field, best)}. {CHECK}."
        return (ScanWarning("speed_unusual", message),)
    return ()


def of_spacing(strip: FoundStrip, field: Hypotheses, index: int) -> ScanWarning:
    rival = field.likeliest(field.unlike(index) & field.at_speed(field.speed_cm_min[index]))
    message = (
        f"The picture is stretched or the paper unusual. The vertical lines were taken as {field.spacing_mm[index]:g} "
        f"mm apart, which makes the strip {_minutes(strip, field, index)}; at {field.spacing_mm[rival]:g} mm it would "
        f"be {_minutes(strip, field, rival)}. {CHECK}."
    )
    return ScanWarning("line_spacing_uncertain", message)


def of_assumed_speed(speed_cm_min: float) -> ScanWarning:
    message = (
        f"The paper speed is not legible, so {speed_cm_min:g} cm/min was assumed. Every duration depends on it. "
        "Pass --speed to confirm or correct it."
    )
    return ScanWarning("speed_assumed", message)


def of_given_speed(strip: FoundStrip, field: Hypotheses, given_cm_min: float) -> ScanWarning:
    message = (
        f"The paper shows {_described(strip, field, field.likeliest())}, but the given speed of {given_cm_min:g} "
        f"cm/min was used. {CHECK}. Leave out --speed to go by the paper."
    )
    return ScanWarning("speed_conflict", message)


def of_break(broken: Break, axis: TimeAxis) -> ScanWarning:
    start_s, end_s = np.clip(axis.value_at([broken.from_px, broken.to_px + 1]), axis.low, axis.high).round(1).tolist()
    code, message = {
        "change": (
            "speed_changed",
            f"The paper's speed changes to {broken.speed_cm_min:g} cm/min within {{minutes}}, and was followed. "
            "Check on the overlay where it does.",
        ),
        "stop": (
            "recorder_stopped",
            f"The printed clock jumps by {broken.stopped_s / 60:.0f} min within {{minutes}}. That was taken as a stop "
            "of the recorder, and counted as time without signal. Check on the overlay where it lies.",
        ),
        "lost": (
            "clock_out_of_step",
            "The printed times do not fit the length of paper between them, at {minutes}. The clock may have been "
            f"set, or another recording begun. {CHECK}, and if so digitize each part by itself.",
        ),
    }[broken.kind]
    return ScanWarning(code, message, spans_s=((start_s, end_s),))


def _minutes(strip: FoundStrip, field: Hypotheses, index: int) -> str:
    return f"{(strip.flat.right - strip.flat.left) * field.pace[index] / 60:.0f} minutes"


def _described(strip: FoundStrip, field: Hypotheses, index: int) -> str:
    return f"{field.speed_cm_min[index]:.2g} cm/min ({_minutes(strip, field, index)})"
