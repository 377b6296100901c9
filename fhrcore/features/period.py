"""The features of one stretch of a recording."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fhrcore.events import Event
from fhrcore.features.contractions import TEN_MINUTES_S, Contraction
from fhrcore.features.extract import Features
from fhrcore.features.level import LevelDoubt
from fhrcore.features.limits import BRADYCARDIA_BPM, TACHYCARDIA_BPM
from fhrcore.features.shapes import Acceleration, Deceleration
from fhrcore.features.spans import MINUTE_S, contains, divide, minutes_in, overlap_s
from fhrcore.features.unseen import OpenFall
from fhrcore.filters import round_half_up
from fhrcore.recording import SAMPLE_RATE_HZ

LEAST_RESTING_S = 2 * MINUTE_S
FEWEST_MINUTES = 2
LEAST_USABLE_TOCO = 0.5
MOST_LOSS = 0.5
PACE_MEMORY_S, FEWEST_SPACINGS = 60 * MINUTE_S, 5
HALF_HOUR_S = 30 * MINUTE_S


@dataclass(frozen=True, eq=False)
class Period:
    """A figure is None if there is too little signal for it. An event belongs where its extreme lies."""

    features: Features
    span: Event

    @cached_property
    def baseline_bpm(self) -> float | None:
        """The median of the baseline where there is signal."""
        levels = self.features.baseline[self.span.samples][~self.features.missing[self.span.samples]]
        return round(float(np.median(levels)), 1) if len(levels) else None

    @property
    def whole_baseline_bpm(self) -> int | None:
        return None if self.baseline_bpm is None else int(round_half_up(self.baseline_bpm))

    @property
    def tachycardia(self) -> bool | None:
        """Of the period's one baseline figure, however short the period is."""
        return None if self.whole_baseline_bpm is None else self.whole_baseline_bpm > TACHYCARDIA_BPM

    @property
    def bradycardia(self) -> bool | None:
        return None if self.whole_baseline_bpm is None else self.whole_baseline_bpm < BRADYCARDIA_BPM

    @property
    def resting_s(self) -> float:
        """How much signal there is between the events."""
        return float(self.features.resting[self.span.samples].sum()) / SAMPLE_RATE_HZ

    @property
    def resting_bpm(self) -> float | None:
        """The mean baseline between the events, if there are 2 minutes of such signal."""
        resting = self.features.baseline[self.span.samples][self.features.resting[self.span.samples]]
        return float(resting.mean()) if len(resting) >= LEAST_RESTING_S * SAMPLE_RATE_HZ else None

    @property
    def baseline_per_10_min(self) -> list[tuple[Event, float | None]]:
        return [(part, Period(self.features, part).resting_bpm) for part in divide(self.span, TEN_MINUTES_S)]

    @cached_property
    def variability_bpm(self) -> float | None:
        """The width of the band in the median minute."""
        minutes = minutes_in(self.features.variability_per_minute, self.span)
        return round(float(np.median(minutes)), 1) if len(minutes) >= FEWEST_MINUTES else None

    @property
    def short_term_variation_ms(self) -> float | None:
        minutes = minutes_in(self.features.variation_per_minute_ms, self.span)
        return float(minutes.mean()) if len(minutes) >= FEWEST_MINUTES else None

    @cached_property
    def signal_loss(self) -> float:
        """The share of the samples without a real heart rate, short gaps included."""
        return 1 - float(self.features.measured[self.span.samples].mean())

    @cached_property
    def listened_s(self) -> float:
        """Its length, less the time in which the probe is off."""
        return self.span.duration_s - sum(overlap_s(gap, self.span) for gap in self.features.probe_off)

    @cached_property
    def toco_usable(self) -> bool:
        return bool(self.features.toco_usable[self.span.samples].mean() >= LEAST_USABLE_TOCO)

    @property
    def contractions_per_10_min(self) -> float | None:
        """Over the time in which TOCO is usable."""
        if not self.toco_usable:
            return None
        usable_s = float(self.features.toco_usable[self.span.samples].sum()) / SAMPLE_RATE_HZ
        return len(self.contractions) * TEN_MINUTES_S / usable_s

    @cached_property
    def slow_spacing_s(self) -> float | None:
        """The time within which three of four contractions follow the last, in the period and the hour before it."""
        span = Event(self.span.start - PACE_MEMORY_S, self.span.end)
        spacings_s = np.diff(
            [each.peak_s for each in self.features.contractions if each.is_bell and contains(span, each.peak_s)]
        )
        spacings_s = spacings_s[spacings_s <= TEN_MINUTES_S]
        return float(np.percentile(spacings_s, 75)) if len(spacings_s) >= FEWEST_SPACINGS else None

    @cached_property
    def accelerations(self) -> tuple[Acceleration, ...]:
        return tuple(each for each in self.features.accelerations if contains(self.span, each.peak_s))

    @cached_property
    def decelerations(self) -> tuple[Deceleration, ...]:
        return tuple(each for each in self.features.decelerations if contains(self.span, each.nadir_s))

    @cached_property
    def contractions(self) -> tuple[Contraction, ...]:
        return tuple(each for each in self.features.contractions if contains(self.span, each.peak_s))

    @property
    def open_falls(self) -> tuple[OpenFall, ...]:
        """Those that reach into the period and are seen by its end."""
        falls = self.features.open_falls
        return tuple(each for each in falls if overlap_s(each, self.span) and each.first_seen_s < self.span.end)

    @property
    def level_doubts(self) -> tuple[LevelDoubt, ...]:
        """Those of which a minute or more lies in the period."""
        return tuple(each for each in self.features.level_doubts if overlap_s(each, self.span) >= MINUTE_S)

    @property
    def deceleration_beats(self) -> float:
        """The area between the baseline and the trace in the decelerations, which is the heartbeats that they cost."""
        return sum(each.area_bpm_s for each in self.decelerations) / MINUTE_S

    @property
    def triangle_beats(self) -> float:
        """That area as papers approximate it, by half of each one's depth times its length."""
        return sum(each.depth_bpm * each.duration_s / 2 for each in self.decelerations) / MINUTE_S

    @cached_property
    def half_hours(self) -> tuple["Period", ...]:
        """Kept, so that the guidelines share their figures."""
        return tuple(Period(self.features, span) for span in divide(self.span, HALF_HOUR_S))

    def last(self, length_s: float) -> "Period":
        return Period(self.features, Event(max(self.span.start, self.span.end - length_s), self.span.end))
