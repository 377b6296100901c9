"""Made-up fetal emergencies, which look like false signal and must never be taken for it.

The labelled recordings have few, so networks that learned from them alone would dismiss any long, low stretch.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from fhrcore.filters import bridge
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal
from fhrcore.simulate import smooth_noise
from training.false_signal.labelled import TRUE, Example

# From 0 to 1, how far the rate has gone towards a new one; that rate; and where the signal is lost.
Course = tuple[Signal, float, Mask]
Emergency = Callable[[Generator, Signal], Course]
LEAST_TRUE_SAMPLES = 5 * 60 * SAMPLE_RATE_HZ


def can_host(example: Example) -> bool:
    return bool((example.label < 0).sum() >= LEAST_TRUE_SAMPLES)


def planted(rng: Generator, example: Example, emergency: Emergency) -> tuple[Example, Mask]:
    """The recording with an emergency that has the fine variability of its own true signal, and where that is."""
    count, true = len(example.fhr), example.label < 0
    # Variability says little of whose heart it is, so a fall that is plain to see must outweigh even the mother's.
    own = example.fhr[true if rng.random() < 0.7 else ~np.isnan(example.fhr)]
    ripple = np.resize((own - uniform_filter1d(own, int(rng.integers(60, 240)))).clip(-9, 9), count)
    depth, bpm, lost = emergency(rng, np.arange(count) / SAMPLE_RATE_HZ)
    if rng.random() < 0.4 and true[depth > 0].sum() > 0.7 * (depth > 0).sum():
        # The recording's own true signal is moved, with every gap and artefact that it has.
        moved = example.fhr + depth * (bpm - np.median(example.fhr[true]))
        lost |= (depth > 0) & ((example.label == 0) | (moved < 32))
        fhr = np.where(lost, np.nan, np.where(true, moved, example.fhr))
        label = np.where(true & (depth > 0), TRUE, example.label) * ~lost
        return replace(example, fhr=fhr, label=label), (depth > 0.5) & true & ~lost
    if rng.random() < 0.4:
        before = rng.uniform(110, 175) + ripple * rng.uniform(0.2, 1.2)
        changed = np.ones(count, bool)
    else:
        before = gaussian_filter1d(bridge(example.fhr, ~true), 2)
        changed = uniform_filter1d((depth > 0).astype(float), int(rng.integers(40, 240))) > 1e-6
    wander = 8 * rng.random() ** 2 * smooth_noise(rng, count, rng.uniform(8, 60) * SAMPLE_RATE_HZ)
    during = (bpm + wander + ripple * rng.uniform(0.2, 1.8)).clip(32)
    if rng.random() < 0.5:
        for start in rng.integers(count, size=rng.integers(1, 2 + count // 300)):
            lost[start : start + int(_log_uniform(rng, 4, 80))] = True
    fhr = np.where(changed, np.where(lost, np.nan, before + depth * (during - before)), example.fhr)
    label = np.where(changed, TRUE * np.where(depth > 0, 1, 0.3) * ~lost, example.label)
    return replace(example, fhr=fhr, label=label), (depth > 0.5) & ~lost


def prolonged_fall(rng: Generator, time_s: Signal) -> Course:
    """For 2 to 15 minutes. It may have begun before the recording, and may outlast it."""
    depth = _episode(rng, time_s, _log_uniform(rng, 3, 60))
    return depth, rng.uniform(38, 105), np.zeros(len(time_s), bool)


def fall_with_loss(rng: Generator, time_s: Signal) -> Course:
    """The probe follows the heart down, and then loses it for a part of the time, or until it has recovered."""
    depth, bpm, lost = prolonged_fall(rng, time_s)
    low = np.flatnonzero(depth >= depth.max() * 0.99)
    first, last = low[0] + len(low) * rng.uniform(0.05, 0.4), low[0] + len(low) * rng.uniform(0.5, 1.3)
    lost[int(first) : int(last)] = True
    return depth, bpm, lost


def unseen_fall(rng: Generator, time_s: Signal) -> Course:
    """The fall itself is lost, and perhaps the recovery, so that the low rate comes as the mother's would."""
    depth, _, _ = prolonged_fall(rng, time_s)
    slope = np.gradient(depth)
    return depth, rng.uniform(40, 85), (slope > 0) | ((slope < 0) & (rng.random() < 0.5))


def deep_decelerations(rng: Generator, time_s: Signal) -> Course:
    """With every contraction, for up to three quarters of the time. Some lose a part of their steep sides."""
    period_s, share, ramp_s = rng.uniform(100, 260), rng.uniform(0.2, 0.75), _log_uniform(rng, 5, 35)
    depth, lost, loss = np.zeros(len(time_s)), np.zeros(len(time_s), bool), rng.choice((0, 0.3))
    for due_s in np.arange(rng.uniform(0, period_s), time_s[-1], period_s):
        start_s = due_s + rng.normal(0, period_s / 15)
        dip = _plateau(time_s, start_s, share * period_s * rng.uniform(0.8, 1.1), ramp_s, ramp_s * rng.uniform(0.7, 2))
        if rng.random() < loss:
            lost |= (np.abs(dip - 0.5) < rng.uniform(0.1, 0.4)) & (np.gradient(dip) * rng.choice((-1, 1)) > 0)
        depth = np.maximum(depth, dip * rng.uniform(0.8, 1))
    return depth, rng.uniform(35, 100), lost


def slow_throughout(rng: Generator, time_s: Signal) -> Course:
    """Heart block, or a bradycardia that began before the recording."""
    return np.ones(len(time_s)), rng.uniform(42, 100), np.zeros(len(time_s), bool)


def tachyarrhythmia(rng: Generator, time_s: Signal) -> Course:
    """It starts and stops from one beat to the next, as a doubled rate does."""
    depth = _episode(rng, time_s, _log_uniform(rng, 0.5, 10), longest_s=3000)
    return depth, rng.uniform(195, 245), np.zeros(len(time_s), bool)


EMERGENCIES: dict[Emergency, float] = {
    prolonged_fall: 0.27,
    fall_with_loss: 0.2,
    unseen_fall: 0.1,
    deep_decelerations: 0.2,
    slow_throughout: 0.1,
    tachyarrhythmia: 0.13,
}
"""Each with its share in training."""


def _episode(rng: Generator, time_s: Signal, ramp_s: float, longest_s: float = 900) -> Signal:
    duration_s = _log_uniform(rng, 130, longest_s)
    start_s = rng.uniform(-duration_s / 2, time_s[-1] - duration_s / 2)
    return _plateau(time_s, start_s, duration_s, ramp_s, min(ramp_s * _log_uniform(rng, 0.7, 4), duration_s / 2))


def _plateau(time_s: Signal, start_s: float, duration_s: float, onset_s: float, offset_s: float) -> Signal:
    ramp = np.minimum((time_s - start_s) / onset_s, (start_s + duration_s - time_s) / offset_s).clip(0, 1)
    return (ramp + ramp**2 * (3 - 2 * ramp)) / 2


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
