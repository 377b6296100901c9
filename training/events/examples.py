"""Training examples: stretches of real recordings, distorted at random, and made-up ones with textbook events."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from fhrcore.events import Event
from fhrcore.filters import bridge
from fhrcore.methods.learned.inputs import STEP_S
from fhrcore.recording import Mask, Signal
from fhrcore.simulate import smooth_noise

LONGEST_STEPS, SHORTEST_STEPS = 1024, 90
ACCELERATION, DECELERATION, UNRELIABLE = "acceleration", "deceleration", "unreliable"
# The share of the examples that get each treatment.
SHORT, MADE_UP, CROWDED, PLANTED, BLURRED, GAPPED = 0.15, 0.2, 0.35, 0.3, 0.4, 0.3


@dataclass(frozen=True, eq=False)
class Example:
    """At one value per step: the rate is `level` + `deviation`, in bpm. `marks` are kinds with their spans."""

    level: Signal
    deviation: Signal
    seen: Signal
    marks: tuple[tuple[str, Event], ...] = ()

    @property
    def time_s(self) -> Signal:
        return (np.arange(len(self.level), dtype=float) + 0.5) * STEP_S

    def within(self, span: Event) -> slice:
        return slice(*(max(0, round(time_s / STEP_S)) for time_s in (span.start, span.end)))

    def marked(self, *kinds: str) -> Mask:
        mask = np.zeros(len(self.level), bool)
        for kind, span in self.marks:
            mask[self.within(span)] |= kind in kinds
        return mask


def draw(rng: Generator, recording: Example) -> Example:
    steps = int(rng.integers(SHORTEST_STEPS, LONGEST_STEPS)) if rng.random() < SHORT else LONGEST_STEPS
    example = _made_up(rng, steps) if rng.random() < MADE_UP else _distorted(rng, _stretch(rng, recording, steps))
    return _with_gaps(rng, example) if rng.random() < GAPPED else example


def _stretch(rng: Generator, recording: Example, steps: int) -> Example:
    """A part of the recording, at another pace.

    Crowding lengthens the events and shortens the rests, which teaches that the commonest level may not be baseline.
    """
    pace = np.full(len(recording.level), np.exp(rng.uniform(-0.2, 0.2)))
    if rng.random() < CROWDED:
        busy = recording.marked(ACCELERATION, DECELERATION)
        rests = ~busy & (gaussian_filter1d(busy.astype(float), 15) > 0.02)
        pace *= np.where(rests, rng.uniform(0.4, 0.9), np.where(busy, rng.uniform(1, 1.5), 1))
    clock_s = np.cumsum(pace) * STEP_S
    steps = min(steps, int(clock_s[-1] / STEP_S))
    latest_s = clock_s[-1] - steps * STEP_S
    clock_s -= np.clip(rng.uniform(-400, latest_s + 400), 0, latest_s)  # The ends would otherwise be rare.
    time_s = (np.arange(steps) + 0.5) * STEP_S
    bounds_s = np.interp([(span.start, span.end) for _, span in recording.marks], recording.time_s, clock_s)
    marks = tuple(
        (kind, Event(start, end))
        for (kind, _), (start, end) in zip(recording.marks, bounds_s.tolist(), strict=True)
        if end > max(0, start) and start < time_s[-1]
    )
    level, deviation, seen = (
        np.interp(time_s, clock_s, v) for v in (recording.level, recording.deviation, recording.seen)
    )
    return Example(level, deviation, seen, marks)


def _distorted(rng: Generator, example: Example) -> Example:
    """At another level and size, perhaps with more events, and perhaps blurred as by a pen and a scanner."""
    steps = len(example.level)
    level = example.level + rng.normal(0, 10) + rng.uniform(0, 4) * smooth_noise(rng, steps, 150)
    example = replace(example, level=level, deviation=example.deviation * np.exp(rng.uniform(-0.15, 0.15)))
    if rng.random() < PLANTED:
        example = _with_scattered_events(rng, example, int(rng.integers(1, 4)))
    deviation = example.deviation
    if rng.random() < BLURRED:
        deviation = gaussian_filter1d(deviation, rng.uniform(0.6, 1.4) / STEP_S)
    return replace(example, deviation=deviation + rng.uniform(0, 1.5) * smooth_noise(rng, steps, rng.uniform(0.6, 3)))


def _made_up(rng: Generator, steps: int) -> Example:
    """What the real recordings have too little of: flat and sinusoidal traces, extreme rates and lasting changes."""
    time_s = np.arange(steps) * STEP_S
    level = rng.uniform(85, 190) + rng.uniform(0, 3) * smooth_noise(rng, steps, 120)
    if steps == LONGEST_STEPS and rng.random() < 0.25:
        start_s = rng.uniform(300, time_s[-1] - 720)
        inside_s = np.minimum(time_s - start_s, start_s + rng.uniform(720, 1500) - time_s)
        change_bpm = np.clip(level.mean() + rng.choice((-1, -1, 1)) * rng.uniform(25, 70), 65, 200) - level.mean()
        level += change_bpm * (inside_s / np.exp(rng.uniform(np.log(10), np.log(180)))).clip(0, 1)
    deviation = rng.uniform(0, 4.5) * (0.8 * smooth_noise(rng, steps, 2.5) + 0.5 * smooth_noise(rng, steps, 0.7))
    if rng.random() < 0.1:
        deviation = deviation / 4 + rng.uniform(3, 12) * np.sin(2 * np.pi * time_s * rng.uniform(2.5, 5.5) / 60)
    example = Example(level, deviation, np.ones(steps))
    if rng.random() < 0.5:
        example = _with_prolonged_deceleration(rng, example)
    if rng.random() < 0.3:
        example = _with_repeated_decelerations(rng, example)
    return _with_scattered_events(rng, example, int(rng.integers(0, 14)))


def _with_repeated_decelerations(rng: Generator, example: Example) -> Example:
    period_s, share, excess_bpm = rng.uniform(100, 300), rng.uniform(0.25, 0.75), 50 * rng.random() ** 2
    for due_s in np.arange(rng.uniform(0, 600), example.time_s[-1], period_s):
        start_s = due_s + rng.normal(0, period_s / 20)
        span = Event(start_s, start_s + share * period_s * rng.uniform(0.85, 1.1))
        example = _with_event(rng, example, DECELERATION, span, excess_bpm * rng.uniform(0.7, 1.3))
    return example


def _with_scattered_events(rng: Generator, example: Example, tries: int) -> Example:
    for _ in range(tries):
        start_s, chance, excess_bpm = rng.uniform(0, example.time_s[-1]), rng.random(), 55 * rng.random() ** 2
        span = Event(start_s, start_s + np.exp(rng.uniform(np.log(22), np.log(180))))
        if chance < 0.12:
            too_small = rng.choice((-1, 1)) * rng.uniform(3, 9) * _hump(rng, example.time_s, span)
            example = replace(example, deviation=example.deviation + too_small)
        elif chance < 0.46:
            example = _with_event(rng, example, ACCELERATION, span, rng.uniform(0, 15))
        elif chance < 0.78:
            example = _with_event(rng, example, DECELERATION, span, excess_bpm)
        else:
            example = _with_prolonged_deceleration(rng, example)
    return example


def _with_prolonged_deceleration(rng: Generator, example: Example) -> Example:
    duration_s = rng.uniform(150, 630)
    latest_s = example.time_s[-1] - duration_s - 60
    if latest_s < 120:
        return example
    start_s = rng.uniform(120, latest_s)
    return _with_event(rng, example, DECELERATION, Event(start_s, start_s + duration_s), 2 + 60 * rng.random() ** 2)


def _with_event(rng: Generator, example: Example, kind: str, span: Event, excess_bpm: float) -> Example:
    """Add an event that is `excess_bpm` larger than the least that would be plain there, unless the place is taken."""
    around = Event(span.start - 15, span.end + 15)
    there = example.deviation[example.within(around)]
    if not len(there) or any(other.start < around.end and around.start < other.end for _, other in example.marks):
        return example
    size_bpm = max(17, 4 * there.std()) + excess_bpm
    hump = (size_bpm if kind == ACCELERATION else -size_bpm) * _hump(rng, example.time_s, span)
    return replace(example, deviation=example.deviation + hump, marks=(*example.marks, (kind, span)))


def _hump(rng: Generator, time_s: Signal, span: Event) -> Signal:
    """From 0 to 1 and back, with straight or rounded sides and anything from a point to a flat top."""
    rise_s, fall_s = (min(span.duration_s, 250) * rng.uniform(0.03, 0.6, 2)).clip(max=span.duration_s / 2)
    ramp = np.minimum((time_s - span.start) / rise_s, (span.end - time_s) / fall_s).clip(0, 1)
    return ramp if rng.random() < 0.3 else (1 - np.cos(np.pi * ramp)) / 2


def _with_gaps(rng: Generator, example: Example) -> Example:
    lost = np.zeros(len(example.level), bool)
    for start in rng.integers(1, len(lost), rng.integers(1, 8)):
        lost[start : start + int(np.exp(rng.uniform(0, 4)))] = True
    seen = example.seen * gaussian_filter1d(1.0 - lost, 0.6)
    return replace(example, deviation=bridge(example.deviation, lost), seen=seen)
