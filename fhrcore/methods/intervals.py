"""Pulse intervals, on which the two methods of the Dawes–Redman family (mantel and pardey) work."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fhrcore.filters import block_mean, round_half_up
from fhrcore.recording import Mask, Signal

MS_PER_MINUTE = 60_000
LARGEST_SHARE_BELOW = 0.875
BINS_BEFORE_PEAK = 5


def mean_intervals_ms(rate: Signal, epoch: int) -> Signal:
    return block_mean(round_half_up(MS_PER_MINUTE / rate), epoch)


def histogram_peaks(shares: Signal) -> Mask:
    """The bins that exceed the next and the five before, and leave an eighth of the values or more above them."""
    before = sliding_window_view(np.pad(shares[:-1], (BINS_BEFORE_PEAK, 0)), BINS_BEFORE_PEAK).max(axis=1)
    return (shares > before) & (shares > np.append(shares[1:], 0)) & (np.cumsum(shares) <= LARGEST_SHARE_BELOW)


def longest_or_mode(candidates: Mask, shares: Signal) -> int:
    """The last candidate bin, or the fullest bin if there is no candidate."""
    return int(np.flatnonzero(candidates)[-1] if candidates.any() else shares.argmax())
