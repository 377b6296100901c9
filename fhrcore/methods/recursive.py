"""The recursive filters of the published methods.

They are apart from the other filters because scipy.signal takes longer to import than the default method takes to run.
"""

from functools import cache

import numpy as np
from scipy import signal

from fhrcore.recording import SAMPLES_PER_MINUTE, Signal


def low_pass(values: Signal, order: int, cutoff_cpm: float, rate_per_min: float = SAMPLES_PER_MINUTE) -> Signal:
    """A Butterworth filter without delay. The cut-off is in cycles per minute."""
    return zero_phase(values, _butterworth(order, cutoff_cpm, "lowpass", rate_per_min), order)


def band_pass(values: Signal, low_cpm: float, high_cpm: float) -> Signal:
    """A first-order Butterworth band of a 4 Hz signal, without delay."""
    return zero_phase(values, _butterworth(1, (low_cpm, high_cpm), "bandpass", SAMPLES_PER_MINUTE), order=2)


def zero_phase(values: Signal, sections: Signal, order: int) -> Signal:
    """Filter forwards and backwards, with MATLAB's odd padding of three times the order."""
    return signal.sosfiltfilt(sections, values, padlen=min(3 * order, len(values) - 1)).copy()


def exponential(values: Signal, gain: float, seed: float) -> Signal:
    """The seed, and then a level that moves from it towards each value by the share `gain`."""
    return seed + signal.lfilter([gain], [1, gain - 1], np.append(0, values - seed))


@cache
def _butterworth(order: int, cutoffs_cpm: float | tuple[float, float], kind: str, rate_per_min: float) -> Signal:
    return signal.butter(order, cutoffs_cpm, kind, fs=rate_per_min, output="sos")
