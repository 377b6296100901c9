"""Which ink is the fetal heart, which a second heart, and which the contractions."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask
from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.ink.find import Ink
from stripscan.ink.runs import Runs
from stripscan.scan import Axis
from stripscan.tracing.movements import movement_columns
from stripscan.tracing.path import Trace, as_trace, best_path, follow, without_strays
from stripscan.tracing.two_traces import APART_PX, RULED_PX, find_pair, lighter_of, lower_of, on_ruled_line

MM = NOMINAL_PX_PER_MM
ABOVE_PANEL_PX, BEYOND_LINE_PX = 3 * MM, 0.7 * MM
USUAL_LOWEST_BPM, USUAL_HIGHEST_TOCO = 60, 100
LEAST_TINT_TOLERANCE, TINT_TOLERANCE_SPREADS = 0.16, 4
FAINT_DARKNESS = 20
FOREIGN_INK_SHARE = 0.25
"""Of its belief: just enough to keep a trace that was written over, and to mark it as doubtful."""


@dataclass(frozen=True, eq=False)
class Traces:
    """`told_by_ink` says that the second heart is drawn lighter. If it is not, the higher one is taken as the first.

    `twin_offset_bpm` is how much too high the print says that a twin is drawn, and `movements` are the first and last
    columns of each mark of a fetal movement.
    """

    fhr: Trace
    second: Trace | None
    toco: Trace | None
    told_by_ink: bool = False
    twin_offset_bpm: float = 0
    movements: tuple[tuple[float, float], ...] = ()

    @property
    def offsets_bpm(self) -> tuple[float, float]:
        """Of the first heart and the second. The twin is the lighter trace, or else the one on the offset's side."""
        if self.second is None:
            return 0, 0
        return (0, self.twin_offset_bpm) if self.told_by_ink or self.twin_offset_bpm < 0 else (self.twin_offset_bpm, 0)


def find_traces(flat: FlatStrip, ink: Ink, bpm: Axis, toco: Axis | None, twin_offset_bpm: float = 0) -> Traces:
    traces = _follow_all(flat, ink, bpm, toco)
    return replace(traces, twin_offset_bpm=twin_offset_bpm, movements=movement_columns(flat, ink.movements, traces.fhr))


def _follow_all(flat: FlatStrip, ink: Ink, bpm: Axis, toco: Axis | None) -> Traces:
    """Each panel is searched as far as its scale usually goes, since its last lines may not have been found."""
    width = flat.picture.shape[1]
    toco_top = toco.high_px if toco else np.inf
    bottom = max(bpm.low_px, min(float(bpm.px_of(USUAL_LOWEST_BPM)), toco_top - ABOVE_PANEL_PX))
    contractions = None
    if toco:
        top, zero = toco.px_of([max(toco.high, USUAL_HIGHEST_TOCO), 0])
        runs = _within(
            flat, ink.toco, min(toco_top, max(top, bottom + ABOVE_PANEL_PX)) - BEYOND_LINE_PX, zero + ABOVE_PANEL_PX
        )
        contractions = follow_contractions(runs, width, zero)

    hearts = _within(flat, ink.hearts, bpm.high_px - ABOVE_PANEL_PX, bottom + BEYOND_LINE_PX)
    path = best_path(hearts)
    pair = find_pair(hearts, path, width)
    if pair and (ruled := on_ruled_line(pair, hearts)).any():
        hearts, pair = hearts[~ruled], None
        path = best_path(hearts)
    if pair is None:
        return Traces(without_strays(_in_one_ink(hearts, path, width)), None, contractions)
    if pair.one_is_lighter:
        second, own = lighter_of(pair, hearts)
        return Traces(follow(hearts[~own], width), follow(second, width), contractions, told_by_ink=True)
    lower = lower_of(pair, hearts)
    return Traces(follow(hearts[~lower], width), follow(hearts[lower], width), contractions)


def _within(flat: FlatStrip, runs: Runs, top: float, bottom: float) -> Runs:
    along = (runs.column >= flat.left - 1) & (runs.column <= flat.right + 1)
    return runs[along & (runs.centre >= top) & (runs.centre <= bottom)]


def follow_contractions(runs: Runs, width: int, zero_px: float) -> Trace:
    """Of two paths, the upper is a movement trace, unless one is only a line of the grid."""
    path = best_path(runs)
    if (false := _false_zeros(runs, path, zero_px)).any():
        runs = runs[~false]
        path = best_path(runs)
    if (pair := find_pair(runs, path, width)) is None:
        return as_trace(runs[path], runs.without(path), width)
    if (ruled := on_ruled_line(pair, runs)).any():
        return follow(runs[~ruled], width)
    return follow(runs[lower_of(pair, runs) | ~pair.near], width)


def _false_zeros(runs: Runs, path: np.ndarray, zero_px: float) -> Mask:
    """The runs of the zero line, if the path leapt to it. Far below a tall contraction it can pass for a trace."""
    on_line = np.abs(runs.centre - zero_px) < RULED_PX
    on_path = on_line[path]
    touching = ~on_path & (runs.bottom[path] > zero_px - APART_PX)
    walked_onto = ndimage.binary_propagation(touching, mask=on_path | touching)
    if not 0 < np.count_nonzero(on_path & ~walked_onto) < len(path) / 2:
        return np.zeros(len(runs), bool)
    return on_line & ~np.isin(runs.column, runs.column[path[walked_onto]])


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
