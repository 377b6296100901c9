"""Which ink is the fetal heart, which a second heart, and which the contractions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask
from stripscan.ink import Ink
from stripscan.path import Trace, as_trace, best_path, follow, without_strays
from stripscan.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.runs import Runs, joined

MM = NOMINAL_PX_PER_MM
ABOVE_PANEL_PX, BEYOND_LINE_PX = 3 * MM, 1.2 * MM
CLEAR_BELIEF = 0.5
APART_PX = 1.5 * MM
TOGETHER_WINDOW_PX, TOGETHER_SHARE = 90 * MM, 0.5
"""There are two traces where two paths run apart in this share of so many columns: more than a word or a stamp."""
SECOND_HEART_REACH_PX = 150 * MM
RULED_PX, RULED_SHARE = 1.5, 0.85
"""A path is a ruled line if this share of it lies so near to one row."""
LEAST_TINT_TOLERANCE, TINT_TOLERANCE_SPREADS = 0.16, 4
FAINT_DARKNESS = 20
FOREIGN_INK_SHARE = 0.25
"""Of its belief: just enough to keep a trace that was written over, and to mark it as doubtful."""


@dataclass(frozen=True, eq=False)
class Traces:
    """`told_by_ink` says that the second heart is drawn lighter. If it is not, the higher one is taken as the first."""

    fhr: Trace
    second: Trace | None
    toco: Trace | None
    told_by_ink: bool = False


def find_traces(flat: FlatStrip, ink: Ink) -> Traces:
    width = flat.picture.shape[1]
    top, bottom = flat.fhr_rows.positions[[0, -1]] + (-ABOVE_PANEL_PX, BEYOND_LINE_PX)
    hearts, dark, light = (_within(flat, runs, top, bottom) for runs in (ink.hearts, ink.dark_heart, ink.light_heart))
    toco = _contractions(flat, ink.toco)

    second = _second_path(light)
    if len(second) and (together := _together(dark[best_path(dark)], second, width)).any():
        # Far from any sign of a second heart, light ink is the first one, faded.
        near = ndimage.maximum_filter1d(together, 2 * SECOND_HEART_REACH_PX)
        first = joined([dark[near[dark.column]], hearts[~near[hearts.column]]])
        return Traces(follow(first, width), follow(light[near[light.column]], width), toco, told_by_ink=True)
    path = best_path(hearts)
    if (parted := _upper_and_lower(hearts, path, width)) is None:
        return Traces(without_strays(_in_one_ink(hearts, path, width)), None, toco)
    _, lower = parted
    return Traces(follow(hearts[~lower], width), follow(hearts[lower], width), toco)


def _within(flat: FlatStrip, runs: Runs, top: float, bottom: float) -> Runs:
    along = (runs.column >= flat.left - 1) & (runs.column <= flat.right + 1)
    return runs[along & (runs.centre >= top) & (runs.centre <= bottom)]


def _contractions(flat: FlatStrip, ink: Runs) -> Trace | None:
    """Of two paths, the upper is a movement trace, unless the lower is only a line of the grid."""
    if flat.toco_rows is None:
        return None
    width = flat.picture.shape[1]
    top, bottom = flat.toco_rows.positions[[0, -1]] + (-BEYOND_LINE_PX, ABOVE_PANEL_PX)
    runs = _within(flat, ink, top, bottom)
    path = best_path(runs)
    if (parted := _upper_and_lower(runs, path, width)) is None:
        return as_trace(runs[path], runs.without(path), width)
    upper, lower = parted
    row = np.median(runs.centre[lower & (runs.belief > CLEAR_BELIEF)])
    on_row = lower & (np.abs(runs.centre - row) < RULED_PX)
    on_row_share = runs.belief[on_row].sum() / runs.belief[lower].sum()
    return follow(runs[~on_row if on_row_share > RULED_SHARE else ~upper], width)


def _in_one_ink(runs: Runs, path: np.ndarray, width: int) -> Trace:
    """A monitor has one colour, so ink of another is a pen or a stamp. The network sees too little at once to know."""
    strength = runs.darkness.mean(axis=1, keepdims=True)
    tint = (runs.darkness - strength) / (strength + FAINT_DARKNESS)
    if len(path):
        distance = np.linalg.norm(tint - np.median(tint[path], axis=0), axis=1)
        tolerance = max(LEAST_TINT_TOLERANCE, TINT_TOLERANCE_SPREADS * np.median(distance[path]))
        foreign = np.clip(2 * (distance / tolerance - 1), 0, 1)
        if foreign.any():
            runs = replace(runs, belief=runs.belief * (1 - (1 - FOREIGN_INK_SHARE) * foreign))
            path = best_path(runs) if foreign[path].any() else path
    return as_trace(runs[path], runs.without(path), width)


def _second_path(runs: Runs) -> Runs:
    """None is looked for in ink that is too little to make a second trace."""
    enough = np.count_nonzero(runs.belief > CLEAR_BELIEF) > TOGETHER_SHARE * TOGETHER_WINDOW_PX
    return runs[best_path(runs)] if enough else runs[np.empty(0, np.intp)]


def _together(one: Runs, other: Runs, width: int) -> Mask:
    """The columns around which both paths are clear and apart."""
    clear = (runs[runs.belief > CLEAR_BELIEF] for runs in (one, other))
    apart = np.abs(np.subtract(*(runs.per_column(runs.centre, width, np.nan) for runs in clear))) > APART_PX
    return np.asarray(
        ndimage.uniform_filter1d(apart.astype(float), TOGETHER_WINDOW_PX, mode="constant") > TOGETHER_SHARE
    )


def _upper_and_lower(runs: Runs, path: np.ndarray, width: int) -> tuple[Mask, Mask] | None:
    """Which runs belong to each of two traces in the same ink. Far from where there are two, a run is of neither."""
    first, second = runs[path], _second_path(runs.without(path))
    together = _together(first, second, width)
    rows = np.array([part.per_column(part.centre, width, np.nan) for part in (first, second)])
    near = ndimage.maximum_filter1d(together, TOGETHER_WINDOW_PX)
    known = np.flatnonzero(near & (np.abs(rows[0] - rows[1]) > RULED_PX))
    if not len(known):
        return None
    divide = np.interp(np.arange(width), known, ndimage.median_filter(rows[:, known].mean(axis=0), 10 * MM + 1))
    divide[known] = rows[:, known].mean(axis=0)
    below = runs.centre > divide[runs.column]
    return near[runs.column] & ~below, near[runs.column] & below
