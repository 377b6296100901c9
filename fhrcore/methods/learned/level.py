"""The baseline: a running mean of the heart rate, weighted by how surely each step is at rest."""

from functools import cache

import numpy as np
from scipy.ndimage import convolve1d

from fhrcore.methods.learned.inputs import STEP_S
from fhrcore.recording import Signal

BLOCK = 8  # steps
REACH_S = 900
NEAR_S, FAR_S, FAR_SHARE = 60, 240, 0.02
# Keeps the mean defined where nothing within reach is at rest.
LEAST_WEIGHT = 1e-5


@cache
def kernel() -> Signal:
    """One value per block. The peak follows drift; the tails carry the level across a long event."""
    reach = REACH_S // (BLOCK * STEP_S)
    distance_s = np.arange(-reach, reach + 1) * BLOCK * STEP_S
    return np.exp(-0.5 * (distance_s / NEAR_S) ** 2) + FAR_SHARE * np.exp(-0.5 * (distance_s / FAR_S) ** 2)


def resting_level(bpm: Signal, weight: Signal) -> Signal:
    """The weighted running mean, at every step."""
    steps = np.arange(len(bpm))

    def nearby_sum(values: Signal) -> Signal:
        return convolve1d(np.add.reduceat(values, steps[::BLOCK]), kernel(), mode="constant")

    weight = weight + LEAST_WEIGHT
    return np.interp(steps, steps[::BLOCK] + (BLOCK - 1) / 2, nearby_sum(bpm * weight) / nearby_sum(weight))
