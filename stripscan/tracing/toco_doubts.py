"""Where the contractions may be missing or misread. No contractions would pass for a quiet uterus."""

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.grid.rectify import FlatStrip
from stripscan.ink.find import Ink
from stripscan.ink.runs import CLEAR_BELIEF
from stripscan.scan import SURE_CONFIDENCE, Axis
from stripscan.tracing.path import Trace

SHORTEST_DOUBT_PX, DOUBT_SHARE = 4 * MM, 0.06
"""Contractions are slow and many, so doubt about them counts in stretches so long that together cover this share."""
WHOLE_PANEL_FROM, LOWEST_TOCO = 5, -4
"""In units of TOCO: the bottom line of a whole panel, and how far below the zero line a pen can be drawn."""
BELOW_PANEL_PX, LEAST_TRACED_BELOW_PX, LEAST_RULED_BELOW_PX = 2 * MM, 5 * MM, 3 * MM
BELOW_NUMBERS_PX = 8 * MM
"""A chart numbers its minutes under the lines, which would pass for those running on."""
RULED_SHARE = 0.4
"""Of the contrast that the vertical lines have in the heart-rate panel."""


def doubted(toco: Trace, axis: Axis, heart_seen: Mask) -> Mask:
    """Its pen never lifts, so a gap is a doubt too, unless the whole panel is simply blank: no transducer was worn."""
    running = ndimage.binary_fill_holes(heart_seen)
    unsure = (toco.confidence < SURE_CONFIDENCE) | (axis.value_at(toco.rows) < LOWEST_TOCO)
    doubtful = ndimage.binary_opening(ndimage.median_filter(running & unsure, MM + 1), np.ones(SHORTEST_DOUBT_PX))
    inked = np.mean(~np.isnan(toco.rows) | (toco.passed_over > SURE_CONFIDENCE))
    blank = inked < DOUBT_SHARE and axis.low <= WHOLE_PANEL_FROM
    return np.asarray(doubtful & (not blank and doubtful.sum() > DOUBT_SHARE * running.sum()))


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
