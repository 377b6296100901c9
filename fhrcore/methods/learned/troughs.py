"""Lifting a baseline out of the troughs, where decelerations fill so much of the time that they pass for rest."""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.filters import bridge
from fhrcore.levels import two_levels
from fhrcore.methods.learned.inputs import STEP, STEP_S
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Mask, Signal

# Of two levels, a fetus is far more likely to rest at the one that lies in or near the normal range.
HIGHEST_TROUGH_BPM, RESTING_BPM = 115, (125, 180)
LEAST_DEPTH_BPM, LEAST_LIFT_BPM = 42, 25
# The pattern is known only from several swings, so it has begun before it is known.
MARGIN_STEPS = 3 * 60 // STEP_S
COURSE_STEPS = 7


def mistaken_troughs(signal: Preprocessed, bpm: Signal, level: Signal) -> tuple[Mask, Mask]:
    """At each step, whether it is a recovery, and whether a trough, of a stretch in which `level` lies too low."""
    levels = two_levels(signal)
    lower, upper = levels.lower[::STEP], levels.upper[::STEP]
    sunk = (level < HIGHEST_TROUGH_BPM) & (upper >= RESTING_BPM[0]) & (upper <= RESTING_BPM[1])
    sunk &= (upper - lower >= LEAST_DEPTH_BPM) & (upper - level >= LEAST_LIFT_BPM)
    if not sunk.any():
        return sunk, sunk
    around = maximum_filter1d(sunk, 2 * MARGIN_STEPS + 1)
    depth = bridge(upper, ~sunk) - median_filter(bpm, COURSE_STEPS, mode="nearest")
    return around & (np.abs(depth) <= EVENT_HEIGHT_BPM), around & (depth > EVENT_HEIGHT_BPM)
