"""Where a heart rate swings between two levels, so that either could be taken for its baseline."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Signal

WINDOW_S, LEAST_SEEN_S = 600, 240
# A level is held for about this long or more, which leaves out the swings of a saltatory trace.
HELD_S = 21
PERCENTILES = (15, 85)
LEAST_APART_BPM = 25
FEWEST_SWINGS = 4


@dataclass(frozen=True, eq=False)
class TwoLevels:
    """In bpm at 4 Hz, and NaN where the rate does not swing."""

    lower: Signal
    upper: Signal


def two_levels(signal: Preprocessed) -> TwoLevels:
    """The levels, 25 bpm or more apart, between which the rate passes four times in the 10 minutes around.

    One prolonged deceleration, or one change of baseline, passes between its levels only twice or once.
    """
    rate = median_filter(signal.bridged[::SAMPLE_RATE_HZ], HELD_S, mode="nearest")
    seen = signal.measured[::SAMPLE_RATE_HZ]
    middles_s = np.arange(0, len(rate), 60) + 30
    levels = np.full((len(middles_s), 2), np.nan)
    for minute, start_s in enumerate((middles_s - WINDOW_S // 2).clip(0, max(0, len(rate) - WINDOW_S))):
        window = slice(start_s, start_s + WINDOW_S)
        around = rate[window][seen[window]]
        if len(around) >= LEAST_SEEN_S:
            lower, upper = np.sort(around)[np.multiply(PERCENTILES, len(around)) // 100]
            if upper - lower >= LEAST_APART_BPM and _swings((around - lower) / (upper - lower)) >= FEWEST_SWINGS:
                levels[minute] = lower, upper
    return TwoLevels(*levels.repeat(SAMPLES_PER_MINUTE, axis=0)[: len(signal)].T)


def _swings(share: Signal) -> int:
    """How often a series goes from its bottom third to its top third, or back."""
    at_top = share[(share < 1 / 3) | (share > 2 / 3)] > 1 / 2
    return int(np.count_nonzero(np.diff(at_top)))
