"""Settle the time axis of a strip: the likeliest way to time it, and how far that leads the next."""

from dataclasses import dataclass, replace

import numpy as np

from fhrcore.recording import Signal
from stripscan.calibration import evidence
from stripscan.calibration.course import Break, Course, follow_clock
from stripscan.calibration.paces import SAME_PACE, SPEED_ODDS, Hypotheses, weigh
from stripscan.calibration.ruler import mm_per_row, stretch_at
from stripscan.layout.strips import FoundStrip
from stripscan.printed.captions import CLEAR_CHANCE, Stamp
from stripscan.printed.marks import Length
from stripscan.scan import Axis, ScanWarning, SpeedSource, TimeAxis

USUAL_SPEEDS_CM_MIN = (1.0, 2.0, 3.0)
SURE_MARGIN, READ_MARGIN = 3.0, 1.5
"""In natural logarithms of the odds against the runner-up: 20 to 1 needs no review, and below 4.5 to 1 the time does
not count as read."""
PLAUSIBLE_MARGIN = 6
STRETCHED = 1.4
CHECK = "Check the minutes on the overlay"


@dataclass(frozen=True)
class Timing:
    """`axis` starts at 0 s. `stamps` are those that were believed, each with its time of day, and `rivals_cm_min` the
    other speeds that are plausible.
    """

    axis: TimeAxis
    px_per_mm: float
    speed_cm_min: float
    source: SpeedSource
    margin: float = np.inf
    rivals_cm_min: tuple[float, ...] = ()
    stamps: tuple[tuple[Stamp, float], ...] = ()
    warnings: tuple[ScanWarning, ...] = ()

    @property
    def sure(self) -> bool:
        return self.source != "assumed" and self.margin >= SURE_MARGIN


def fit_time(
    strip: FoundStrip, bpm: Axis, given_cm_min: float | None, lent: list[Length], toco_rows: Signal | None
) -> Timing:
    """`lent` is what other strips of the same recording say. `toco_rows` count only if nothing else tells."""
    field = weigh(strip, bpm, given_cm_min, lent)
    best = int(field.odds.argmax())
    timing = (
        _followed(strip, field, best)
        if _margin(field, best) >= READ_MARGIN or _changes_speed(strip, field, best)
        else None
    )
    if given_cm_min:
        return _with_speed_given(strip, field, timing, given_cm_min)
    if timing and timing.source != "assumed":
        return replace(timing, warnings=(*timing.warnings, *_doubts(strip, bpm, field, best, timing)))
    if (
        field.printed[best] > READ_MARGIN
        and _margin(field, best, field.spacing_mm == field.spacing_mm[best]) > READ_MARGIN
    ):
        timing = _followed(strip, field, best)
        return replace(timing, warnings=(*timing.warnings, *_doubts(strip, bpm, field, best, timing)))
    return _assumed(strip, field, toco_rows)


def time_from_span(strip: FoundStrip, bpm: Axis, span: tuple[float, float], given_cm_min: float | None) -> Timing:
    """`span` is a distance in pixels and its seconds, which a person gave."""
    pace, px_per_mm = span[1] / span[0], 1 / mm_per_row(strip, bpm)
    usual = min(USUAL_SPEEDS_CM_MIN, key=lambda speed: abs(np.log(6 / pace / px_per_mm / speed)))
    speed = given_cm_min or usual
    timing = Timing(_straight(strip, pace), 6 / pace / speed, speed, "given")
    # Clicked corners give no lines to measure by, but the clock needs none.
    odds = evidence.sequence_odds(strip.cues.stamps, pace * np.exp(np.linspace(-1.5, 1.5, 151)))
    if odds.max() - odds[72:79].max() > SURE_MARGIN:
        message = f"The printed times do not fit the minutes that were given, which were used. {CHECK}."
        return replace(timing, warnings=(ScanWarning("speed_conflict", message),))
    course = follow_clock(strip.cues, strip.extent.along, timing.px_per_mm, {speed: 0})
    return timing if course.breaks else replace(timing, stamps=course.stamps)


def _margin(field: Hypotheses, index: int, among: np.ndarray | bool = True) -> float:
    return float(field.odds[index] - field.odds.max(where=field.unlike(index) & among, initial=-np.inf))


def _course(strip: FoundStrip, field: Hypotheses, index: int, steady: bool = False) -> Course:
    speed, px_per_mm = float(field.speed_cm_min[index]), strip.flat.columns.pitch / field.spacing_mm[index]
    others = {} if steady or speed not in SPEED_ODDS else dict.fromkeys(USUAL_SPEEDS_CM_MIN, -READ_MARGIN)
    course = follow_clock(strip.cues, strip.extent.along, float(px_per_mm), others | {speed: 0})
    # Another speed throughout has been weighed already, with more evidence than the course has.
    throughout = course.first_cm_min != speed and not any(one.kind == "change" for one in course.breaks)
    return _course(strip, field, index, steady=True) if throughout else course


def _changes_speed(strip: FoundStrip, field: Hypotheses, index: int) -> bool:
    """A strip that was run at two speeds shows as much for the one as for the other."""
    return any(one.kind == "change" for one in _course(strip, field, index).breaks)


def _followed(strip: FoundStrip, field: Hypotheses, index: int) -> Timing:
    course, right = _course(strip, field, index), strip.flat.right
    bends = tuple((x_px, time_s) for x_px, time_s in course.knots[1:] if x_px < right)
    axis = TimeAxis(strip.flat.left, right, 0, course.time_at(right), bends)
    sources: dict[SpeedSource, Signal] = {"printed": field.printed, "timestamps": field.stamps, "marks": field.marks}
    source: SpeedSource = next((name for name, odds in sources.items() if odds[index] > READ_MARGIN), "assumed")
    plausible = field.unlike(index) & (field.odds > field.odds[index] - PLAUSIBLE_MARGIN) & (field.usual > -SURE_MARGIN)
    speed, changes = round(course.first_cm_min, 2), any(one.kind == "change" for one in course.breaks)
    # A change accounts for the other speeds, and is itself marked for review.
    margin = _margin(field, index, field.spacing_mm != field.spacing_mm[index] if changes else True)
    rivals = (speed * field.pace[index] / field.pace)[plausible][np.argsort(-field.odds[plausible])].round(2)
    rivals_cm_min = tuple(dict.fromkeys(rivals.tolist()))[:2] if margin < SURE_MARGIN and not changes else ()
    warnings = tuple(_break_warning(one, axis) for one in course.breaks)
    warnings = warnings or tuple(_break_warning(one, axis) for one in course.drift())
    return Timing(axis, course.px_per_mm, speed, source, margin, rivals_cm_min, course.stamps, warnings)


def _assumed(strip: FoundStrip, field: Hypotheses, toco_rows: Signal | None) -> Timing:
    odds = field.odds + (0 if toco_rows is None else evidence.contraction_odds(toco_rows, field.pace))
    usual = np.isin(field.speed_cm_min, USUAL_SPEEDS_CM_MIN) & (field.ruler == 0)
    best, *others = np.flatnonzero(usual)[np.argsort(-odds[usual])]
    speed = float(field.speed_cm_min[best])
    message = (
        f"The paper speed is not legible, so {speed:g} cm/min was assumed. Every duration depends on it. "
        "Pass --speed to confirm or correct it."
    )
    return Timing(
        _straight(strip, field.pace[best]),
        float(strip.flat.columns.pitch / field.spacing_mm[best]),
        speed,
        "assumed",
        _margin(field, best),
        tuple(field.speed_cm_min[others].tolist()),
        _course(strip, field, best, steady=True).stamps[:1],
        (ScanWarning("speed_assumed", message),),
    )


def _with_speed_given(strip: FoundStrip, field: Hypotheses, read: Timing | None, given_cm_min: float) -> Timing:
    """The given speed holds. It is checked against the paper, which is followed where it changes from or to it."""
    allowed = np.isclose(field.speed_cm_min, given_cm_min) & (field.ruler > -SURE_MARGIN)
    own = int(np.where(allowed, field.odds, -np.inf).argmax())
    if read and np.isclose(read.speed_cm_min, given_cm_min):
        own = int(field.odds.argmax())
    timing = _followed(strip, field, own)
    best = int(field.odds.argmax())
    changes = any(warning.code == "speed_changed" for warning in timing.warnings)
    if not changes and field.unlike(own)[best] and field.odds[best] - field.odds[own] > SURE_MARGIN:
        message = (
            f"The paper shows {_described(strip, field, best)}, but the given speed of {given_cm_min:g} cm/min was "
            f"used. {CHECK}. Leave out --speed to go by the paper."
        )
        straight = Timing(_straight(strip, field.pace[own]), timing.px_per_mm, given_cm_min, "given")
        return replace(straight, warnings=(ScanWarning("speed_conflict", message),))
    rival = np.isclose(field.speed_cm_min, given_cm_min)
    doubts = [_spacing_warning(strip, field, own, rival)] if _margin(field, own, rival) < SURE_MARGIN else []
    return replace(timing, source="given", margin=np.inf, rivals_cm_min=(), warnings=(*timing.warnings, *doubts))


def _doubts(strip: FoundStrip, bpm: Axis, field: Hypotheses, best: int, timing: Timing) -> list[ScanWarning]:
    runner_up = int(np.where(field.unlike(best), field.odds, -np.inf).argmax())
    measured = max(field.stamps[best], field.marks[best]) > SURE_MARGIN
    stretch = stretch_at(strip, bpm, field.spacing_mm[best])
    changes = any(warning.code == "speed_changed" for warning in timing.warnings)
    same_speed = np.isclose(field.speed_cm_min, field.speed_cm_min[best])
    if (not timing.sure and (same_speed[runner_up] or changes)) or (
        abs(np.log(stretch)) > np.log(STRETCHED) and not measured
    ):
        return [_spacing_warning(strip, field, best, same_speed)]
    if not timing.sure:
        message = (
            f"What tells the time on this strip is hard to read. It suggests {_described(strip, field, best)}, but "
            f"could mean {_described(strip, field, runner_up)}. {CHECK}. Pass --speed to confirm or correct it."
        )
        return [ScanWarning("speed_uncertain", message)]
    shown = {value for speed in strip.cues.speeds for value, chance in speed.chances.items() if chance > CLEAR_CHANCE}
    if shown and not changes and min(abs(np.log(value / timing.speed_cm_min)) for value in shown) > SAME_PACE:
        message = (
            f"The paper says {min(shown):g} cm/min, but its times or marks give {_described(strip, field, best)}, "
            f"which was used. {CHECK}."
        )
        return [ScanWarning("speed_conflict", message)]
    if field.usual[best] < -SURE_MARGIN and field.odds[best] - field.odds[runner_up] < 2 * SURE_MARGIN:
        message = f"The printed times or marks give an unusual {_described(strip, field, best)}. {CHECK}."
        return [ScanWarning("speed_unusual", message)]
    return []


def _spacing_warning(strip: FoundStrip, field: Hypotheses, index: int, among: np.ndarray) -> ScanWarning:
    rival = int(np.where(field.unlike(index) & among, field.odds, -np.inf).argmax())
    message = (
        f"The picture is stretched or the paper unusual. The vertical lines were taken as {field.spacing_mm[index]:g} "
        f"mm apart, which makes the strip {_minutes(strip, field, index)}; at {field.spacing_mm[rival]:g} mm it would "
        f"be {_minutes(strip, field, rival)}. {CHECK}."
    )
    return ScanWarning("line_spacing_uncertain", message)


def _break_warning(broken: Break, axis: TimeAxis) -> ScanWarning:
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


def _straight(strip: FoundStrip, pace: float) -> TimeAxis:
    return TimeAxis(strip.flat.left, strip.flat.right, 0, float((strip.flat.right - strip.flat.left) * pace))


def _minutes(strip: FoundStrip, field: Hypotheses, index: int) -> str:
    return f"{_straight(strip, field.pace[index]).high / 60:.0f} minutes"


def _described(strip: FoundStrip, field: Hypotheses, index: int) -> str:
    return f"{field.speed_cm_min[index]:.2g} cm/min ({_minutes(strip, field, index)})"
