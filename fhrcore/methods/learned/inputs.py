"""What the networks see of a heart rate. Training and analysis share every line of it."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, percentile_filter

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

Channels = NDArray[np.float32]

STEP_S = 2
STEP = STEP_S * SAMPLE_RATE_HZ
# Paper keeps nothing faster than this, so a scan and its source look alike to the networks.
BLUR_S = 1.2
# (window in s, percentile). The first is twice the longest deceleration, which therefore cannot move it far.
REFERENCES = ((1260, 50), (600, 20), (600, 80), (300, 50), (90, 50))
ROUGHNESS_S = 10
SOFT_BPM = 10
USUAL_BPM, SPREAD_BPM = 140, 40
CHANNEL_COUNT = len(REFERENCES) + 5


def to_steps(values: Signal | Mask) -> Signal:
    """From 4 Hz to one value in the middle of each step."""
    whole = np.pad(values.astype(float), (0, -len(values) % STEP), mode="edge")
    return gaussian_filter1d(whole, BLUR_S * SAMPLE_RATE_HZ, mode="nearest")[STEP // 2 :: STEP]


def to_samples(values: Signal, count: int) -> Signal:
    """From steps back to `count` samples at 4 Hz."""
    return np.interp(np.arange(count), np.arange(len(values)) * STEP + STEP // 2, values)


def channels(bpm: Signal, seen: Signal) -> Channels:
    """Channels × steps, from the bridged rate and the share of each step that is signal."""
    change = np.gradient(bpm)
    roughness = gaussian_filter1d(np.abs(change), ROUGHNESS_S / STEP_S)
    deviations = [bpm - running_percentile(bpm, seen, *reference) for reference in REFERENCES]
    rows = [np.arcsinh(deviation / SOFT_BPM) for deviation in deviations]
    rows += [np.arcsinh(change / 2), np.log(roughness + 0.3), (bpm - USUAL_BPM) / SPREAD_BPM]
    # The row of ones tells the recording from the zeros that pad it.
    return np.array([*(np.array(rows) * seen), seen, np.ones_like(seen)], np.float32)


def deviation_channels(deviation: Signal) -> Channels:
    """The distance from a first baseline, in bpm, as two more channels: over its whole range, and where it decides."""
    return np.array([np.arcsinh(deviation / SOFT_BPM), (deviation / EVENT_HEIGHT_BPM).clip(-2, 2)], np.float32)


def running_percentile(bpm: Signal, seen: Signal, window_s: int, percentile: int) -> Signal:
    """Over the signal alone: the straight lines that bridge its gaps have no say."""
    steps = np.flatnonzero(seen >= seen.max() / 2)
    size = window_s // STEP_S | 1
    # Padded here because SciPy's own mirror is slow, and differs, for a window longer than the signal.
    mirrored = np.pad(bpm[steps], size // 2, mode="symmetric")
    levels = percentile_filter(mirrored, percentile, size)[size // 2 : -(size // 2)]
    return np.interp(np.arange(len(bpm)), steps, levels)
