"""Settle the time axis of each strip: how many seconds lie between two vertical lines.

That takes the paper's speed and the distance between its lines, or else two time stamps.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fhrcore.clock import DAY_S
from stripscan.layout.strips import FoundStrip
from stripscan.scan import MM_PER_INCH, Axis, ScanWarning, SpeedSource

LINE_SPACINGS_MM = np.array([1.25, 2.5, 5, 10, 20, 30, 50])
USUAL_SPEEDS_CM_MIN = np.array([1, 2, 3])
ROUND_SECONDS = np.array([2.5, 5, 7.5, 10, 15, 20, 30, 40, 60, 90, 120, 150, 180, 300, 600])
US_MM_PER_BPM, EUROPEAN_MM_PER_BPM, OTHER_PANEL_MM = 1 / 3, 1 / 2, 75
STRETCH_TOLERANCE = 1.22
DPI_TOLERANCE = 1.03
STAMP_TOLERANCE = 1.05
MIN_STAMP_DISTANCE_PX = 200


@dataclass(frozen=True)
class Timing:
    s_per_px: float
    px_per_mm: float
    speed_cm_min: float
    source: SpeedSource
    warnings: tuple[ScanWarning, ...] = ()


def calibrate_time(strip: FoundStrip, bpm: Axis, others: list[FoundStrip], given: float | None) -> Timing:
    """`others` are the strips of the same recording, nearest first, whose speed serves if this one shows none."""
    flat = strip.flat
    if strip.minutes is not None:
        s_per_px, px_per_mm = 60 * strip.minutes / (flat.right - flat.left), 1 / _mm_per_row(strip, bpm)
        likeliest, _ = _nearest(6 / s_per_px / px_per_mm, USUAL_SPEEDS_CM_MIN)
        return Timing(s_per_px, px_per_mm, given or likeliest, "given")

    spacing_mm, spacing_sure = _line_spacing(strip, bpm)
    px_per_mm = flat.columns.pitch / spacing_mm
    speed, source, warnings = _stated_speed(strip, others, given)
    if not given and _rests_on_one_poor_reading([strip, *others]):
        message = (
            "The print that gives the paper speed is hard to read. Check the minutes on the overlay, "
            "and pass --speed to confirm or correct it."
        )
        warnings.append(ScanWarning("speed_uncertain", message))
    between_lines_s = _stamped_seconds(strip)
    if between_lines_s is None and not (speed and spacing_sure):
        between_lines_s = _borrowed_seconds(strip, others)
    if between_lines_s is not None:
        by_stamps = 6 * spacing_mm / between_lines_s
        if speed is None:
            if round(by_stamps, 2) not in USUAL_SPEEDS_CM_MIN and len(_stamp_pairs(strip)) < 2:
                message = f"Two time stamps give an unusual {by_stamps:.2g} cm/min. Check the minutes on the overlay."
                warnings.append(ScanWarning("speed_unusual", message))
            s_per_px = between_lines_s / flat.columns.pitch
            return Timing(s_per_px, px_per_mm, round(by_stamps, 2), "timestamps", tuple(warnings))
        if _ratio(speed, by_stamps) > STAMP_TOLERANCE and not spacing_sure and source == "printed":
            s_per_px = between_lines_s / flat.columns.pitch
            return Timing(s_per_px, 6 / speed / s_per_px, speed, "timestamps", tuple(warnings))
        if _ratio(speed, by_stamps) > STAMP_TOLERANCE:
            message = (
                f"The time stamps suggest {by_stamps:.2g} cm/min, but the {source} speed of {speed:g} cm/min was used. "
                "Check the minutes on the overlay against the printed times."
            )
            warnings.append(ScanWarning("speed_conflict", message))
    elif speed is not None and not spacing_sure:
        message = (
            f"The picture is stretched or the paper unusual, so the vertical lines, taken as {spacing_mm:g} mm apart, "
            "may give the wrong times. Check the minutes on the overlay."
        )
        warnings.append(ScanWarning("line_spacing_uncertain", message))
    if speed is None:
        speed, source = 3 if _is_us_paper(bpm) else 1, "assumed"
        message = (
            f"The paper speed is not legible, so {speed} cm/min was assumed. Every duration depends on it: "
            "pass --speed to confirm or correct it."
        )
        warnings.append(ScanWarning("speed_assumed", message))
    return Timing(6 / speed / px_per_mm, px_per_mm, speed, source, tuple(warnings))


def _stated_speed(
    strip: FoundStrip, others: list[FoundStrip], given: float | None
) -> tuple[float | None, SpeedSource, list[ScanWarning]]:
    printed = Counter(strip.captions.speeds_cm_min)
    if not printed and _stamped_seconds(strip) is None:
        printed = Counter(speed for other in others for speed in other.captions.speeds_cm_min)
    speed = given or (printed.most_common(1)[0][0] if printed else None)
    warnings = []
    if set(printed) - {speed}:
        shown = " and ".join(f"{value:g}" for value in sorted(printed))
        advice = "Check the speed" if given else "If the speed changed, digitize each part by itself"
        message = f"The paper says {shown} cm/min, and {speed:g} cm/min was used. {advice}."
        warnings.append(ScanWarning("speed_conflict", message))
    return speed, "given" if given else "printed", warnings


def _is_us_paper(bpm: Axis) -> bool:
    return (bpm.low == 30 and bpm.high > 210) or bpm.high == 240


def _mm_per_row(strip: FoundStrip, bpm: Axis) -> float:
    """A guess at the size of a pixel, from the usual heights of paper."""
    if _is_us_paper(bpm):
        return abs(bpm.per_px) * US_MM_PER_BPM
    if bpm.low == 50:
        return abs(bpm.per_px) * EUROPEAN_MM_PER_BPM
    return OTHER_PANEL_MM / strip.flat.fhr_rows.length


def _line_spacing(strip: FoundStrip, bpm: Axis) -> tuple[float, bool]:
    """The mm between vertical lines, and whether that is sure. The file's dpi counts only where the paper agrees."""
    flat = strip.flat
    if strip.dpi:
        mm_per_px = flat.page_px / strip.dpi * MM_PER_INCH
        spacing_mm, misfit = _nearest(flat.columns.pitch * mm_per_px, LINE_SPACINGS_MM)
        plausible = _ratio(mm_per_px, _mm_per_row(strip, bpm)) < 1.4
        if misfit < DPI_TOLERANCE and plausible:
            return spacing_mm, True
    spacing_mm, misfit = _nearest(flat.columns.pitch * _mm_per_row(strip, bpm), LINE_SPACINGS_MM)
    return spacing_mm, misfit < STRETCH_TOLERANCE


def _stamped_seconds(strip: FoundStrip) -> float | None:
    """The round number of seconds between vertical lines that most pairs of time stamps give, if they do."""
    counts = [*Counter(seconds for seconds, _ in _stamp_pairs(strip)).most_common(2), (None, 0), (None, 0)]
    return counts[0][0] if counts[0][1] > counts[1][1] else None


def _stamp_pairs(strip: FoundStrip) -> list[tuple[float, bool]]:
    """The seconds between vertical lines by each pair that gives a round number, and whether both were clear.

    A stamp that was read twice counts once.
    """
    found = {}
    for first, second in combinations(strip.captions.stamps, 2):
        if second.x_px - first.x_px > MIN_STAMP_DISTANCE_PX and second.clock_s != first.clock_s:
            spaces = (second.x_px - first.x_px) / strip.flat.columns.pitch
            seconds, misfit = _nearest((second.clock_s - first.clock_s) % DAY_S / spaces, ROUND_SECONDS)
            if misfit < STAMP_TOLERANCE:
                found[first.clock_s, second.clock_s] = seconds, first.sure and second.sure
    return list(found.values())


def _rests_on_one_poor_reading(strips: list[FoundStrip]) -> bool:
    """One misread digit can double every duration, so a speed must be read clearly, or twice."""
    clear: list[bool] = []
    for strip in strips:
        clear += [sure for _, sure in _stamp_pairs(strip)]
        clear += [strip.captions.speed_sure] * len(strip.captions.speeds_cm_min)
        if len(clear) > 1:
            break
    return clear == [False]


def _borrowed_seconds(strip: FoundStrip, others: list[FoundStrip]) -> float | None:
    for other in others:
        seconds = _stamped_seconds(other)
        if seconds and _ratio(other.flat.columns.pitch, strip.flat.columns.pitch) < STRETCH_TOLERANCE:
            return seconds
    return None


def _ratio(one: float, other: float) -> float:
    return max(one / other, other / one)


def _nearest(value: float, choices: np.ndarray) -> tuple[float, float]:
    """The nearest choice, and by what factor it is off."""
    choice = float(choices[np.abs(np.log(choices / value)).argmin()])
    return choice, _ratio(choice, value)
