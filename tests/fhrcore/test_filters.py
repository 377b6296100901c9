import numpy as np
import pytest
from scipy import signal

from fhrcore import filters, recursive

NOISE = 140 + np.random.default_rng(0).normal(size=3000).cumsum()


@pytest.mark.parametrize(
    ("design", "sections"),
    [
        (recursive.butterworth_low(1, 0.01), signal.butter(1, 0.01, fs=1, output="sos")),
        (recursive.butterworth_low(3, 0.0015), signal.butter(3, 0.0015, fs=1, output="sos")),
        (recursive.butterworth_low(8, 0.02), signal.butter(8, 0.02, fs=1, output="sos")),
        (recursive.chebyshev_low(7, 0.05, 0.02), signal.cheby1(7, 0.05, 0.02, fs=1, output="sos")),
        (recursive.butterworth_band(0.01, 0.03), signal.butter(1, (0.01, 0.03), "bandpass", fs=1, output="sos")),
    ],
)
@pytest.mark.parametrize("length", [1, 5, 3000])
def test_recursive_filters_equal_scipys(design, sections, length):
    expected = signal.sosfiltfilt(sections, NOISE[:length], padlen=min(3 * design.order, length - 1))
    assert np.allclose(recursive.zero_phase(NOISE[:length], design), expected, rtol=0, atol=1e-7)


def test_exponential_starts_at_its_seed():
    assert recursive.exponential(np.array([10.0, 10.0]), 0.5, 2).tolist() == [2, 6, 8]


def test_upsampling_keeps_the_coarse_values_and_follows_a_slow_wave():
    wave = np.sin(np.arange(1000) / 40)
    fine = filters.upsample(wave[::10], 10, 1005)
    assert np.allclose(fine[:1000:10], wave[::10])
    assert np.abs(fine[:950] - wave[:950]).max() < 0.002
    assert len(fine) == 1005


def test_windows_are_cut_short_at_the_ends():
    values = np.array([0.0, 3, 6, 9, 30])
    assert filters.boxcar(values, 1).tolist() == [1.5, 3, 6, 15, 19.5]
    assert filters.block_mean(values, 2).tolist() == [1.5, 7.5]
    assert filters.window_starts(25, 10, 10) == [0, 10, 15]
    assert filters.window_starts(5, 10, 10) == [0]
