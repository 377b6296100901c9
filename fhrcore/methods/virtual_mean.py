"""A level for every half hour: the mean of the signal that lies near the plain mean."""

import numpy as np

from fhrcore.filters import boxcar, window_starts
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Signal

PAPER = "Jaenul, Rahmawati and Alyousif"
TRAINED_ON = "44 of the FHRMA training recordings"

WINDOW = 30 * SAMPLES_PER_MINUTE
SMOOTHING_S = 2
ALPHA_BPM = 20


def baseline(signal: Preprocessed, smoothing_s: float = SMOOTHING_S, alpha_bpm: float = ALPHA_BPM) -> Signal:
    """The mean of the smoothed samples near the mean of each 30 minutes."""
    smooth = boxcar(signal.bridged, round(smoothing_s * SAMPLE_RATE_HZ / 2))
    levels = np.empty(len(signal))
    for start in window_starts(len(signal), WINDOW, WINDOW):
        window = slice(start, start + WINDOW)
        known = ~signal.missing[window]
        values = smooth[window][known] if known.any() else smooth[window]
        near = np.abs(values - values.mean()) <= alpha_bpm
        levels[window] = values[near].mean() if near.any() else np.median(values)
    return levels
