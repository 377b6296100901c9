"""Which strips belong to one recording. Two patients' strips that are joined as one make a plausible wrong reading."""

import colorsys
from dataclasses import dataclass

import numpy as np

from fhrcore.recording import Signal
from stripscan.calibration.clock import CLOCK_TOLERANCE_S
from stripscan.calibration.heights import Heights
from stripscan.grid.rectify import NOMINAL_PX_PER_MM
from stripscan.layout.strips import FoundStrip
from stripscan.scan import Axis
from stripscan.tracing.path import Trace
from stripscan.tracing.traces import Traces

SAME_TINT, GREY_TINT = 0.2, 0.06
SAME_SIZE, SAME_PITCH = 0.15, 0.12
"""Logarithms of ratios."""
END_PX = 6 * NOMINAL_PX_PER_MM
LEVEL_STEP_BPM, END_STEP_BPM, END_STEP_TOCO = 25, 25, 30
LONGEST_PAUSE_S = 3 * 3600
HUES = ("red", "orange", "green", "green", "blue", "red")


@dataclass(frozen=True, eq=False)
class Traced:
    """A strip whose heights are settled and whose ink has been followed."""

    strip: FoundStrip
    heights: Heights
    traces: Traces

    @property
    def px_per_bpm(self) -> float:
        return 1 / abs(self.heights.bpm.per_px)

    @property
    def column_bpm(self) -> float:
        """The distance between the vertical lines, in a unit that does not depend on the picture's size."""
        return self.strip.flat.columns.pitch / self.px_per_bpm


def paper_key(traced: Traced) -> str:
    """Equal for scans of the same kind of paper."""
    bpm, tint = traced.heights.bpm, traced.strip.stationery.tint
    hue = colorsys.rgb_to_hsv(*(0.5 - tint).clip(0, 1))[0]
    colour = "grey" if np.linalg.norm(tint) < GREY_TINT else HUES[round(hue * len(HUES)) % len(HUES)]
    return (
        f"{bpm.low:g}-{bpm.high:g} {colour} {len(traced.strip.flat.fhr_rows)}x{round(3 * np.log2(traced.column_bpm))}"
    )


def same_colour(one: FoundStrip, other: FoundStrip) -> bool:
    return bool(np.linalg.norm(one.stationery.tint - other.stationery.tint) < SAME_TINT)


def other_paper(one: Traced, other: Traced) -> bool:
    """A picture may lack one end of the scale, and may hide the thinner lines."""
    first, second = one.heights.bpm, other.heights.bpm
    if not same_colour(one.strip, other.strip) or (first.low != second.low and first.high != second.high):
        return True
    size, other_size = (traced.px_per_bpm * traced.strip.flat.page_px for traced in (one, other))
    if one.strip.page == other.strip.page and abs(np.log(size / other_size)) > SAME_SIZE:
        return True
    if one.strip.minutes or other.strip.minutes:
        return False
    return bool(np.abs(abs(np.log(one.column_bpm / other.column_bpm)) - np.log([1, 2])).min() > SAME_PITCH)


def what_differs(earlier: Traced, later: Traced, passed_s: float | None, overlapping: bool) -> str | None:
    """Why the later strip seems to begin another recording, if it does. `passed_s` is the clock's time between them."""
    if overlapping:
        return None
    if other_paper(earlier, later):
        return "paper"
    if passed_s is not None:
        return None if -CLOCK_TOLERANCE_S < passed_s < LONGEST_PAUSE_S else "printed times"
    if later.strip.after_seam:
        return "paper"
    return "levels" if _levels_differ(earlier, later) else None


def _levels_differ(earlier: Traced, later: Traced) -> bool:
    rates = [_values(traced.traces.fhr, traced.heights.bpm) for traced in (earlier, later)]
    if not all(map(len, rates)):
        return False
    if abs(np.median(rates[0]) - np.median(rates[1])) > LEVEL_STEP_BPM:
        return True
    tocos = [_values(traced.traces.toco, traced.heights.toco) for traced in (earlier, later)]
    # Where paper lies between two pieces, their ends need not meet.
    return not later.strip.gap_px and (_step(*rates) > END_STEP_BPM or _step(*tocos) > END_STEP_TOCO)


def _values(trace: Trace | None, axis: Axis | None) -> Signal:
    return axis.value_at(trace.rows[~np.isnan(trace.rows)]) if trace and axis else np.empty(0)


def _step(earlier: Signal, later: Signal) -> float:
    """How far apart the ranges of the two ends lie."""
    if not (len(earlier) and len(later)):
        return 0
    tail, head = earlier[-END_PX:], later[:END_PX]
    return float(max(tail.min() - head.max(), head.min() - tail.max()))
