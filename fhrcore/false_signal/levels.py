"""What else in a recording lies at the same rate. Each heart keeps to a level of its own for many minutes."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from fhrcore.methods.learned.inputs import STEP_S, Channels
from fhrcore.recording import Signal

LEVELS_BPM = np.arange(40, 241, 8, dtype=np.float32)
LEVEL_WIDTH_BPM = 6
# Beyond this many widths a rate has no part in a level, and the arithmetic is spared numbers too small for it.
FARTHEST = 6


def at_levels(bpm: Signal | Channels, seen: Signal | Channels) -> Channels:
    """Levels × steps: from 0 to 1, how far each step is signal at that level."""
    distance = np.abs(bpm[..., None, :].astype(np.float32) - LEVELS_BPM[:, None]) / LEVEL_WIDTH_BPM
    return np.exp(-0.5 * np.minimum(distance, FARTHEST) ** 2) * seen[..., None, :].astype(np.float32)


def sum_at_level(own: Channels, others: Channels, window_s: int) -> Channels:
    """For each step, the sum of `others` over the window around it, at its `own` levels."""
    size = window_s // STEP_S | 1
    return size * np.einsum("lt,lt->t", own, uniform_filter1d(others, size, mode="constant"))


def means_at_level(rows: Channels, levels: Channels, window_s: int) -> Channels:
    """For each row and step, the row's mean over the signal at that level. It tends to 0 where there is little."""
    totals = np.array([sum_at_level(levels, levels * values, window_s) for values in rows])
    return totals / (sum_at_level(levels, levels, window_s) + 1)
