"""Seeded falls to under 100 bpm, and the same falls made worse, for the tests of signals and of paper."""

from dataclasses import dataclass, replace

import numpy as np

from fhrcore.recording import Recording
from fhrcore.simulate import simulate

LOWEST_BPM = 36


@dataclass(frozen=True)
class Fall:
    """Falls of one shape in an otherwise normal trace. `lost` is the part of each floor without signal, in shares."""

    seed: int
    minutes: float
    baseline_bpm: float
    starts_s: tuple[float, ...]
    length_s: float
    ramp_s: float
    bpm: float
    with_toco: bool
    lost: tuple[float, float] = (0, 0)

    @classmethod
    def drawn(cls, seed, minutes=40):
        """A lone one, which may begin or end the recording, or one in four times a run."""
        rng = np.random.default_rng(seed)
        length_s = float(np.exp(rng.uniform(np.log(50), np.log(800))))
        starts_s = (rng.choice([-30, 60 * minutes - length_s + 30, *rng.uniform(60, 60 * minutes - 840, 4)]),)
        if rng.random() < 0.25:
            length_s, starts_s = rng.uniform(50, 90), tuple(np.arange(100, 60 * minutes - 200, rng.uniform(170, 230)))
        shape = rng.uniform(8, 20), rng.uniform(55, 95)
        return cls(seed, minutes, rng.uniform(120, 150), starts_s, length_s, *shape, with_toco=rng.random() < 0.7)

    def worse(self):
        """By name: deeper, longer, and with signal lost inside."""
        rng = np.random.default_rng([self.seed, 1])
        return {
            "deeper": replace(self, bpm=rng.uniform(LOWEST_BPM, self.bpm)),
            "deepest": replace(self, bpm=LOWEST_BPM),
            "longer": replace(self, length_s=self.length_s * rng.uniform(1.05, 1.8)),
            "partly lost": replace(self, lost=tuple(np.sort(rng.random(2)))),
            "all lost": replace(self, lost=(0, 1)),
        }

    @property
    def recording(self):
        well = simulate(
            self.minutes, seed=self.seed, baseline_bpm=self.baseline_bpm, deceleration_share=0, losses_per_hour=0
        )
        time_s, fhr = np.arange(len(well)) / 4, well.fhr1
        floor = self.bpm + (fhr - self.baseline_bpm).clip(-8, 8) / 2
        for start_s in self.starts_s:
            inside = (np.minimum(time_s - start_s, start_s + self.length_s - time_s) / self.ramp_s).clip(0, 1)
            fhr = fhr * (1 - inside) + floor * inside
            along = (time_s - start_s - self.ramp_s) / (self.length_s - 2 * self.ramp_s)
            fhr[(along > self.lost[0]) & (along < self.lost[1])] = np.nan
        return Recording(fhr, well.toco if self.with_toco else None)


def turned_normal(fall, read):
    """Each change and guideline by which an abnormal category became normal, and how many were abnormal at first.

    `read` takes a recording to its analysis.
    """

    def severities(each):
        return {name: entry["severity"] for name, entry in read(each.recording).to_dict()["classification"].items()}

    abnormal = [name for name, severity in severities(fall).items() if severity]
    after = {change: severities(each) for change, each in fall.worse().items()}
    return [(change, name) for change in after for name in abnormal if after[change][name] == 0], len(abnormal)
