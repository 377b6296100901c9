from dataclasses import replace

import numpy as np
import pytest

import fhrcore
from fhrcore.recording import Recording


class Planted:
    """A trace built piece by piece, so that the right reading is known. Places are in minutes, shapes in seconds."""

    def __init__(self, minutes=30, baseline=140, band=10, spacing_min=3):
        self.time_s = np.arange(round(minutes * 240)) / 4
        self.baseline = np.full(len(self.time_s), float(baseline))
        self.band = np.full(len(self.time_s), float(band))
        self.events = np.zeros(len(self.time_s))
        self.lost = np.zeros(len(self.time_s), bool)
        # A wave of even height and wandering pace has a known band, and is not sinusoidal.
        cycles_per_min = 7 + 3 * np.sin(self.time_s / 7) + 1.5 * np.sin(self.time_s / 3.1)
        self.wave = np.sin(2 * np.pi * np.cumsum(cycles_per_min) / 240)
        self.peaks = np.arange(spacing_min / 2, minutes - 0.9, spacing_min) if spacing_min else np.array([])
        self.toco = 10 + sum((50 * self.hump(peak, 45, 45) for peak in self.peaks), np.zeros(len(self.time_s)))

    def during(self, start, end):
        return (self.time_s >= 60 * start) & (self.time_s < 60 * end)

    def hump(self, at, onset_s, return_s, hold_s=0):
        since_s = self.time_s - 60 * at
        phase = np.where(since_s < 0, since_s / onset_s, np.maximum(0, since_s - hold_s) / return_s)
        return (1 + np.cos(np.pi * np.clip(phase, -1, 1))) / 2

    def set(self, start, end, **values):
        for name, value in values.items():
            getattr(self, name)[self.during(start, end)] = value
        return self

    def sine(self, start, end, cycles_per_min=4):
        return self.set(start, end, wave=np.sin(2 * np.pi * cycles_per_min * self.time_s / 60)[self.during(start, end)])

    def dip(self, at, depth=40, fall_s=15, return_s=15, hold_s=0):
        for each in np.atleast_1d(at):
            self.events -= depth * self.hump(each, fall_s, return_s, hold_s)
        return self

    def rise(self, at, height=25, rise_s=15, return_s=20, hold_s=0):
        return self.dip(at, -height, rise_s, return_s, hold_s)

    def variables(self, which=slice(None), **shape):
        return self.dip(self.peaks[which], **shape)

    def lates(self, which=slice(None), depth=30):
        return self.dip(self.peaks[which] + 40 / 60, depth, 45, 45)

    def prolonged(self, start, minutes, depth=50):
        return self.dip(start + 10 / 60, depth, 10, 10, hold_s=60 * minutes - 20)

    def without_toco(self):
        self.toco = None
        return self

    @property
    def recording(self):
        fhr = self.baseline + self.band / 2 * self.wave + self.events
        return Recording(np.where(self.lost, np.nan, fhr), self.toco)

    def analyze(self, start_time=None, **options):
        """With the planted baseline and all signal unless a method is named, to test a rule apart from any network."""
        if "method" not in options:
            options = {"method": lambda signal: self.baseline, "keep_false_signal": True} | options
        return fhrcore.analyze(replace(self.recording, start_time=start_time), **options)

    def read(self, **options):
        return self.analyze(**options).to_dict()

    def by(self, guideline, **options):
        return self.read(**options)["classification"][guideline]

    def types(self, guideline="figo"):
        return [each["types"][guideline] for each in self.read()["decelerations"]]


@pytest.fixture
def trace():
    return Planted
