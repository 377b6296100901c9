"""Seeded, made-up CTGs, for fixtures, round-trip tests and training. They look right; they model no physiology."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fhrcore.preprocess import POSSIBLE_BPM
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal

FHR_LIMITS_BPM = (52, 208)
BEAT_NOISE_S, RIPPLE_S, WAVE_S, DRIFT_S = 0.4, 1.5, 5.0, 240.0


def simulate(
    minutes: float = 30,
    *,
    seed: int = 0,
    baseline_bpm: float = 140,
    variability_bpm: float = 10,
    accelerations_per_hour: float = 8,
    deceleration_share: float = 0.3,
    contractions_per_10_min: float = 3.5,
    losses_per_hour: float = 4,
    roughness: float = 0.3,
) -> Recording:
    """A recording in which `deceleration_share` of the contractions bring a deceleration.

    `roughness` is the size of the beat-to-beat noise against the slower variability.
    """
    rng = np.random.default_rng(seed)
    time_s = np.arange(round(minutes * 60 * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    duration_s = minutes * 60

    def noise(scale_s: float) -> Signal:
        return smooth_noise(rng, len(time_s), scale_s * SAMPLE_RATE_HZ)

    def hump(peak_s: float, rise_s: float, fall_s: float) -> Signal:
        phase = (time_s - peak_s) / np.where(time_s < peak_s, rise_s, fall_s)
        return (1 + np.cos(np.pi * np.clip(phase, -1, 1))) / 2

    def moments(per_hour: float) -> Signal:
        return rng.uniform(0, duration_s, rng.poisson(per_hour * minutes / 60))

    wander = 0.8 * noise(WAVE_S) + 0.55 * noise(RIPPLE_S) + roughness * noise(BEAT_NOISE_S)
    fhr = baseline_bpm + 1.5 * noise(DRIFT_S) + variability_bpm / 4 * wander
    toco = rng.uniform(8, 20) + 2 * noise(DRIFT_S) + 0.7 * noise(WAVE_S) + 2 * roughness * noise(BEAT_NOISE_S)
    for peak_s in moments(accelerations_per_hour):
        fhr += rng.uniform(18, 30) * hump(peak_s, rng.uniform(12, 25), rng.uniform(18, 40))
    if contractions_per_10_min:
        spacing_s = 600 / contractions_per_10_min
        for due_s in np.arange(rng.uniform(0, spacing_s), duration_s, spacing_s):
            peak_s = due_s + rng.normal(0, spacing_s / 10)
            toco += rng.uniform(35, 75) * hump(peak_s, rng.uniform(35, 50), rng.uniform(40, 60))
            if rng.random() < deceleration_share:
                fhr -= rng.uniform(22, 60) * hump(peak_s + rng.uniform(0, 25), rng.uniform(12, 40), rng.uniform(15, 45))
    fhr = np.clip(fhr, *(FHR_LIMITS_BPM if FHR_LIMITS_BPM[0] < baseline_bpm < FHR_LIMITS_BPM[1] else POSSIBLE_BPM))
    for start_s in moments(losses_per_hour):
        fhr[(time_s >= start_s) & (time_s < start_s + rng.uniform(4, 45))] = np.nan
    # The steps of a monitor, so that a simulated recording survives a .fhr file unchanged.
    return Recording(fhr1=np.round(fhr * 4) / 4, toco=np.round(np.clip(toco, 0, 100) * 2) / 2)


def smooth_noise(rng: np.random.Generator, count: int, scale: float) -> Signal:
    """Noise of unit variance that is smooth over about `scale` samples."""
    stride = max(1, int(scale / 4))
    sigma = scale / stride
    margin = int(4 * sigma) + 1
    coarse = gaussian_filter1d(rng.standard_normal(count // stride + 2 * margin + 2), sigma)[margin:-margin]
    return np.interp(np.arange(count) / stride, np.arange(len(coarse)), coarse) * np.sqrt(2 * np.sqrt(np.pi) * sigma)
