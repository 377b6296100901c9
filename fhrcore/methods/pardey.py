"""The Oxford system's baseline: pulse intervals, clipped around a histogram peak and low-passed.

The toolbox's quirks are kept: from 64 minutes on, the last two minutes or less are the raw signal, and every window
is clipped as if it held a long excursion. Unlike in the toolbox, a recording under 10 minutes gets one level.
"""

import numpy as np

from fhrcore.filters import round_half_up, upsample
from fhrcore.methods.intervals import MS_PER_MINUTE, histogram_peaks, longest_or_mode, mean_intervals_ms
from fhrcore.methods.recursive import low_pass
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLES_PER_MINUTE, Signal

PAPER = "Pardey, Moulden and Redman 2002"

EPOCH = 15
RATE_PER_MIN = SAMPLES_PER_MINUTE / EPOCH
WINDOW, BLOCK = 1024, 32
MARGIN = (WINDOW - BLOCK) // 2
NEAR_MODE_MS = 30
LEAST_SHARE = 0.05
CLIP_MS, WIDE_CLIP_MS = 60, 120
CUTOFF_CPM = 0.1


def baseline(signal: Preprocessed) -> Signal:
    """Pulse intervals, clipped around a histogram peak and low-passed."""
    intervals = mean_intervals_ms(signal.bridged, EPOCH)
    if len(intervals) < WINDOW:
        return upsample(MS_PER_MINUTE / _filtered(intervals, CLIP_MS), EPOCH, len(signal))
    level = intervals.copy()
    for start in range(0, len(intervals) - BLOCK, BLOCK):
        first = max(0, start - MARGIN)
        window = _filtered(intervals[first : start + BLOCK + MARGIN], WIDE_CLIP_MS)
        level[start : start + BLOCK] = window[start - first :][:BLOCK]
    return upsample(MS_PER_MINUTE / level, EPOCH, len(signal))


def _filtered(window: Signal, clip_below_ms: float) -> Signal:
    peak_ms = _peak_ms(window)
    clipped = window.clip(peak_ms - clip_below_ms, peak_ms + CLIP_MS)
    if len(window) < RATE_PER_MIN / CUTOFF_CPM:  # within one period, the filter would only repeat the first value
        return np.full(len(window), clipped.mean())
    return low_pass(clipped, 4, CUTOFF_CPM, RATE_PER_MIN)


def _peak_ms(window: Signal) -> int:
    counts = np.convolve(np.bincount(round_half_up(window).astype(int)), (0.25, 0.5, 0.25))[1:]
    shares = counts / counts.sum()
    plausible = (np.abs(np.arange(len(shares)) - shares.argmax()) < NEAR_MODE_MS) | (shares > LEAST_SHARE)
    return longest_or_mode(histogram_peaks(shares) & plausible, shares)
