"""The filters that the methods share. None changes its input, and each takes a series of any length from one."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from fhrcore.events import Indices
from fhrcore.recording import Mask, Signal

UPSAMPLING_TAPS = np.arange(-3, 5)


def round_half_up(values: ArrayLike) -> Signal:
    """Round rates and intervals, which are positive, as MATLAB does. NumPy takes halves to the even side."""
    return np.floor(np.asarray(values) + 0.5)


def bridge(values: Signal, missing: Mask) -> Signal:
    """Straight lines across the gaps, with the first and last values held outwards. All gap is left as it is."""
    bridged = values.copy()
    if missing.any() and not missing.all():
        known = np.flatnonzero(~missing)
        bridged[missing] = np.interp(np.flatnonzero(missing), known, values[known])
    return bridged


def block_mean(values: Signal, size: int) -> Signal:
    """The means of consecutive groups of `size`, without an incomplete last one."""
    return values[: len(values) // size * size].reshape(-1, size).mean(axis=1)


def boxcar(values: Signal, reach: int) -> Signal:
    """The mean from `reach` values before to `reach` after, the window cut short at both ends."""
    totals = np.concatenate([[0], np.cumsum(values)])
    index = np.arange(len(values))
    starts, stops = np.maximum(index - reach, 0), np.minimum(index + reach + 1, len(values))
    return (totals[stops] - totals[starts]) / (stops - starts)


def upsample(coarse: Signal, factor: int, length: int) -> Signal:
    """Band-limited interpolation to `length` values, with coarse value i at `factor * i` and the end held."""
    padded = np.pad(coarse, (-UPSAMPLING_TAPS[0], UPSAMPLING_TAPS[-1]), mode="reflect", reflect_type="odd")
    return hold((sliding_window_view(padded, len(UPSAMPLING_TAPS)) @ _interpolator(factor)).ravel(), length)


@cache
def _interpolator(factor: int) -> Signal:
    """A column of taps for each phase: least squares for a signal that fills half the band, as in MATLAB's interp."""
    taps = UPSAMPLING_TAPS[:, None]
    phases = np.arange(factor) / factor
    return np.asarray(np.linalg.solve(np.sinc((taps - taps.T) / 2), np.sinc((taps - phases) / 2)), float)


def hold(values: Signal, length: int) -> Signal:
    """Cut to `length`, or repeat the last value up to it."""
    return np.pad(values[:length], (0, max(0, length - len(values))), mode="edge")


def local_maxima(values: Signal) -> Indices:
    """Each value that is above the one before and at least the one after, so the first of a flat top, and no end.

    scipy.signal.find_peaks takes longer to import than a recording takes to read.
    """
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def peaks(values: Signal) -> Indices:
    """As the toolbox finds them: the last of a flat top, and both ends."""
    last = len(values) - 1
    return np.union1d(last - local_maxima(values[::-1]), [0, last])


def extrema(values: Signal) -> Indices:
    return np.union1d(peaks(values), peaks(-values))


def window_starts(length: int, size: int, step: int) -> list[int]:
    """Windows `step` apart and a last one flush with the end. A series shorter than a window is one window."""
    last = max(0, length - size)
    return [*range(0, last, step), last]
