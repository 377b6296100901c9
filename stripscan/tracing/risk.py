"""Where the columns that may be wrong add up to enough to matter."""

import numpy as np
from scipy import ndimage

from fhrcore.recording import Mask, Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.tracing.path import Trace

NEGLIGIBLE_RISK = 0.2
STRETCH_PX, PLACE_PX = 240 * MM, 8 * MM
"""Risks add up over the first, which is about a page, and are pointed out to within the second."""
NAMED_SHARE = 0.25
"""Of the risk at a stretch's worst place: any place that has so much is pointed out too."""


def at_risk(trace: Trace, most_stray_px: float, most_missed_px: float) -> Mask:
    """The places, wherever more than so many columns of a stretch are expected to be other ink, or to be left out."""
    blank = np.isnan(trace.rows)
    return _adding_up(trace.risk * ~blank, most_stray_px) | _adding_up(trace.risk * blank, most_missed_px)


def _adding_up(risk: Signal, most_px: float) -> Mask:
    risk = np.where(risk > NEGLIGIBLE_RISK, risk, 0)
    in_stretch, in_place = (
        size * ndimage.uniform_filter1d(risk, size, mode="constant") for size in (STRETCH_PX, PLACE_PX)
    )
    named = in_place > np.maximum(NAMED_SHARE * ndimage.maximum_filter1d(in_place, STRETCH_PX), NEGLIGIBLE_RISK)
    return np.asarray(named & ndimage.maximum_filter1d(in_stretch > most_px, STRETCH_PX))
