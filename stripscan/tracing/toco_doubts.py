"""Where the contractions may be missing or misread. No contractions would pass for a quiet uterus."""

import numpy as np
from scipy import ndimage

from fhrcore.events import long_runs
from fhrcore.recording import Mask
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.grid.rectify import FlatStrip
from stripscan.ink.find import Ink
from stripscan.ink.runs import CLEAR_BELIEF
from stripscan.scan import SURE_CONFIDENCE, Axis
from stripscan.tracing.path import Trace
from stripscan.tracing.risk import at_risk

MOST_STRAY_PX, MOST_MISSED_PX = 2.5 * MM, 15 * MM
SHORTEST_GAP_PX, GAPS_SHARE, BLANK_SHARE = 4 * MM, 0.12, 0.06
"""Gaps so long that together cover the first share are a doubt, unless the panel is inked for under the second."""
WHOLE_PANEL_FROM, LOWEST_TOCO = 5, -4
"""In units of TOCO: the bottom line of a whole panel, and how far below the zero line a pen can be drawn."""
ON_TOP_LINE_SHARE = 0.6
"""A trace that lies on the top line for so much of a strip is the frame, or a transducer that shows nothing."""
BELOW_PANEL_PX, LEAST_TRACED_BELOW_PX, LEAST_RULED_BELOW_PX = 2 * MM, 5 * MM, 3 * MM
BELOW_NUMBERS_PX = 8 * MM
"""A chart numbers its minutes under the lines, which would pass for those running on."""
RULED_SHARE = 0.4
"""Of the contrast that the vertical lines have in the heart-rate panel."""


def doubted(toco: Trace, axis: Axis, heart_seen: Mask) -> Mask:
    """Its pen never lifts, so a gap is a doubt too, unless the whole panel is simply blank: no transducer was worn."""
    running = ndimage.binary_fill_holes(heart_seen)
    inked = np.mean(~np.isnan(toco.rows) | (toco.passed_over > SURE_CONFIDENCE))
    if inked < BLANK_SHARE and axis.low <= WHOLE_PANEL_FROM:
        return np.zeros_like(running)
    if np.mean(np.abs(toco.rows - axis.high_px) < MM / 2) > ON_TOP_LINE_SHARE:
        return np.asarray(running)
    unread = running & ~(axis.value_at(toco.rows) >= LOWEST_TOCO)
    gaps = long_runs(ndimage.median_filter(unread, MM + 1), SHORTEST_GAP_PX)
    return np.asarray(at_risk(toco, MOST_STRAY_PX, MOST_MISSED_PX) | gaps & (gaps.sum() > GAPS_SHARE * running.sum()))


def panel_missed(flat: FlatStrip, ink: Ink) -> bool:
    """Whether a lone heart-rate panel has the peaks or the lines of another below it."""
    return _traced_below(flat, ink) or _ruled_below(flat)


def _traced_below(flat: FlatStrip, ink: Ink) -> bool:
    below = (ink.toco.belief > CLEAR_BELIEF) & (ink.toco.centre > flat.fhr_rows.positions[-1] + BELOW_PANEL_PX)
    rows, columns = ink.toco.centre[below], ink.toco.column[below]
    off_level = np.abs(rows - np.median(rows)) > MM if below.any() else []  # the sheet's own edge is level
    return len(np.unique(columns[off_level])) > LEAST_TRACED_BELOW_PX


def _ruled_below(flat: FlatStrip) -> bool:
    top, bottom = flat.fhr_rows.positions[[0, -1]].round().astype(int)
    lines = flat.columns.positions[:-1]
    on_lines, between = (
        flat.picture.take(at.round().astype(int), axis=1, mode="clip").mean(axis=(1, 2))
        for at in (lines, lines + flat.columns.pitch / 2)
    )
    contrast = between - on_lines
    ruled = contrast[bottom + BELOW_NUMBERS_PX :] > RULED_SHARE * max(np.median(contrast[top:bottom]), 1)
    return bool(ruled.sum() >= LEAST_RULED_BELOW_PX)
