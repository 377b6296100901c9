"""Follow the clock along one strip, through changes of speed and stops of the recorder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from stripscan.calibration.evidence import CUT_MINUTE_S, breaking_odds, reading_odds, slip_s, step_odds
from stripscan.calibration.ruler import S_PER_MM_AT_1_CM_MIN
from stripscan.printed.captions import CLEAR_CHANCE, Speed, Stamp
from stripscan.printed.cues import Cues

CHANGE_ODDS, STOP_ODDS, LOST_ODDS = -4.8, -4.9, -5.2
"""Each is a little less than one clear reading is worth, so that the last stamp of a strip can show a break, while a
stamp between two that agree is taken as misread."""
SHORTEST_BREAK_S, LONGEST_STOP_S = 100, 6 * 3600
FEED_TOLERANCE = 0.03
"""How far a printer's speed may be from its setting."""
READINGS_TRIED, COURSES_KEPT = 3, 12
SHORTEST_PIECE_PX = 16


@dataclass(frozen=True)
class Break:
    """What happened between two columns. The clock is `lost` where it goes back, or too far on for a stop."""

    kind: Literal["change", "stop", "lost"]
    from_px: float
    to_px: float
    stopped_s: float = 0
    speed_cm_min: float = 0


@dataclass(frozen=True)
class Course:
    """One account of a strip: its knots, each a column and its seconds, and the speed after the last of them.

    `stamps` are those believed, each with the time of day that it was taken for.
    """

    px_per_mm: float
    first_cm_min: float
    speed_cm_min: float
    knots: tuple[tuple[float, float], ...]
    odds: float = 0
    stamps: tuple[tuple[Stamp, float], ...] = ()
    breaks: tuple[Break, ...] = ()
    confirmed_px: float = 0
    """Up to here the speed is known to hold."""

    @property
    def changes_speed(self) -> bool:
        return any(one.kind == "change" for one in self.breaks)

    def pace(self, speed_cm_min: float | None = None) -> float:
        return S_PER_MM_AT_1_CM_MIN / (speed_cm_min or self.speed_cm_min) / self.px_per_mm

    def time_at(self, x_px: float) -> float:
        """Beyond the last knot."""
        return self.knots[-1][1] + (x_px - self.knots[-1][0]) * self.pace()

    def drift(self) -> list[Break]:
        """The whole of a clock that keeps in step from stamp to stamp, but not from the first to the last."""
        if len(self.stamps) < 3:
            return []
        (first, first_s), (last, last_s) = self.stamps[0], self.stamps[-1]
        paper_s = _paper_s(self, first.x_px, last.x_px)
        in_step = abs(slip_s(last_s - first_s, paper_s)) < SHORTEST_BREAK_S + FEED_TOLERANCE * paper_s
        return [] if in_step else [Break("lost", first.x_px, last.x_px)]

    def bent(self, x_px: float, speed_cm_min: float, stopped_s: float = 0) -> "Course":
        x_px = max(x_px, self.knots[-1][0] + SHORTEST_PIECE_PX)
        knots = dict.fromkeys([(x_px, self.time_at(x_px)), (x_px, self.time_at(x_px) + stopped_s)])
        return replace(self, knots=(*self.knots, *knots), speed_cm_min=speed_cm_min)


def follow_clock(cues: Cues, ends_px: tuple[float, float], px_per_mm: float, speeds: dict[float, float]) -> Course:
    """The likeliest course. `speeds` has the odds of each speed at which the strip may run."""
    left, right = ends_px
    courses = [Course(px_per_mm, speed, speed, ((left, 0),), odds, confirmed_px=left) for speed, odds in speeds.items()]
    stamps, printed = {stamp.x_px: stamp for stamp in cues.stamps}, {speed.x_px: speed for speed in cues.speeds}
    for x_px in sorted(stamps.keys() | printed.keys()):
        may_bend = left + SHORTEST_PIECE_PX < x_px < right - SHORTEST_PIECE_PX
        further = [
            _with_caption(option, printed.get(x_px))
            for course in courses
            for option in _options(course, x_px, stamps.get(x_px), printed.get(x_px), list(speeds) * may_bend)
        ]
        further.sort(key=lambda course: -course.odds)
        alike = {(course.speed_cm_min, course.stamps[-1:]): course for course in reversed(further)}
        courses = sorted(alike.values(), key=lambda course: -course.odds)[:COURSES_KEPT]
    return max(courses, key=lambda course: course.odds)


def _with_caption(course: Course, printed: Speed | None) -> Course:
    if printed is None or not (chance := printed.chances.get(course.speed_cm_min, 0)):
        return course
    confirmed_px = printed.x_px if chance > 0.5 else course.confirmed_px
    return replace(course, odds=course.odds + float(reading_odds(chance)), confirmed_px=confirmed_px)


def _options(
    course: Course, x_px: float, stamp: Stamp | None, printed: Speed | None, speeds: list[float]
) -> Iterator[Course]:
    """Each way to go on past a caption."""
    named = [speed for speed in speeds if printed and printed.chances.get(speed, 0) > CLEAR_CHANCE]
    changed = [_changed(course, x_px, speed, x_px) for speed in named if speed != course.speed_cm_min]
    yield course
    yield from changed
    if stamp is None:
        return
    for time_s, chance in list(zip(stamp.times_s.tolist(), stamp.chances, strict=True))[:READINGS_TRIED]:
        for option in (course, *changed):
            if not option.stamps:
                yield _stamped(option, stamp, time_s, float(np.log(chance)))
            else:
                last, last_s = course.stamps[-1]
                mean_pace = _paper_s(course, last.x_px, x_px) / (x_px - last.x_px)
                fit = step_odds(time_s - last_s, x_px - last.x_px, mean_pace)
                yield _stamped(option, stamp, time_s, float(fit + reading_odds(chance)))
    if speeds and (course.stamps[1:] or any(earlier.clear for earlier, _ in course.stamps)):
        yield from _broken(course, changed, stamp, named or speeds)


def _broken(course: Course, changed: list[Course], stamp: Stamp, speeds: list[float]) -> Iterator[Course]:
    """The ways in which a stamp can be out of step."""
    (last, last_s), x_px, time_s = course.stamps[-1], stamp.x_px, float(stamp.times_s[0])
    ahead_s = float(slip_s(time_s - last_s, _paper_s(course, last.x_px, x_px)))
    gain = breaking_odds(stamp)
    for speed in speeds:
        if speed != course.speed_cm_min and abs(ahead_s) > CUT_MINUTE_S:
            at_px = x_px - ahead_s / (slower := course.pace(speed) - course.pace())
            if course.confirmed_px - CUT_MINUTE_S / abs(slower) < at_px < x_px:
                yield _stamped(_changed(course, max(at_px, course.confirmed_px), speed, x_px), stamp, time_s, gain)
    if abs(ahead_s) < SHORTEST_BREAK_S:
        return
    for option in (course, *changed):
        # A monitor prints the time when it starts again, so the stop is put at the later stamp.
        if stop := 0 < ahead_s < LONGEST_STOP_S:
            option = option.bent(x_px, option.speed_cm_min, ahead_s)
        broken = Break("stop" if stop else "lost", last.x_px, x_px, ahead_s)
        option = replace(option, breaks=(*option.breaks, broken))
        yield _stamped(option, stamp, time_s, gain + (STOP_ODDS if stop else LOST_ODDS))


def _paper_s(course: Course, from_px: float, to_px: float) -> float:
    """The time that the paper took between two columns."""
    columns, times = np.array(
        [*course.knots, (end_px := max(to_px, course.knots[-1][0]) + 1, course.time_at(end_px))]
    ).T
    return float(np.diff(np.interp([from_px, to_px], columns, times))[0])


def _changed(course: Course, at_px: float, speed_cm_min: float, seen_px: float) -> Course:
    change = Break("change", course.confirmed_px, seen_px, speed_cm_min=speed_cm_min)
    return replace(course.bent(at_px, speed_cm_min), odds=course.odds + CHANGE_ODDS, breaks=(*course.breaks, change))


def _stamped(course: Course, stamp: Stamp, time_s: float, odds: float) -> Course:
    confirmed_px = stamp.x_px if course.stamps else course.confirmed_px
    return replace(course, odds=course.odds + odds, stamps=(*course.stamps, (stamp, time_s)), confirmed_px=confirmed_px)
