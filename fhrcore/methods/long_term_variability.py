"""Long-term variability as Wei, Lu and Liu (2012) measure it, after any baseline method."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fhrcore.events import Event, covered, runs
from fhrcore.methods.slow_modes import RATE_HZ, STRIDE, slow_modes
from fhrcore.preprocess import Preprocessed

MIDLINE_SAMPLES = 10
AMPLITUDE_FACTOR = 3.5
LEAST_SIGNAL_S = 60
STILL_BPM = 1e-6


class LongTermVariability(NamedTuple):
    amplitude_bpm: float
    cycles_per_min: float


def long_term_variability(signal: Preprocessed, events: Iterable[Event]) -> LongTermVariability | None:
    """How far and how often the slow modes swing about their moving average, outside the events and lost signal.

    None if less than a minute is left. The moving average spans 8 s and follows slow swings closely, so the amplitude
    is far smaller than the bandwidth of the guidelines and must not be graded by their limits.
    """
    curve = slow_modes(signal.bridged)
    usable = ~(signal.missing | covered(events, len(signal)))
    starts, stops = runs(usable[(STRIDE * np.arange(len(curve))).astype(int)])
    # An even window has no middle sample: the mean of two neighbouring ones is centred.
    window = np.convolve(np.ones(MIDLINE_SAMPLES), np.ones(2)) / (2 * MIDLINE_SAMPLES)
    swing = curve - np.convolve(curve, window, mode="same") if len(curve) > len(window) else curve[:0]
    margin = MIDLINE_SAMPLES // 2
    parts = [swing[start + margin : max(0, stop - margin)] for start, stop in zip(starts, stops, strict=True)]
    samples = sum(map(len, parts))
    if samples < LEAST_SIGNAL_S * RATE_HZ:
        return None
    rises = sum(np.sum((part[:-1] <= STILL_BPM) & (part[1:] > STILL_BPM)) for part in parts)
    amplitude_bpm = AMPLITUDE_FACTOR * np.abs(np.concatenate(parts)).mean()
    return LongTermVariability(float(amplitude_bpm), float(60 * rises * RATE_HZ / samples))
