"""Which ink is the fetal heart, which a second heart, and which the contractions."""

from dataclasses import dataclass, replace

import numpy as np

from stripscan.grid.rectify import NOMINAL_PX_PER_MM, FlatStrip
from stripscan.ink.find import ABOVE_PANEL_PX, Ink
from stripscan.ink.runs import Runs
from stripscan.scan import SURE_CONFIDENCE, Axis
from stripscan.tracing.contractions import actogram_floor, follow_contractions
from stripscan.tracing.evidence import evidence_along
from stripscan.tracing.movements import movement_columns
from stripscan.tracing.other_ink import in_one_ink, without_strays
from stripscan.tracing.path import Trace, as_trace, best_path, follow
from stripscan.tracing.scrutiny import scrutinised
from stripscan.tracing.two_traces import darker_of, find_pair, lighter_of, lower_of, on_ruled_line

MM = NOMINAL_PX_PER_MM
BEYOND_LINE_PX = 0.7 * MM
USUAL_LOWEST_BPM, USUAL_HIGHEST_TOCO = 60, 100
LEAST_SURE_SHARE = 0.5
"""A darker path that is less sure than this, and than the lighter one, is made of drawings and lines."""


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
    traces = follow_all(flat, ink, bpm, toco)
    fhr, contractions = traces.fhr, traces.toco
    if len(fhr.runs):
        fhr = scrutinised(fhr, evidence_along(fhr, traces.second, ink.hearts, flat, bpm, is_toco=False))
    if toco and contractions and len(contractions.runs):
        contractions = scrutinised(contractions, evidence_along(contractions, None, ink.toco, flat, toco, is_toco=True))
    return replace(
        traces,
        fhr=fhr,
        toco=contractions,
        twin_offset_bpm=twin_offset_bpm,
        movements=movement_columns(flat, ink.movements, [traces.fhr, traces.second, traces.toco]),
    )


def follow_all(flat: FlatStrip, ink: Ink, bpm: Axis, toco: Axis | None) -> Traces:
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
        contractions = follow_contractions(runs, width, zero, top, actogram_floor(ink.movements, toco))

    hearts = _within(flat, ink.hearts, bpm.high_px - ABOVE_PANEL_PX, bottom + BEYOND_LINE_PX)
    path = best_path(hearts)
    pair = find_pair(hearts, path, width)
    if pair and (ruled := on_ruled_line(pair, hearts)).any():
        hearts, pair = hearts[~ruled], None
        path = best_path(hearts)
    if pair is None:
        return Traces(without_strays(in_one_ink(hearts, path, width), (bpm.low_px, bpm.high_px)), None, contractions)
    if pair.one_is_lighter:
        second, own = lighter_of(pair, hearts)
        darker, lighter = darker_of(hearts[~own], second, width), follow(second, width)
        if _sure_share(darker) < min(LEAST_SURE_SHARE, _sure_share(lighter)):
            return Traces(as_trace(lighter.runs, hearts[~own], width), None, contractions)
        return Traces(darker, lighter, contractions, told_by_ink=True)
    lower = lower_of(pair, hearts)
    return Traces(follow(hearts[~lower], width), follow(hearts[lower], width), contractions)


def _sure_share(trace: Trace) -> float:
    return np.count_nonzero(trace.confidence > SURE_CONFIDENCE) / max(len(trace.runs), 1)


def _within(flat: FlatStrip, runs: Runs, top: float, bottom: float) -> Runs:
    along = (runs.column >= flat.left - 1) & (runs.column <= flat.right + 1)
    return runs[along & (runs.centre >= top) & (runs.centre <= bottom)]
