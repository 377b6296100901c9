"""Seeded, made-up traces of the guidelines' patterns, as uneven as real ones."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from fhrcore.events import Event
from fhrcore.features.contractions import find_contractions
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Recording, Signal
from fhrcore.simulate import simulate, smooth_noise


class _Canvas:
    """A trace without events, with contractions unless it is antenatal."""

    def __init__(
        self, minutes: float, seed: int, baseline_bpm: float, variability_bpm: float, per_10_min: float
    ) -> None:
        self.rng: Generator = np.random.default_rng([seed, 1])
        self.plain = simulate(
            minutes,
            seed=seed,
            baseline_bpm=baseline_bpm,
            variability_bpm=variability_bpm,
            accelerations_per_hour=0,
            deceleration_share=0,
            contractions_per_10_min=per_10_min,
            losses_per_hour=0,
        )
        self.time_s = np.arange(len(self.plain)) / SAMPLE_RATE_HZ

    @property
    def peaks_s(self) -> list[float]:
        return [each.peak_s for each in find_contractions(np.asarray(self.plain.toco))]

    def noise(self, scale_s: float) -> Signal:
        return smooth_noise(self.rng, len(self.time_s), scale_s * SAMPLE_RATE_HZ)

    def excursion(self, start_s: float, onset_s: float, hold_s: float, recovery_s: float) -> Signal:
        """From 0 to 1 along a straight side, and back ever more slowly, nine tenths of the way in `recovery_s`."""
        since_s = self.time_s - start_s
        return (since_s / onset_s).clip(0, 1) * 0.1 ** ((since_s - onset_s - hold_s).clip(min=0) / recovery_s)

    def plus(self, bpm: Signal) -> Recording:
        return replace(self.plain, fhr1=self.plain.fhr1 + bpm)


def sinusoidal(minutes: float = 40, *, seed: int = 0) -> Recording:
    """A wave whose pace wanders, whose height swells and fades, and which a small dip breaks now and then."""
    canvas = _Canvas(minutes, seed, baseline_bpm=145, variability_bpm=2.5, per_10_min=3)
    rng = canvas.rng
    cycles_per_min = rng.uniform(2.4, 4.4) * (1 + 0.08 * canvas.noise(20))
    height = rng.uniform(3, 6) * (1 + 0.25 * canvas.noise(40)).clip(min=0.2)
    wave = height * np.sin(2 * np.pi * np.cumsum(cycles_per_min) / SAMPLES_PER_MINUTE)
    for start_s in rng.uniform(0, 60 * minutes, round(minutes / 10)):
        wave -= rng.uniform(5, 10) * canvas.excursion(start_s, 5, 2, 12)
    return canvas.plus(wave)


def saltatory(minutes: float = 40, *, seed: int = 0) -> Recording:
    """Quick swings of 30 to 50 bpm that come in bursts, about a level that drifts, and go further down than up."""
    canvas = _Canvas(minutes, seed, baseline_bpm=145, variability_bpm=10, per_10_min=4)
    swings = canvas.rng.uniform(9, 11) * (1 + 0.15 * canvas.noise(60)) * canvas.noise(canvas.rng.uniform(1.2, 3))
    return canvas.plus(np.where(swings < 0, 1.3 * swings, 0.8 * swings) + 6 * canvas.noise(200))


def variable_decelerations(minutes: float = 40, *, seed: int = 0) -> Recording:
    """Deep and abrupt, each of its own size, with a lingering recovery. The probe loses many of the steep sides."""
    canvas = _Canvas(minutes, seed, baseline_bpm=155, variability_bpm=8, per_10_min=4)
    rng, bpm = canvas.rng, np.zeros(len(canvas.time_s))
    for peak_s in canvas.peaks_s:
        start_s, onset_s, hold_s = peak_s + rng.uniform(-25, 5), rng.uniform(6, 16), rng.uniform(6, 22)
        fall = canvas.excursion(start_s, onset_s, hold_s, rng.uniform(15, 45))
        bpm += fall * (4 * canvas.noise(2) - rng.uniform(45, 95))
        bpm += rng.uniform(0, 12) * canvas.excursion(start_s - 15, 10, 3, 6)
        if rng.random() < 0.6:
            bpm[(fall > rng.uniform(0.1, 0.3)) & (fall < rng.uniform(0.5, 0.9))] = np.nan
    return canvas.plus(bpm)


def subacute(minutes: float = 25, *, seed: int = 0) -> Recording:
    """Rough troughs near 100 bpm for most of the time, and brief recoveries of uneven height."""
    canvas = _Canvas(minutes, seed, baseline_bpm=100, variability_bpm=18, per_10_min=0)
    rng, bpm = canvas.rng, np.zeros(len(canvas.time_s))
    for start_s in np.cumsum(rng.uniform(110, 170, round(minutes))) - 100:
        bpm += rng.uniform(45, 65) * canvas.excursion(start_s, rng.uniform(15, 35), rng.uniform(15, 35), 10)
    return replace(canvas.plus(bpm), toco=None)


def active_fetus(minutes: float = 40, *, seed: int = 0) -> tuple[Recording, list[Event]]:
    """Accelerations that run into each other above a baseline of 138 bpm, and the marks of movement that bring them."""
    canvas = _Canvas(minutes, seed, baseline_bpm=138, variability_bpm=10, per_10_min=0)
    rng, bpm = canvas.rng, np.zeros(len(canvas.time_s))
    marks, start_s = [], 0.0
    while start_s < 60 * minutes:
        hold_s = rng.uniform(20, 90)
        bpm = np.maximum(bpm, rng.uniform(24, 36) * canvas.excursion(start_s, rng.uniform(6, 14), hold_s, 14))
        marks.append(Event(start_s, start_s + hold_s))
        start_s += hold_s + rng.uniform(22, 45)
    return canvas.plus(bpm), marks
