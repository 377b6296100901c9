"""Follow the TOCO trace, whose pen never lifts, past heavy lines, print and a trace of fetal movements."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask, Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.imaging.box import Box
from stripscan.ink.runs import Runs
from stripscan.scan import SURE_CONFIDENCE, Axis
from stripscan.tracing.path import Trace, as_trace, best_path, is_level, steps_apart
from stripscan.tracing.two_traces import APART_PX, RULED_PX, find_pair, lower_of, on_ruled_line

JUMP_COST = 12
"""A piece that is not joined to the rest must be some millimetres long to be worth the leap."""
LONGEST_BRIDGE_PX = 5 * MM
LEAP_PX, SHORTEST_SURE_PIECE_PX = 4 * MM, 25 * MM
STEEPEST_SLOPE = 4
"""Rows in a column, on the side of a contraction that is hidden for a little."""
AT_LIMIT_PX, LONGEST_CROSSING_PX, HIDDEN_CONFIDENCE = MM / 2, 12 * MM, 0.6
SPIKE_FEET, FEWEST_SPIKES, FEET_SPREAD = (50, 87), 4, 5
"""In units of TOCO: where the marked parts of an actogram's spikes begin, all at about one level."""
FLOOR_BELOW_FEET = (5, 20)
FLOOR_SHARE = 0.21
"""Of its belief, for ink on an actogram's floor: a path can cross it, but earns nothing by following it."""
NO_FLOOR = (np.inf, np.inf)


def actogram_floor(movements: list[Box], toco: Axis) -> tuple[float, float]:
    """The rows between which an actogram lies between its bursts, where it looks just like a uterus at rest."""
    feet = toco.value_at([mark.bottom for mark in movements])
    feet = feet[(feet > SPIKE_FEET[0]) & (feet < SPIKE_FEET[1])]
    alike = np.abs(feet - feet[:, None]) < FEET_SPREAD
    if alike.sum(axis=1).max(initial=0) < FEWEST_SPIKES:
        return NO_FLOOR
    top, bottom = toco.px_of(np.median(feet[alike[alike.sum(axis=1).argmax()]]) - np.array(FLOOR_BELOW_FEET))
    return top, bottom


def follow_contractions(
    runs: Runs, width: int, zero_px: float, full_px: float = -np.inf, floor_px: tuple[float, float] = NO_FLOOR
) -> Trace:
    """Of two paths, the upper is a movement trace, unless one is only a line of the grid."""
    runs = replace(runs, belief=np.where(_between(runs.centre, floor_px), FLOOR_SHARE, 1) * runs.belief)
    path = best_path(runs, JUMP_COST)
    for line_px in (zero_px, full_px):
        if (false := _leapt_to(line_px, runs, path)).any():
            runs = runs[~false]
            path = best_path(runs, JUMP_COST)
    if pair := find_pair(runs, path, width):
        ruled = on_ruled_line(pair, runs)
        runs = runs[~ruled if ruled.any() else lower_of(pair, runs) | ~pair.near]
        path = best_path(runs, JUMP_COST)
    trace = as_trace(runs[path], runs.without(path), width)
    hidden = _half_hidden(trace, zero_px, full_px, floor_px)
    # Rival ink is no doubt in itself: a path that went over to it would have had to leap.
    belief = trace.runs.per_column(trace.runs.belief, width, 0)
    confidence = np.where(hidden, np.maximum(belief, HIDDEN_CONFIDENCE), belief)
    return _bridged(replace(trace, confidence=np.where(_detached(trace), confidence / 3, confidence)))


def _between(rows: Signal, band_px: tuple[float, float]) -> Mask:
    return (rows > band_px[0]) & (rows < band_px[1])


def _leapt_to(line_px: float, runs: Runs, path: np.ndarray) -> Mask:
    """The runs of the lowest or highest line, if the path leapt to it. Far from the trace, it can pass for one."""
    on_line = np.abs(runs.centre - line_px) < RULED_PX
    on_path = on_line[path]
    touching = ~on_path & (runs.bottom[path] > line_px - APART_PX) & (runs.top[path] < line_px + APART_PX)
    walked_onto = ndimage.binary_propagation(touching, mask=on_path | touching)
    if not 0 < np.count_nonzero(on_path & ~walked_onto) < len(path) / 2:
        return np.zeros(len(runs), bool)
    return on_line & ~np.isin(runs.column, runs.column[path[walked_onto]])


def _half_hidden(trace: Trace, zero_px: float, full_px: float, floor_px: tuple[float, float]) -> Mask:
    """Where a low belief is no doubt: the pen lies on its lowest or highest line, or crosses an actogram's floor."""
    at_limit = np.minimum(np.abs(trace.rows - zero_px), np.abs(trace.rows - full_px)) < AT_LIMIT_PX
    on_floor = _between(trace.rows, floor_px)
    following = ndimage.uniform_filter1d(on_floor.astype(float), 2 * LONGEST_CROSSING_PX) > 0.5
    return np.asarray((at_limit | on_floor & ~following) & (trace.passed_over < SURE_CONFIDENCE))


def _detached(trace: Trace) -> Mask:
    """The columns of pieces that were leapt to and are short or dead level, as print and lines are."""
    detached = np.zeros(len(trace.rows), bool)
    climb_px = STEEPEST_SLOPE * np.diff(trace.runs.column).clip(max=LONGEST_BRIDGE_PX)
    pieces = np.split(trace.runs.column, np.flatnonzero(steps_apart(trace.runs) > LEAP_PX + climb_px) + 1)
    for columns in pieces if len(pieces) > 1 else ():
        detached[columns] = len(columns) < SHORTEST_SURE_PIECE_PX or is_level(trace.rows[columns])
    return detached


def _bridged(trace: Trace) -> Trace:
    """Straight across short breaks, where print or a line hides the trace. A contraction is far longer."""
    seen = trace.runs.column
    if len(seen) < 2:
        return trace
    columns = np.arange(len(trace.rows))
    after = np.searchsorted(seen, columns).clip(1, len(seen) - 1)
    short = (seen[after - 1] < columns) & (columns < seen[after]) & (np.diff(seen)[after - 1] <= LONGEST_BRIDGE_PX)
    rows, confidence = (
        np.where(short, np.interp(columns, seen, values[seen]), values) for values in (trace.rows, trace.confidence)
    )
    return replace(trace, rows=rows, confidence=confidence)
