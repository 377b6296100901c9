"""The evidence for believing a strip's trace, and the warnings where it falls short."""

import numpy as np
from scipy import ndimage

from fhrcore.events import long_runs, runs
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, SIDE_MARGIN_PX, FlatStrip
from stripscan.ink.find import Ink
from stripscan.ink.runs import CLEAR_BELIEF
from stripscan.scan import MM_PER_INCH, SURE_CONFIDENCE, Axis, ScanWarning
from stripscan.tracing import toco_doubts
from stripscan.tracing.evidence import paper_light
from stripscan.tracing.other_ink import tinted
from stripscan.tracing.path import Trace
from stripscan.tracing.resample import Samples
from stripscan.tracing.risk import at_risk
from stripscan.tracing.traces import Traces

MM = NOMINAL_PX_PER_MM
MOST_STRAY_PX, MOST_MISSED_PX = 1.75 * MM, 9 * MM
DOUBT_SHARE, UNSURE_WINDOW_PX, FAINT_BELIEF = 0.5, 60 * MM, 0.2
"""A stretch is doubtful when this share of its columns is."""
LEAST_COVERED_PX, COVER_REACH_PX, BROAD_PX = 10 * MM, 3 * MM, 4
COVERED_SHARE = 0.06
"""Of the strip: so much counts even in small pieces."""
COVER_LIGHT, DEEPEST_SHADOW = 0.6, 0.5
"""Shares of the paper's light."""
LOST_LINES, LOST_WINDOW_PX = 0.2, 15 * MM
BLANK_WINDOW_PX = 6 * MM
"""So much with neither lines nor trace may be the space between two pieces, and no time at all."""
UNMEASURED_PX = 25 * MM
"""How far the time axis may be carried on past the last vertical line that was seen."""
INKED_MARGIN_SHARE, LEAST_OVERRUN_PX, OVERRUN_SHARE = 0.8, 3 * MM, 0.015
"""A trace past the grid's end counts if it fills the margin, or is so long and such a share of the strip."""
MIN_FOUND_SHARE = 0.5
MIN_PX_PER_MM = 2.4
MATERNAL_BPM, MATERNAL_MARGIN_BPM = 120, 15
SWAPPED_S, SWAPPED_SHARE = 60, 0.8
"""Where the second heart is well above the first for most of so long, they may have changed places at a crossing."""


def column_confidence(flat: FlatStrip, trace: Trace) -> Signal:
    """The trace's own confidence, halved where the grid that measures it is lost."""
    return np.where(_grid_lost(flat), 0.5, 1) * trace.confidence


def strip_warnings(
    flat: FlatStrip, ink: Ink, traces: Traces, time: Axis, toco: Axis | None, toco_missed: bool = False
) -> list[ScanWarning]:
    trace = traces.fhr
    seen = ~np.isnan(trace.rows)
    concerns = (
        (
            "trace_uncertain",
            at_risk(trace, MOST_STRAY_PX, MOST_MISSED_PX) | _mostly_unsure(trace) | _covered(flat, trace),
            "The heart rate trace is faint, covered, or hard to tell from other ink, at {minutes}.",
        ),
        (
            "toco_uncertain",
            toco_doubts.doubted(traces.toco, toco, seen) if traces.toco and toco else np.zeros_like(seen),
            "The contraction trace is missing, faint or hard to tell from other ink, at {minutes}.",
        ),
        (
            "grid_lost",
            _grid_lost(flat) & ndimage.maximum_filter1d(seen, LOST_WINDOW_PX) | _blank_between(flat, seen),
            "The grid could not be followed, so rates and times may be off, at {minutes}.",
        ),
    )
    warnings = [ScanWarning(code, text, spans_s=_spans(mask, time)) for code, mask, text in concerns if mask.any()]
    if _runs_past_ends(flat, ink, trace):
        message = "The trace runs on past the end of the grid that was found, so part of the strip is left out."
        warnings.append(ScanWarning("trace_beyond_grid", message))
    if traces.toco is None and (toco_missed or toco_doubts.panel_missed(flat, ink)):
        message = (
            "The paper goes on below the heart rate, but no panel of contractions was found, so they are left out. "
            "If the scan shows that panel, click the grid's corners in `stripscan view`."
        )
        warnings.append(ScanWarning("toco_uncertain", message))
    if traces.twin_offset_bpm:
        warnings.append(_twin_offset(traces))
    return warnings


def _twin_offset(traces: Traces) -> ScanWarning:
    offset = traces.twin_offset_bpm
    said = f"The print says that a twin's heart rate is drawn {abs(offset):g} bpm too {'high' if offset > 0 else 'low'}"
    if traces.second is None:
        return ScanWarning(
            "twin_offset", f"{said}, but only one trace was found. It was read as drawn; check whose it is."
        )
    channel = "FHR1" if traces.offsets_bpm[0] else "FHR2"
    return ScanWarning("twin_offset", f"{said}. {channel} was taken for that twin, and corrected; check that it is.")


def recording_warnings(samples: Samples, px_per_mm: float, told_by_ink: bool) -> list[ScanWarning]:
    warnings = []
    found = float(np.mean(~np.isnan(samples.fhr)))
    if found < MIN_FOUND_SHARE:
        message = (
            f"A heart rate was found on only {found:.0%} of the strip. "
            "Check on the overlay that the rest is blank, not faded."
        )
        warnings.append(ScanWarning("trace_sparse", message))
    if px_per_mm < MIN_PX_PER_MM:
        message = (
            f"The picture has only about {MM_PER_INCH * px_per_mm:.0f} dpi, which blurs the trace. "
            "Scan at 200 dpi or more if you can."
        )
        warnings.append(ScanWarning("low_resolution", message))
    if not np.isnan(samples.second).all():
        warnings.append(_second_heart(samples, told_by_ink))
    return warnings


def _second_heart(samples: Samples, told_by_ink: bool) -> ScanWarning:
    first, second = np.nanmedian(samples.fhr), np.nanmedian(samples.second)
    above = (samples.second > samples.fhr + MATERNAL_MARGIN_BPM).astype(float)
    swapped = ndimage.uniform_filter1d(above, SWAPPED_S * SAMPLE_RATE_HZ, mode="constant").max() > SWAPPED_SHARE
    maternal = bool(told_by_ink and second < min(MATERNAL_BPM, first - MATERNAL_MARGIN_BPM) and not swapped)
    rule = "darker" if told_by_ink else "higher"
    whose = "probably the mother's" if maternal else "a twin's or the mother's; check which is which on the overlay"
    message = (
        f"There are two heart rates. The {rule} one, about {first:.0f} bpm, is FHR1. "
        f"The other, about {second:.0f} bpm, is {whose}. It is kept apart as FHR2, which --channel fhr2 analyses."
    )
    return ScanWarning("second_heart_rate", message, needs_review=not maternal)


def _mostly_unsure(trace: Trace) -> Mask:
    """The long stretches in which the trace is unsure, or is missing although there is ink that could be it.

    This holds whatever the scrutiny says, which knows only the mistakes that are made on rendered paper.
    """
    doubtful = np.where(np.isnan(trace.rows), trace.passed_over > FAINT_BELIEF, trace.confidence < SURE_CONFIDENCE)
    dense = ndimage.uniform_filter1d(doubtful.astype(float), UNSURE_WINDOW_PX) > DOUBT_SHARE
    return np.asarray(ndimage.maximum_filter1d(dense, UNSURE_WINDOW_PX // 2))


def _covered(flat: FlatStrip, trace: Trace) -> Mask:
    """The gaps in which something broad lies just where the trace would be: a marker, bold writing or a blot."""
    seen, covered = trace.runs.column, np.zeros(len(trace.rows), bool)
    if not len(seen):
        return covered
    gaps = np.isnan(trace.rows)
    gaps[: round(flat.left)] = gaps[round(flat.right) :] = False
    columns = np.flatnonzero(long_runs(gaps, BROAD_PX))
    if len(columns) < LEAST_COVERED_PX:
        return covered
    level = np.interp(columns, seen, ndimage.median_filter(trace.runs.centre, COVER_REACH_PX)).round().astype(int)
    rows = np.clip(level + np.arange(-COVER_REACH_PX, COVER_REACH_PX)[:, None], 0, len(flat.picture) - 1)
    light = flat.picture[rows, columns] / paper_light(flat, slice(None))[rows]
    light /= np.percentile(light, 90, axis=0).mean(axis=1, keepdims=True).clip(DEEPEST_SHADOW, 1)
    broad = ndimage.binary_opening(light.min(axis=2) < COVER_LIGHT, np.ones((BROAD_PX, BROAD_PX)))
    covered[columns] = broad.any(axis=0)
    dense = ndimage.uniform_filter1d(covered.astype(float), 2 * LEAST_COVERED_PX) > DOUBT_SHARE
    if covered.sum() > COVERED_SHARE * (flat.right - flat.left):
        dense = covered
    return np.asarray(ndimage.maximum_filter1d(dense, 2 * LEAST_COVERED_PX))


def _runs_past_ends(flat: FlatStrip, ink: Ink, trace: Trace) -> bool:
    """Whether the heart rate carries on through a side margin, where the grid was thought to have ended."""
    hearts, (top, bottom) = ink.hearts, flat.fhr_rows.positions[[0, -1]]
    hearts = hearts[(hearts.belief > CLEAR_BELIEF) & (hearts.centre > top) & (hearts.centre < bottom)]
    clear = np.unique(hearts.column[tinted(hearts, trace.runs) < 1] if len(trace.runs) else hearts.column)
    beyond = (clear[outside] for outside in (clear < flat.left, clear > flat.right))
    limit_px = np.clip(OVERRUN_SHARE * (flat.right - flat.left), LEAST_OVERRUN_PX, INKED_MARGIN_SHARE * SIDE_MARGIN_PX)
    return any(len(columns) > limit_px for columns in beyond)


def _grid_lost(flat: FlatStrip) -> Mask:
    columns = np.arange(len(flat.lines_seen))
    first, last = flat.columns.positions[[0, -1]]
    unmeasured = (columns < first - UNMEASURED_PX) | (columns > last + UNMEASURED_PX)
    inside = (columns > flat.left) & (columns < flat.right)
    return long_runs(inside & (flat.lines_seen < LOST_LINES), LOST_WINDOW_PX) | inside & unmeasured


def _blank_between(flat: FlatStrip, seen: Mask) -> Mask:
    blank = ndimage.binary_fill_holes(seen) & ~seen & (flat.lines_seen < LOST_LINES)
    return long_runs(blank, BLANK_WINDOW_PX)


def _spans(mask: Mask, time: Axis) -> tuple[tuple[float, float], ...]:
    starts, ends = (np.clip(time.value_at(edges), time.low, time.high).round(1).tolist() for edges in runs(mask))
    return tuple(zip(starts, ends, strict=True))
