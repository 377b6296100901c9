"""The conditions on baseline, variability and accelerations from which the rules are written.

A duration counts the trace before the period and never the trace after it, as someone at the bedside would have to.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from fhrcore.clock import minutes
from fhrcore.events import Event, covered
from fhrcore.features import Period
from fhrcore.features.extract import BASELINE_EPISODE_S
from fhrcore.features.sinusoid import CYCLES_PER_MIN, LEAST_BAND_BPM
from fhrcore.features.spans import MINUTE_S, overlap_s, spans_of
from fhrcore.filters import round_half_up
from fhrcore.guidelines.deceleration_types import GRADUAL_S
from fhrcore.guidelines.table import Chart, Condition, Sighting
from fhrcore.recording import Mask

AT_THE_TIME_S = 20 * MINUTE_S
BETWEEN_ROWS = "not reassuring, but too brief for the table to grade"


def lasting(episodes: Iterable[Event], period: Period, over_s: float, *, inclusive: bool = False) -> Iterator[Event]:
    """The episodes that have lasted long enough by the end of the period, cut there.

    One that only trails into the period's first minute is left to the period before, if it counted there.
    """
    for episode in episodes:
        so_far = Event(episode.start, min(episode.end, period.span.end))
        inside_s = overlap_s(so_far, period.span)
        long_enough = so_far.duration_s >= over_s if inclusive else so_far.duration_s > over_s
        if inside_s and long_enough and (inside_s >= MINUTE_S or so_far.duration_s - inside_s <= over_s):
            yield so_far


@dataclass(frozen=True)
class Outside:
    below: float = -inf
    above: float = inf

    def holds(self, bpm: ArrayLike) -> Mask:
        return (np.asarray(bpm) < self.below) | (np.asarray(bpm) > self.above)

    @property
    def limit(self) -> str:
        return f"under {self.below:g}" if self.above == inf else f"over {self.above:g}"


@dataclass(frozen=True)
class Baseline(Outside):
    """The rounded baseline is beyond a limit, over the period as a whole or for more than 10 minutes on end."""

    rounded_to: int = 1

    def holds(self, bpm: ArrayLike) -> Mask:
        return super().holds(round_half_up(np.asarray(bpm) / self.rounded_to) * self.rounded_to)

    def episodes(self, chart: Chart) -> tuple[Event, ...]:
        return chart.features.baseline_episodes(self.holds(chart.features.baseline))

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        spans = list(lasting(chart.once(self.episodes), period, BASELINE_EPISODE_S))
        for span in spans:
            yield Sighting(f"{self._words(Period(chart.features, span))} for {minutes(span.duration_s)}", span)
        if not spans and period.baseline_bpm is not None and self.holds(period.baseline_bpm):
            yield Sighting(self._words(period), period.span)

    def _words(self, period: Period) -> str:
        name = "bradycardia" if self.above == inf else "tachycardia"
        return f"{name} with a baseline of {period.whole_baseline_bpm} bpm ({self.limit})"


@dataclass(frozen=True)
class Variability(Outside):
    """The band is beyond a limit: in the period's median minute or, given `for_min`, for longer than that on end."""

    for_min: float | None = None
    inclusive: bool = False
    called: str | None = None

    def episodes(self, chart: Chart) -> tuple[Event, ...]:
        return chart.features.variability_episodes(self.holds(chart.features.variability_per_minute))

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        name = self.called or ("reduced" if self.above == inf else "increased")
        if self.for_min is None:
            if period.variability_bpm is not None and self.holds(period.variability_bpm):
                yield Sighting(f"{name} variability of {period.variability_bpm:g} bpm", period.span)
            return
        for span in lasting(chart.once(self.episodes), period, self.for_min * MINUTE_S, inclusive=self.inclusive):
            # A brief episode that is cut at the end of the period may have too few measured minutes left.
            if (bpm := Period(chart.features, span).variability_bpm) is not None:
                yield Sighting(f"{name} variability of {bpm:g} bpm for {minutes(span.duration_s)}", span)


@dataclass(frozen=True)
class Sinusoidal:
    """`unfinished` asks for a pattern whose length is not known, since it reaches an end of what can be seen."""

    for_min: float
    inclusive: bool = False
    without_accelerations: bool = False
    unfinished: bool = False
    cycles_per_min: tuple[float, float] = CYCLES_PER_MIN
    least_band_bpm: float = LEAST_BAND_BPM

    def episodes(self, chart: Chart) -> tuple[Event, ...]:
        found = chart.features.waves.episodes(self.cycles_per_min, self.least_band_bpm)
        if self.unfinished or not self.without_accelerations:
            return found
        # One acceleration does not undo the half hour of the pattern before or after it.
        rises = [each for each in chart.features.accelerations if each.rise_s <= GRADUAL_S]
        length = len(chart.features.baseline)
        return spans_of(covered(found, length) & ~covered(rises, length))

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for span in lasting(chart.once(self.episodes), period, self.for_min * MINUTE_S, inclusive=self.inclusive):
            if self.without_accelerations and not any(no_accelerations(chart, Period(chart.features, span))):
                continue
            text = f"sinusoidal pattern for {minutes(span.duration_s)}"
            if not self.unfinished:
                yield Sighting(text, span)
            elif span.start < chart.features.trace.start + MINUTE_S or span.end > period.span.end - MINUTE_S:
                yield Sighting(f"{text}, whose whole length is not seen", span)


@dataclass(frozen=True)
class WithVariability:
    """Another condition, with the band under `below` at the time: in the period, or in the last 20 minutes of it."""

    condition: Condition
    below: float
    called: str

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for sighting in self.condition(chart, period):
            span = sighting.span
            start_s = max(span.start, min(period.span.start, span.end - AT_THE_TIME_S))
            bpm = Period(chart.features, Event(start_s, span.end)).variability_bpm
            if bpm is not None and bpm < self.below:
                yield Sighting(f"{sighting.text}, with {self.called} variability of {bpm:g} bpm", span)


@dataclass(frozen=True)
class Because:
    """Another condition, with the reason why it cannot be graded."""

    condition: Condition
    reason: str

    def __call__(self, chart: Chart, period: Period) -> Iterator[Sighting]:
        for sighting in self.condition(chart, period):
            yield Sighting(f"{sighting.text} ({self.reason})", sighting.span)


def no_accelerations(chart: Chart, period: Period) -> Iterator[Sighting]:
    """A rise that takes over 30 s to its peak is not an acceleration."""
    if not any(each.rise_s <= GRADUAL_S for each in period.accelerations):
        yield Sighting("no accelerations, which alone is of uncertain significance", period.span)
