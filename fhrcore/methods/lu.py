"""A baseline through the quiet extrema that are left after an empirical mode decomposition.

The toolbox's quirk is kept: it takes off the first mode twice, where the paper takes off the first two modes.
The sifting is written out here because PyEMD's rules for the ends and for stopping give other numbers.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from fhrcore.events import Indices
from fhrcore.filters import block_mean, boxcar, extrema, peaks, upsample
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "Lu and Wei 2012"

EPOCH = 4
LAST_SIFTING_ENERGY = 0.1
MOST_SIFTINGS = 100
WINDOW_S, STEP_S = 1200, 120
SMOOTHING_S = 60


def baseline(signal: Preprocessed) -> Signal:
    """Quiet extrema of the signal without its fastest empirical mode."""
    coarse = block_mean(signal.bridged, EPOCH)
    slow = coarse - 2 * _first_mode(coarse)
    points = _typical(slow, _quiet(slow, extrema(slow)))
    if not len(points):  # a flat or straight signal, in which no point is quieter than another
        return np.full(len(signal), np.median(coarse))
    return upsample(boxcar(np.interp(np.arange(len(slow)), points, slow[points]), SMOOTHING_S), EPOCH, len(signal))


def _first_mode(values: Signal) -> Signal:
    index = np.arange(len(values))
    for _ in range(MOST_SIFTINGS):
        upper, lower = (CubicSpline(knots, values[knots])(index) for knots in (peaks(values), peaks(-values)))
        mean = (upper + lower) / 2
        settled = np.sum(mean**2) <= LAST_SIFTING_ENERGY * np.sum(values**2)
        values = values - mean
        if settled:
            break
    return values


def _quiet(slow: Signal, points: Indices) -> Indices:
    swings = np.abs(np.diff(slow[points]))
    if len(swings) < 2:
        return points
    small = np.pad(swings < swings.mean() + 0.5 * swings.std(ddof=1), 1, constant_values=True)
    return points[small[:-1] & small[1:]]


def _typical(slow: Signal, points: Indices) -> Indices:
    """The points that are within one deviation of the mean of those in the 20 minutes around."""
    typical = np.zeros(len(points), dtype=bool)
    levels = slow[points]
    for start in range(0, max(0, len(slow) - WINDOW_S) + 1, STEP_S):
        served_from = start + (WINDOW_S - STEP_S) // 2 if start else 0
        first, served, stop = np.searchsorted(points, (start, served_from, start + WINDOW_S))
        if stop - first > 1:
            around = levels[first:stop]
            typical[served:] = np.abs(levels[served:] - around.mean()) < around.std(ddof=1)
    return points[typical]
