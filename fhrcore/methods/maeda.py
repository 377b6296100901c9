"""A level for every five minutes, from the fullest 10 bpm band.

The toolbox's quirk is kept: the level is the band's mean over the whole recording, not over the window.
Its bands end at 200 bpm; here higher ones serve a window that has nothing below.
"""

import numpy as np

from fhrcore.filters import block_mean, window_starts
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLES_PER_MINUTE, Signal

PAPER = "Maeda et al. 2012"

EPOCH = 8
WINDOW = 5 * SAMPLES_PER_MINUTE // EPOCH
BAND_BPM, HIGHEST_BPM = 10, 200
BANDS = HIGHEST_BPM // BAND_BPM + 1


def baseline(signal: Preprocessed) -> Signal:
    """The mean of the fullest 10 bpm band of each 5 minutes."""
    coarse = block_mean(signal.bridged, EPOCH)
    bands = np.ceil(coarse / BAND_BPM).astype(int)
    means = np.bincount(bands, coarse) / np.bincount(bands).clip(min=1)
    levels = np.empty(len(signal))
    for start in window_starts(len(coarse), WINDOW, WINDOW):
        counts = np.bincount(bands[start : start + WINDOW])
        if counts[:BANDS].any():
            counts = counts[:BANDS]
        levels[start * EPOCH :][: (WINDOW + 1) * EPOCH] = means[counts.argmax()]
    return levels
