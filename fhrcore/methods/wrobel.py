"""A running myriad, which is a robust mode.

The toolbox's quirk is kept: the result is 1 bpm too high. Its 0 bpm after the last value is not: that value is held.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from fhrcore.filters import block_mean, round_half_up
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "Wróbel et al. 2013"

EPOCH = 10
WINDOW = 2 * 160 + 1
LINEARITY_BPM = 0.5
TOOLBOX_OFFSET_BPM = 1


def baseline(signal: Preprocessed) -> Signal:
    """The myriad of a sliding 13-minute window."""
    coarse = block_mean(signal.bridged, EPOCH)
    rounded = round_half_up(coarse)
    levels = np.arange(rounded.min(), rounded.max() + 1)[:, None]
    cost = uniform_filter1d(np.log(LINEARITY_BPM**2 + (coarse - levels) ** 2), WINDOW, mode="constant")
    cost[(levels < minimum_filter1d(rounded, WINDOW)) | (levels > maximum_filter1d(rounded, WINDOW))] = np.inf
    myriads = levels[cost.argmin(axis=0), 0] + TOOLBOX_OFFSET_BPM
    return np.interp(np.arange(len(signal)), EPOCH * np.arange(len(coarse)) - 1, myriads)
