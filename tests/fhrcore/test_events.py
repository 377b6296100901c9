"""Runs of a mask."""

import numpy as np
import pytest
from scipy import ndimage

from fhrcore.events import long_runs


@pytest.mark.parametrize("shortest", [1, 2, 5, 300])
def test_long_runs_are_those_that_an_opening_keeps(shortest):
    mask = np.random.default_rng(0).random(200) < 0.8
    np.testing.assert_array_equal(long_runs(mask, shortest), ndimage.binary_opening(mask, np.ones(shortest)))
