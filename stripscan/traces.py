"""Which ink is the fetal heart, which a second heart, and which the contractions."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask
from stripscan.ink import Ink
from stripscan.path import Trace, as_trace, best_path, follow
from stripscan.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.runs import Runs, joined

MM = NOMINAL_PX_PER_MM
ABOVE_PANEL_PX, BEYOND_LINE_PX = 3 * MM, 1.2 * MM
CLEAR_BELIEF = 0.5
APART_PX = 1.5 * MM
TOGETHER_WINDOW_PX, TOGETHER_SHARE = 50 * MM, 0.5
"""There are two traces where two paths run apart in this share of so many columns."""
SECOND_HEART_REACH_PX = 150 * MM


@dataclass(frozen=True, eq=False)
class Traces:
    """`told_by_ink` says that the second heart is drawn lighter. If it is not, the higher one is taken as the first."""

    fhr: Trace
    second: Trace | None
    toco: Trace | None
    told_by_ink: bool = False


def find_traces(flat: FlatStrip, ink: Ink) -> Traces:
    width = flat.picture.shape[1]
    hearts, dark, light = (in_fhr_panel(flat, runs) for runs in (ink.hearts, ink.dark_heart, ink.light_heart))
    toco = _contractions(in_toco_panel(flat, ink.toco), width) if flat.toco_rows else None

    together = _together(dark[best_path(dark)], light[best_path(light)], width)
    if together.any():
        # Far from any sign of a second heart, light ink is the first one, faded.
        near = ndimage.maximum_filter1d(together, 2 * SECOND_HEART_REACH_PX)
        first = joined([dark[near[dark.column]], hearts[~near[hearts.column]]])
        return Traces(follow(first, width), follow(light[near[light.column]], width), toco, told_by_ink=True)
    upper, lower = _one_or_two(hearts, width)
    return Traces(upper, lower, toco)


def in_fhr_panel(flat: FlatStrip, runs: Runs) -> Runs:
    top, bottom = flat.fhr_rows.positions[[0, -1]]
    return _within(flat, runs, top - ABOVE_PANEL_PX, bottom + BEYOND_LINE_PX)


def in_toco_panel(flat: FlatStrip, runs: Runs) -> Runs:
    assert flat.toco_rows
    top, bottom = flat.toco_rows.positions[[0, -1]]
    return _within(flat, runs, top - BEYOND_LINE_PX, bottom + ABOVE_PANEL_PX)


def _within(flat: FlatStrip, runs: Runs, top: float, bottom: float) -> Runs:
    along = (runs.column >= flat.left - 1) & (runs.column <= flat.right + 1)
    return runs[along & (runs.centre >= top) & (runs.centre <= bottom)]


def _contractions(runs: Runs, width: int) -> Trace:
    """A movement trace, where the ink network has left one, runs above the contractions."""
    upper, lower = _one_or_two(runs, width)
    return lower or upper


def _together(one: Runs, other: Runs, width: int) -> Mask:
    """The columns around which both paths are clear and apart."""
    clear = (runs[runs.belief > CLEAR_BELIEF] for runs in (one, other))
    apart = np.abs(np.subtract(*(runs.per_column(runs.centre, width, np.nan) for runs in clear))) > APART_PX
    return np.asarray(
        ndimage.uniform_filter1d(apart.astype(float), TOGETHER_WINDOW_PX, mode="constant") > TOGETHER_SHARE
    )


def _one_or_two(runs: Runs, width: int) -> tuple[Trace, Trace | None]:
    """The only trace, or the upper and the lower of two in the same ink."""
    path = best_path(runs)
    first, rest = runs[path], runs.without(path)
    second = rest[best_path(rest)]
    together = _together(first, second, width)
    if not together.any():
        return as_trace(first, rest, width), None
    rows = np.array([part.per_column(part.centre, width, np.nan) for part in (first, second)])
    known = np.flatnonzero(together & ~np.isnan(rows).any(axis=0))
    divide = np.interp(np.arange(width), known, ndimage.median_filter(rows[:, known].mean(axis=0), 10 * MM + 1))
    divide[known] = rows[:, known].mean(axis=0)
    near = ndimage.maximum_filter1d(together, 2 * TOGETHER_WINDOW_PX)
    below = runs.centre > divide[runs.column]
    # Away from the stretch with two traces, the single one carries on as the first.
    return follow(runs[~(below & near[runs.column])], width), follow(runs[below & near[runs.column]], width)
