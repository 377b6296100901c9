"""The running mean of the values near the mode of a sliding six-minute window.

The toolbox starts at the lowest of the modes that tie, which on a quiet trace is up to 8 bpm below it. Except after
`toolbox` preprocessing, the start is the mean of the values near that mode.
"""

import numpy as np

from fhrcore.filters import block_mean, boxcar, hold, round_half_up, upsample
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "Mongelli et al. 1997"

EPOCH = 8
WINDOW = 180
HALF = WINDOW // 2
BAND_BPM = 8
SMOOTHING = 180


def baseline(signal: Preprocessed) -> Signal:
    """The mean of the values within 8 bpm of a sliding 6-minute mode."""
    coarse = block_mean(signal.bridged, EPOCH)
    first = coarse[:WINDOW]
    level, _ = _mode(first)
    if signal.preprocessing != "toolbox":
        level = first[np.abs(round_half_up(first) - level) <= BAND_BPM].mean()
    return upsample(boxcar(hold(_track(coarse, level), len(coarse)), SMOOTHING), EPOCH, len(signal))


def _mode(window: Signal) -> tuple[float, int]:
    """The level with most values within the band, and how many those are."""
    counts = np.bincount(round_half_up(window).astype(int))
    near = np.convolve(counts, np.ones(2 * BAND_BPM + 1))[BAND_BPM:]
    return float(near.argmax()), int(near.max())


def _track(values: Signal, level: float) -> Signal:
    levels = [level] * HALF
    member = np.abs(values - level) <= BAND_BPM
    for entering in range(WINDOW, len(values)):
        window = slice(entering + 1 - WINDOW, entering + 1)
        member[entering] = abs(values[entering] - level) <= BAND_BPM
        if (members := int(np.count_nonzero(member[window]))) < HALF:
            mode, count = _mode(values[window])
            if count >= min(HALF, 2 * members) and abs(mode - level) > BAND_BPM:
                member[window] = np.abs(values[window] - mode) <= BAND_BPM
                members = int(np.count_nonzero(member[window]))
        if members:
            level = float(values[window] @ member[window]) / members
        levels.append(level)
    return np.array(levels)
