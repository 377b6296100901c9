import numpy as np
import pytest

from fhrcore import filters
from fhrcore.methods import recursive


@pytest.mark.parametrize("length", [1, 5, 3000])
def test_recursive_filters_take_any_length_and_keep_a_constant(length):
    assert recursive.low_pass(np.full(length, 140.0), 8, 5) == pytest.approx(np.full(length, 140))
    assert recursive.band_pass(np.full(length, 140.0), 1, 3) == pytest.approx(np.zeros(length), abs=1e-6)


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


def test_a_flat_top_is_one_peak():
    values = np.array([5.0, 1, 3, 3, 3, 0, 2, 1, 4])
    assert filters.local_maxima(values).tolist() == [2, 6]
    assert filters.peaks(values).tolist() == [0, 4, 6, 8]
    assert filters.peaks(values[:1]).tolist() == [0]
