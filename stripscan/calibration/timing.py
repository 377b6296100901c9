"""Settle the time axis of a strip: the likeliest way to time it, and how far that leads the next."""

from dataclasses import dataclass, replace

import numpy as np

from fhrcore.recording import Signal
from stripscan.calibration import evidence, time_doubts
from stripscan.calibration.course import Course, follow_clock
from stripscan.calibration.paces import READ_MARGIN, SPEED_ODDS, SURE_MARGIN, Hypotheses, weigh
from stripscan.calibration.ruler import S_PER_MM_AT_1_CM_MIN, mm_per_row
from stripscan.layout.strips import FoundStrip
from stripscan.printed.captions import Stamp
from stripscan.printed.marks import Length
from stripscan.scan import Axis, ScanWarning, SpeedSource, TimeAxis

USUAL_SPEEDS_CM_MIN = (1.0, 2.0, 3.0)
PLAUSIBLE_MARGIN, MOST_RIVALS = 6, 2
SPAN_ERRORS, SPAN_TOLERANCE = np.linspace(-1.5, 1.5, 151), 0.065
"""Logarithms of the ratios by which a span that a person gave is tried against the clock, and may be out."""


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
    changes_speed: bool = False

    @property
    def sure(self) -> bool:
        return self.source != "assumed" and self.margin >= SURE_MARGIN


def fit_time(
    strip: FoundStrip, bpm: Axis, given_cm_min: float | None, lent: list[Length], toco_rows: Signal | None
) -> Timing:
    """`lent` is what other strips of the same recording say. `toco_rows` count only if nothing else tells."""
    field = weigh(strip, bpm, given_cm_min, lent)
    best = field.likeliest()
    read = _followed(strip, field, best)
    # A strip that was run at two speeds shows as much for the one as for the other.
    settled = field.margin(best) >= READ_MARGIN or read.changes_speed
    if given_cm_min:
        confirmed = settled and np.isclose(read.speed_cm_min, given_cm_min)
        return _with_speed_given(strip, field, best if confirmed else _at_given(field, given_cm_min), given_cm_min)
    printed = min(field.printed[best], field.margin(best, field.spacing_mm == field.spacing_mm[best])) > READ_MARGIN
    if not (printed or (settled and read.source != "assumed")):
        return _assumed(strip, field, toco_rows)
    doubts = time_doubts.of_reading(strip, bpm, field, read.sure, read.changes_speed)
    return replace(read, warnings=read.warnings + doubts)


def time_from_span(strip: FoundStrip, bpm: Axis, span: tuple[float, float], given_cm_min: float | None) -> Timing:
    """`span` is a distance in pixels and its seconds, which a person gave."""
    pace = span[1] / span[0]
    guessed_cm_min = S_PER_MM_AT_1_CM_MIN * mm_per_row(strip, bpm) / pace
    speed = given_cm_min or min(USUAL_SPEEDS_CM_MIN, key=lambda usual: abs(np.log(guessed_cm_min / usual)))
    timing = Timing(_straight(strip, pace), S_PER_MM_AT_1_CM_MIN / pace / speed, speed, "given")
    # Clicked corners give no lines to measure by, but the clock needs none.
    odds = evidence.sequence_odds(strip.cues.stamps, pace * np.exp(SPAN_ERRORS))
    if odds.max() - odds[np.abs(SPAN_ERRORS) < SPAN_TOLERANCE].max() > SURE_MARGIN:
        return replace(timing, warnings=(time_doubts.SPAN_CONFLICT,))
    course = follow_clock(strip.cues, strip.extent.along, timing.px_per_mm, {speed: 0})
    return timing if course.breaks else replace(timing, stamps=course.stamps)


def _course(strip: FoundStrip, field: Hypotheses, index: int, steady: bool = False) -> Course:
    speed, px_per_mm = float(field.speed_cm_min[index]), strip.flat.columns.pitch / field.spacing_mm[index]
    others = {} if steady or speed not in SPEED_ODDS else dict.fromkeys(USUAL_SPEEDS_CM_MIN, -READ_MARGIN)
    course = follow_clock(strip.cues, strip.extent.along, float(px_per_mm), others | {speed: 0})
    # Another speed throughout has been weighed already, with more evidence than the course has.
    throughout = course.first_cm_min != speed and not course.changes_speed
    return _course(strip, field, index, steady=True) if throughout else course


def _followed(strip: FoundStrip, field: Hypotheses, index: int) -> Timing:
    course, right = _course(strip, field, index), strip.flat.right
    bends = tuple((x_px, time_s) for x_px, time_s in course.knots[1:] if x_px < right)
    axis = TimeAxis(strip.flat.left, right, 0, course.time_at(right), bends)
    sources: dict[SpeedSource, Signal] = {"printed": field.printed, "timestamps": field.stamps, "marks": field.marks}
    source: SpeedSource = next((name for name, odds in sources.items() if odds[index] > READ_MARGIN), "assumed")
    speed, changes = round(course.first_cm_min, 2), course.changes_speed
    # A change accounts for the other speeds, and is itself marked for review.
    margin = field.margin(index, field.spacing_mm != field.spacing_mm[index] if changes else True)
    rivals = _rivals_cm_min(field, index, speed) if margin < SURE_MARGIN and not changes else ()
    warnings = tuple(time_doubts.of_break(one, axis) for one in course.breaks or course.drift())
    return Timing(axis, course.px_per_mm, speed, source, margin, rivals, course.stamps, warnings, changes)


def _rivals_cm_min(field: Hypotheses, index: int, speed_cm_min: float) -> tuple[float, ...]:
    """The speeds that would give this strip the other lengths that are plausible, likeliest first."""
    plausible = field.unlike(index) & (field.odds > field.odds[index] - PLAUSIBLE_MARGIN) & (field.usual > -SURE_MARGIN)
    rivals = (speed_cm_min * field.pace[index] / field.pace)[plausible][np.argsort(-field.odds[plausible])]
    return tuple(dict.fromkeys(rivals.round(2).tolist()))[:MOST_RIVALS]


def _assumed(strip: FoundStrip, field: Hypotheses, toco_rows: Signal | None) -> Timing:
    odds = field.odds + (0 if toco_rows is None else evidence.contraction_odds(toco_rows, field.pace))
    usual = np.isin(field.speed_cm_min, USUAL_SPEEDS_CM_MIN) & (field.ruler == 0)
    best, *others = np.flatnonzero(usual)[np.argsort(-odds[usual])]
    speed = float(field.speed_cm_min[best])
    return Timing(
        _straight(strip, field.pace[best]),
        float(strip.flat.columns.pitch / field.spacing_mm[best]),
        speed,
        "assumed",
        field.margin(best),
        tuple(field.speed_cm_min[others].tolist()),
        _course(strip, field, best, steady=True).stamps[:1],
        (time_doubts.of_assumed_speed(speed),),
    )


def _at_given(field: Hypotheses, given_cm_min: float) -> int:
    return field.likeliest(field.at_speed(given_cm_min) & (field.ruler > -SURE_MARGIN))


def _with_speed_given(strip: FoundStrip, field: Hypotheses, own: int, given_cm_min: float) -> Timing:
    """The given speed holds. It is checked against the paper, which is followed where it changes from or to it."""
    timing = _followed(strip, field, own)
    best = field.likeliest()
    if not timing.changes_speed and field.unlike(own)[best] and field.odds[best] - field.odds[own] > SURE_MARGIN:
        straight = Timing(_straight(strip, field.pace[own]), timing.px_per_mm, given_cm_min, "given")
        return replace(straight, warnings=(time_doubts.of_given_speed(strip, field, given_cm_min),))
    spacing_is_sure = field.margin(own, field.at_speed(given_cm_min)) >= SURE_MARGIN
    doubts = () if spacing_is_sure else (time_doubts.of_spacing(strip, field, own),)
    return replace(timing, source="given", margin=np.inf, rivals_cm_min=(), warnings=timing.warnings + doubts)


def _straight(strip: FoundStrip, pace: float) -> TimeAxis:
    return TimeAxis(strip.flat.left, strip.flat.right, 0, float((strip.flat.right - strip.flat.left) * pace))
