"""Morphological filters for the baseline, and a detector that looks for unusually steep slopes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import grey_closing, grey_opening

from fhrcore.events import Event, Events, events_between
from fhrcore.filters import block_mean, boxcar, upsample, window_starts
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

PAPER = "Cazares 2002"

EPOCH = 15
RATE_HZ = SAMPLE_RATE_HZ / EPOCH
LONGEST_ACCELERATION, LONGEST_DECELERATION = 2 * 19 + 1, 2 * 137 + 1
SMOOTHING = 65
SLOPE_WINDOW, SLOPE_STEP = 432, 16
LOW_RANK, HIGH_RANK = 22, 410
LEAST_AREA_BPM_MIN = 6


def baseline(signal: Preprocessed) -> Signal:
    """An opening removes accelerations, then a closing removes decelerations."""
    coarse = block_mean(signal.bridged, EPOCH)
    flattened = grey_closing(grey_opening(coarse, LONGEST_ACCELERATION), LONGEST_DECELERATION)
    return upsample(boxcar(flattened, SMOOTHING), EPOCH, len(signal))


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """From a steep departure to the last steep return, with an area of 6 bpm·min or more."""
    coarse = block_mean(signal.bridged, EPOCH)
    deviation = coarse - baseline[::EPOCH][: len(coarse)]
    return Events(_dips(-deviation), _dips(deviation))


def _dips(deviation: Signal) -> tuple[Event, ...]:
    slope = np.diff(grey_opening(deviation, LONGEST_ACCELERATION))
    low, high = _slope_limits(slope)
    starts = 1 + np.flatnonzero((slope[1:] < low[1:]) & (slope[:-1] >= low[1:]))
    ends = 1 + np.flatnonzero((slope[1:] > high[1:]) & (slope[:-1] <= high[1:]))
    found = []
    while len(starts) and len(ends := ends[ends > starts[0]]):
        start, starts = starts[0], starts[starts > ends[0]]
        end = ends[ends < starts[0]][-1] if len(starts) else ends[-1]
        if -deviation[start + 1 : end + 1].sum() / RATE_HZ / 60 >= LEAST_AREA_BPM_MIN:
            found.append((start, end))
    return events_between(found, RATE_HZ)


def _slope_limits(slope: Signal) -> Signal:
    """The 5th and 95th centiles of the slopes around each one."""
    size = min(SLOPE_WINDOW, len(slope))
    ranks = np.array([LOW_RANK - 1, HIGH_RANK - 1]) * size // SLOPE_WINDOW
    starts = window_starts(len(slope), size, SLOPE_STEP)
    limits = np.sort(sliding_window_view(slope, size)[starts])[:, ranks]
    served_from = np.add(starts[1:], (SLOPE_WINDOW - SLOPE_STEP) // 2)
    return limits[np.searchsorted(served_from, np.arange(len(slope)), side="right")].T
