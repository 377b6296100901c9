"""Keep writing, stamps and heavy lines out of a heart rate, by what the whole strip shows of the monitor's ink."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fhrcore.recording import Mask, Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.ink.runs import Runs
from stripscan.tracing.path import LOOKBACK_PX, WORTHLESS_BELIEF, Trace, as_trace, best_path, is_level, steps_apart

LEAST_TINT_TOLERANCE, TINT_TOLERANCE_SPREADS = 0.16, 4
FOREIGN_INK_SHARE = 0.25
"""Of its belief: just enough to keep a trace that was written over, and to mark it as doubtful."""
FADING_PX = 80 * MM + 1
PALE_SHARE, FULL_SHARE = 0.62, 0.8
"""Of the darkness that the trace has thereabouts."""
STAND_IN_PX, STEEP_PX = 5 * MM + 1, 3
STRAY_DISTANCE_PX, LONGEST_STRAY_PX, STRAY_CONFIDENCE = 32, 120, 0.55
ON_FRAME_PX = 3
RULE_WINDOW_PX, RULE_SPREAD_PX, RULE_BELIEF = 2 * MM + 1, 1.0, 0.7


def in_one_ink(runs: Runs, path: np.ndarray, width: int) -> Trace:
    """A monitor has one colour and one strength, so other ink is a pen's or a stamp's."""
    if not len(path):
        return as_trace(runs[path], runs, width)
    foreign = np.maximum(tinted(runs, runs[path]), _outdone(runs, path, width))
    doubted = replace(runs, belief=runs.belief * (1 - (1 - FOREIGN_INK_SHARE) * foreign))
    path = best_path(doubted) if foreign[path].any() else path
    belief = doubted.belief[path]
    belief = np.where(_stands_in(runs[path]), np.minimum(belief, FOREIGN_INK_SHARE), belief)
    return as_trace(replace(runs[path], belief=belief), doubted.without(path), width)


def _stands_in(path: Runs) -> Mask:
    """Where the path is pale for a while, and not by being steep: a second heart at the same rate fills a gap."""
    if not len(path):
        return np.zeros(0, bool)
    pale = (strength_against(path, path) < PALE_SHARE) & (
        np.abs(np.diff(path.centre, prepend=path.centre[0])) < STEEP_PX
    )
    return np.asarray(ndimage.median_filter(pale, STAND_IN_PX))


def tinted(runs: Runs, path: Runs) -> Signal:
    """From 0 to 1, how surely each run is of another colour than the path."""
    tolerance = max(LEAST_TINT_TOLERANCE, TINT_TOLERANCE_SPREADS * np.median(tint_distances(path, path)))
    return np.asarray(np.clip(2 * (tint_distances(runs, path) / tolerance - 1), 0, 1))


def tint_distances(runs: Runs, path: Runs) -> Signal:
    """How far the colour of each run is from the path's usual one."""
    return np.asarray(np.linalg.norm(runs.tint - path.usual_tint[:, None], axis=0))


def _outdone(runs: Runs, path: np.ndarray, width: int) -> Mask:
    """Pale runs in columns that also have one of full strength. Alone, a pale run may be a steep fall of the trace."""
    strength = strength_against(runs, runs[path])
    full = runs.per_column(runs.belief * (strength > FULL_SHARE), width, 0) > WORTHLESS_BELIEF
    return (strength < PALE_SHARE) & full[runs.column]


def strength_against(runs: Runs, path: Runs) -> Signal:
    """The darkness of each run against that of the path thereabouts."""
    usual = ndimage.median_filter(path.strength, FADING_PX)
    return np.asarray(runs.strength / np.maximum(np.interp(runs.column, path.column, usual), 1))


def without_strays(trace: Trace, frame_px: tuple[float, float]) -> Trace:
    """Leave out ruled lines, and short pieces far from the trace that are doubtful, or that lie on
    the panel's bottom line or at or above its top one.
    """
    if not len(runs := trace.runs):
        return trace
    steps_px = np.hypot(steps_apart(runs), np.diff(runs.column))

    def short_pieces(distance_px: float) -> list[NDArray[np.intp]]:
        pieces = np.split(runs.column, np.flatnonzero(steps_px > distance_px) + 1)
        return [columns for columns in pieces if len(columns) < LONGEST_STRAY_PX]

    stray = np.zeros(len(trace.rows), bool)
    for columns in short_pieces(STRAY_DISTANCE_PX):
        rows = trace.rows[columns]
        on_frame = rows.max() < frame_px[1] + ON_FRAME_PX or np.abs(rows - frame_px[0]).max() < ON_FRAME_PX
        stray[columns] = on_frame or trace.confidence[columns].mean() < STRAY_CONFIDENCE
    for columns in short_pieces(LOOKBACK_PX):
        stray[columns] |= is_level(trace.rows[columns])
    ruled = _along_a_rule(runs)
    stray[runs.column[ruled]] = True
    in_doubt = stray.copy()
    in_doubt[runs.column[ruled & (strength_against(runs, runs) < FULL_SHARE)]] = False
    return Trace(
        np.where(stray, np.nan, trace.rows),
        np.where(stray, 0, trace.confidence),
        np.where(in_doubt, np.maximum(trace.confidence, trace.passed_over), trace.passed_over),
        runs[~stray[runs.column]],
        trace.risk,
    )


def _along_a_rule(path: Runs) -> Mask:
    """Where the path is dead level and the network unsure: a heavy line that carries on through a gap."""
    spread = ndimage.morphological_gradient(path.centre, RULE_WINDOW_PX)
    unsure = ndimage.uniform_filter1d(path.belief, RULE_WINDOW_PX) < RULE_BELIEF
    return np.asarray(ndimage.maximum_filter1d((spread < RULE_SPREAD_PX) & unsure, RULE_WINDOW_PX))
