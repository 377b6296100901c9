"""Recordings to draw for the ink networks: wider than any ward's, so that no shape of trace is new to them."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from fhrcore.recording import Recording, Signal
from fhrcore.simulate import smooth_noise
from stripscan.render.chance import pick, random_recording


def varied_recording(rng: np.random.Generator, minutes: float, bpm_range: tuple[int, int]) -> Recording:
    recording = random_recording(rng, minutes, bpm_range=(0, 300))
    assert recording.toco is not None
    second = None
    if rng.random() < 0.16:
        other = random_recording(rng, minutes).fhr1
        second = _with_gap(rng, other - np.nanmedian(other) + pick(rng, (rng.uniform(65, 110), rng.uniform(100, 170))))
    fhr = _with_gap(rng, _reshaped(rng, recording.fhr1, bpm_range))
    return replace(recording, fhr1=fhr, mhr=second, toco=_varied_toco(rng, recording.toco))


def _reshaped(rng: np.random.Generator, fhr: Signal, bpm_range: tuple[int, int]) -> Signal:
    count, level, kind = len(fhr), np.nanmedian(fhr), rng.random()
    if kind < 0.12:  # anywhere on the paper
        return np.asarray(fhr - level + rng.uniform(*bpm_range))
    if kind < 0.19:  # nearly flat, and perhaps along a line
        return np.asarray((fhr - level) * rng.uniform(0.1, 0.5) + np.round(level, -1) + rng.normal(0, 1.5))
    if kind < 0.23:  # sinusoidal
        wave = np.sin(np.cumsum(rng.uniform(0.04, 0.14) * (1 + 0.1 * smooth_noise(rng, count, 80))))
        return np.asarray(level + 0.2 * (fhr - level) + rng.uniform(3, 14) * wave)
    if kind < 0.33:  # broken into a cloud of dashes, as by an arrhythmia or a poor signal
        piece = np.cumsum(rng.random(count) < rng.uniform(0.05, 0.4))
        steps = rng.normal(0, rng.uniform(3, 12), count + 1) - 35 * (rng.random(count + 1) < 0.08)
        steps[rng.random(count + 1) < rng.uniform(0.1, 0.5)] = np.nan
        return fhr + np.where(smooth_noise(rng, count, 120) > rng.uniform(-1.5, 0.8), steps[piece], 0)
    if kind < 0.45:  # averaged, as on a screen
        return ndimage.gaussian_filter1d(fhr, rng.uniform(1, 6), truncate=2)
    if kind < 0.57:  # deep and steep decelerations
        fall = np.clip(rng.uniform(1, 4) * (smooth_noise(rng, count, rng.uniform(25, 90)) - 0.6), 0, 1)
        return fhr - fall * (rng.uniform(40, 85) + 6 * smooth_noise(rng, count, 6))
    return fhr


def _with_gap(rng: np.random.Generator, values: Signal, chance: float = 0.3) -> Signal:
    """A long gap is where lines and writing are most easily taken for trace."""
    start, length = rng.uniform(-0.1, 0.9), rng.uniform(0.05, 0.6) * (rng.random() < chance)
    along = np.linspace(0, 1, len(values))
    return np.where((along > start) & (along < start + length), np.nan, values)


def _varied_toco(rng: np.random.Generator, toco: Signal) -> Signal:
    kind = rng.random()
    if kind < 0.15:  # the belt is moved, or the zero reset
        toco = toco + np.cumsum(rng.normal(0, 20, len(toco)) * (rng.random(len(toco)) < 2 / len(toco)))
    elif kind < 0.3:  # at rest
        toco = rng.uniform(0, 30) + rng.uniform(0.02, 0.3) * (toco - np.median(toco))
    elif kind < 0.45:  # restless
        toco = toco + rng.uniform(2, 9) * smooth_noise(rng, len(toco), rng.uniform(2, 20))
    return _with_gap(rng, toco, chance=0.12)
