"""Recursive filters, equal to those of scipy.signal, whose import alone takes longer than a whole analysis.

Frequencies are shares of the sample rate.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from fhrcore.recording import Signal


class Design(NamedTuple):
    """A cascade of small filters, each a numerator and a denominator, and its gain for a constant signal."""

    sections: list[tuple[Signal, Signal]]
    order: int
    steady_gain: float


def butterworth_low(order: int, cutoff: float) -> Design:
    return _low_pass(-np.exp(1j * _pole_angles(order)), cutoff)


def chebyshev_low(order: int, ripple_db: float, edge: float) -> Design:
    """Type I, of odd order, for which the gain at 0 Hz is 1."""
    spread = np.arcsinh(1 / np.sqrt(10 ** (ripple_db / 10) - 1)) / order
    return _low_pass(-np.sinh(spread + 1j * _pole_angles(order)), edge)


def butterworth_band(low: float, high: float) -> Design:
    """Of the first order."""
    low, high = np.tan(np.pi * low), np.tan(np.pi * high)
    width, centre_squared = high - low, low * high
    denominator = np.array([1 + width + centre_squared, 2 * (centre_squared - 1), 1 - width + centre_squared])
    return Design([(np.array([width, 0, -width]) / denominator[0], denominator / denominator[0])], 2, steady_gain=0)


def zero_phase(values: Signal, design: Design) -> Signal:
    """Filter forwards and backwards, with MATLAB's odd padding of three times the order."""
    margin = min(3 * design.order, len(values) - 1)
    padded = np.concatenate([2 * values[0] - values[margin:0:-1], values, 2 * values[-1] - values[-2::-1][:margin]])
    return _forwards(_forwards(padded, design)[::-1], design)[::-1][margin : margin + len(values)].copy()


def exponential(values: Signal, gain: float, seed: float) -> Signal:
    """The seed, and then a level that moves from it towards each value by the share `gain`."""
    return _forwards(np.append(seed, values), Design([(np.array([gain]), np.array([1, gain - 1]))], 1, steady_gain=1))


def _pole_angles(order: int) -> Signal:
    """Of one pole of each conjugate pair, and of the real pole if there is one."""
    return np.pi * np.arange(order - 1, -1, -2) / (2 * order)


def _low_pass(prototype_poles: NDArray[np.complex128], cutoff: float) -> Design:
    """The bilinear transform of an analogue filter whose cut-off is 1 rad/s."""
    warped = prototype_poles * np.tan(np.pi * cutoff)
    sections = []
    for pole in (1 + warped) / (1 - warped):
        numerator, denominator = (
            (np.array([1, 2, 1]), np.array([1, -2 * pole.real, abs(pole) ** 2]))
            if pole.imag
            else (np.array([1, 1]), np.array([1, -pole.real]))
        )
        sections.append((numerator * denominator.sum() / numerator.sum(), denominator))
    return Design(sections, sum(len(denominator) - 1 for _, denominator in sections), steady_gain=1)


def _forwards(values: Signal, design: Design) -> Signal:
    """Filter as if the first value had always been there. A recursion is a banded triangular system of equations."""
    change = values - values[0]
    for numerator, denominator in design.sections:
        bands = np.tile(denominator, (len(values), 1)).T
        change, _ = dtbtrs(bands, np.convolve(change, numerator)[: len(values)], uplo="L", diag="U")
    return change + design.steady_gain * values[0]
