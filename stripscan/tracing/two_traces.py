"""Whether a panel holds two traces, and which runs of ink belong to each."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.special import expit

from fhrcore.recording import Mask, Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.ink.runs import CLEAR_BELIEF, Runs
from stripscan.tracing.path import Trace, as_trace, best_path, steps_apart

APART_PX = 1.5 * MM
TOGETHER_WINDOW_PX, TOGETHER_SHARE = 90 * MM, 0.5
"""There are two traces where two paths run apart in this share of so many columns: more than a word or a stamp."""
LIGHTER_SHARE = 0.8
"""One trace is drawn lighter if it has less than this share of the other's darkness."""
STEADY_JUMP_COST = 15
"""Keeps the lighter path from leaping to the pale slopes of the darker trace."""
RULED_PX, RULED_SHARE = 1.5, 0.85
"""A path is a ruled line if this share of it lies so near to one row."""
UNBROKEN_PX = 12 * MM
"""A trace that comes back within this distance is the same one."""
LEAP_PX, OWN_SHARE = 3 * MM, 0.1
"""Between two leaps, a piece of the darker trace has at least this share away from the lighter one."""
FADING_PX, GRID_LINE_PX = 40 * MM + 1, MM + 1


@dataclass(frozen=True, eq=False)
class Pair:
    """Two paths, which may swap traces at any crossing, in the columns where both are clear and apart.

    `rows` and `darkness` have a row for each path. `near` says of every run whether there are two traces around it.
    """

    columns: np.ndarray
    rows: Signal
    darkness: Signal
    near: Mask

    @property
    def one_is_lighter(self) -> bool:
        return bool(np.median(self.darkness.min(axis=0) / np.maximum(self.darkness.max(axis=0), 1)) < LIGHTER_SHARE)


def find_pair(runs: Runs, path: np.ndarray, width: int) -> Pair | None:
    """`path` is the best path through the runs."""
    rest = runs.without(path)
    if np.count_nonzero(rest.belief > CLEAR_BELIEF) < TOGETHER_SHARE * TOGETHER_WINDOW_PX:
        return None
    paths = [each[each.belief > CLEAR_BELIEF] for each in (runs[path], rest[best_path(rest)])]
    rows = np.array([each.per_column(each.centre, width, np.nan) for each in paths])
    apart = np.abs(rows[0] - rows[1]) > APART_PX
    together = ndimage.uniform_filter1d(apart.astype(float), TOGETHER_WINDOW_PX, mode="constant") > TOGETHER_SHARE
    near = ndimage.maximum_filter1d(together, 2 * TOGETHER_WINDOW_PX)
    if not (columns := np.flatnonzero(near & apart)).size:
        return None
    darkness = np.array([each.per_column(each.strength, width, np.nan) for each in paths])
    return Pair(columns, rows[:, columns], darkness[:, columns], near[runs.column])


def on_ruled_line(pair: Pair, runs: Runs) -> Mask:
    """The runs of the upper or lower path, if that is dead level: a frame or a heavy line, and not a trace."""
    for rows in (pair.rows.max(axis=0), pair.rows.min(axis=0)):
        if np.mean(np.abs(rows - np.median(rows)) < RULED_PX) > RULED_SHARE:
            return (np.abs(runs.centre - np.median(rows)) < RULED_PX) & np.isin(runs.column, pair.columns)
    return np.zeros(len(runs), bool)


def lower_of(pair: Pair, runs: Runs) -> Mask:
    """The runs of the lower trace."""
    middle = pair.rows.mean(axis=0)
    between = np.interp(runs.column, pair.columns, ndimage.median_filter(middle, FADING_PX // 4 | 1))
    divide = np.where(np.isin(runs.column, pair.columns), np.interp(runs.column, pair.columns, middle), between)
    return pair.near & (runs.centre > divide)


def lighter_of(pair: Pair, runs: Runs) -> tuple[Runs, Mask]:
    """The path of the lighter trace, and the runs that are its alone. Where the two cross, a run is of both."""
    light, dark = (
        np.interp(runs.column, pair.columns, ndimage.median_filter(level, FADING_PX))
        for level in np.sort(pair.darkness, axis=0)
    )
    paleness = expit(8 * ((light + dark) / 2 - runs.strength) / np.maximum(dark - light, 1))
    path = _led_out_of(pair, runs, best_path(replace(runs, belief=runs.belief * paleness), STEADY_JUMP_COST))
    near = pair.near | np.isin(runs.column, runs.column[path])
    # The lighter trace is darker where it crosses a line, and the darker one lighter on a steep slope.
    rows = ndimage.median_filter(runs.centre[path], 2 * GRID_LINE_PX + 1)
    expected = np.interp(runs.column, runs.column[path], rows) if len(path) else np.inf
    beside = np.flatnonzero(near & (np.abs(runs.centre - expected) < APART_PX))
    own = np.zeros(len(runs), bool)
    own[path] = True
    own[beside] = ndimage.median_filter(paleness[beside], GRID_LINE_PX) > 0.5
    return runs[path], own


def darker_of(runs: Runs, lighter: Runs, width: int) -> Trace:
    """The path through the runs that are left. Some are dark spots on the lighter trace, which neither rival the path
    nor fill its gaps: it takes them only on its way across.
    """
    course = lighter.per_column(lighter.centre, width, np.nan)
    reach = ndimage.maximum_filter1d(~np.isnan(course), 2 * UNBROKEN_PX)
    known = np.interp(runs.column, lighter.column, lighter.centre) if len(lighter) else np.inf
    on_lighter = reach[runs.column] & (runs.top - APART_PX < known) & (known < runs.bottom + APART_PX)
    path = best_path(runs)
    pieces = np.split(path, np.flatnonzero(steps_apart(runs[path]) > LEAP_PX) + 1)
    path = np.concatenate(
        [path[:0], *(piece for piece in pieces if np.count_nonzero(~on_lighter[piece]) > OWN_SHARE * len(piece))]
    )
    on_lighter[path] = True
    return as_trace(runs[path], runs[~on_lighter], width)


def _led_out_of(pair: Pair, runs: Runs, path: np.ndarray) -> np.ndarray:
    """The parts of the lighter path that are beside the darker trace, or lead on from there into a long loss of it."""
    steps_px = np.hypot(steps_apart(runs[path]), np.diff(runs.column[path]))
    pieces = np.split(path, np.flatnonzero(steps_px > UNBROKEN_PX) + 1)
    return np.concatenate([path[:0], *(piece for piece in pieces if pair.near[piece].any())])
