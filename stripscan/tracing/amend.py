"""Apply a person's erasures and guides to the traces of a strip."""

from dataclasses import replace

import numpy as np

from stripscan.corrections import Channel, Corrections, Guide
from stripscan.grid.lattice import Lattice
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.imaging.contrast import darkness
from stripscan.ink.runs import Runs, group_pixels, joined
from stripscan.layout.strips import FoundStrip
from stripscan.tracing.path import Trace, as_trace, best_path
from stripscan.tracing.traces import Traces

GUIDE_REACH_PX = 4 * NOMINAL_PX_PER_MM
PLAIN_INK_DARKNESS = 45
PLAIN_INK_BELIEF = (0.25, 0.45)
"""Ink that the network did not take for trace counts near a guide, but for less than ink that it did."""
GUIDED_CONFIDENCE = 0.8
SAME_INK_PX = NOMINAL_PX_PER_MM
GRID_SAMPLE_PX = 50 * NOMINAL_PX_PER_MM


def amend(traces: Traces, strip: FoundStrip, index: int, corrections: Corrections) -> Traces:
    flat = strip.flat

    def amended(trace: Trace, channel: Channel, rows: Lattice, ink: Runs) -> Trace:
        for erasure in corrections.erasures:
            if (erasure.strip, erasure.channel) == (index, channel):
                start, end = sorted(_columns(flat, np.array([erasure.start_along, erasure.end_along])))
                trace = _replaced(trace, start, end, ink[np.empty(0, np.intp)])
        for guide in corrections.guides:
            if (guide.strip, guide.channel) == (index, channel) and len(guide.points) > 1:
                trace = _guided(trace, guide, flat, rows, ink)
        return trace

    fhr = amended(traces.fhr, "fhr", flat.fhr_rows, strip.ink.hearts)
    toco = amended(traces.toco, "toco", flat.toco_rows, strip.ink.toco) if traces.toco and flat.toco_rows else None
    return replace(traces, fhr=fhr, second=_apart_from(traces.second, fhr, traces.fhr), toco=toco)


def _apart_from(second: Trace | None, guided: Trace, unguided: Trace) -> Trace | None:
    """Ink that a guide has claimed for the fetus is no longer a second heart's, which could pass for the mother's."""
    if second is None:
        return None
    claimed = (np.abs(second.rows - guided.rows) < SAME_INK_PX) & ~(np.abs(unguided.rows - guided.rows) < SAME_INK_PX)
    rows = np.where(claimed, np.nan, second.rows)
    if np.isnan(rows).all():
        return None
    return replace(
        second, rows=rows, confidence=second.confidence * ~claimed, runs=second.runs[~claimed[second.runs.column]]
    )


def _columns(flat: FlatStrip, along: np.ndarray) -> np.ndarray:
    return np.round(flat.left + np.clip(along, 0, 1) * (flat.right - flat.left)).astype(int)


def _guided(trace: Trace, guide: Guide, flat: FlatStrip, rows: Lattice, ink: Runs) -> Trace:
    along, up = np.array(sorted(guide.points)).T
    columns = _columns(flat, along)
    start, end = int(columns[0]), int(columns[-1])
    line = np.interp(np.arange(len(trace.rows)), columns, rows.positions[-1] - up * rows.length)
    candidates = joined([ink[(ink.column >= start) & (ink.column <= end)], _plain_ink(flat, start, end)])
    near = candidates[np.abs(candidates.centre - line[candidates.column]) < GUIDE_REACH_PX]
    return _replaced(trace, start, end, near[best_path(near)])


def _plain_ink(flat: FlatStrip, start: int, end: int) -> Runs:
    """Whatever is dark once the grid, which is the same all along each row and column, is taken away."""
    left = max(start - GRID_SAMPLE_PX, 0)
    coloured = darkness(flat.picture[:, left : end + GRID_SAMPLE_PX])
    dark = coloured.mean(axis=2)
    grid = np.maximum(np.median(dark, axis=0), np.median(dark, axis=1, keepdims=True))
    excess = (dark - grid)[:, start - left : end + 1 - left].T
    column, row = np.nonzero(excess > PLAIN_INK_DARKNESS)
    belief = np.interp(excess[column, row], (PLAIN_INK_DARKNESS, 200), PLAIN_INK_BELIEF)
    return group_pixels(column + start, row, belief, excess[column, row], coloured[row, column + start - left])


def _replaced(trace: Trace, start: int, end: int, runs: Runs) -> Trace:
    """With these runs, which a person has vouched for, in place of all that was between two columns."""
    width = len(trace.rows)
    inside = (np.arange(width) >= start) & (np.arange(width) <= end)
    new = as_trace(runs, runs[np.empty(0, np.intp)], width)
    return Trace(
        np.where(inside, new.rows, trace.rows),
        np.where(inside, GUIDED_CONFIDENCE * ~np.isnan(new.rows), trace.confidence),
        np.where(inside, 0, trace.passed_over),
        joined([trace.runs[~inside[trace.runs.column]], runs]),
        np.where(inside, 0, trace.risk),
    )
