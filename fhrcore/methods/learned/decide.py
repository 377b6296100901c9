"""From the networks' scores to a baseline and events that agree with each other."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fhrcore.detection import EVENT_HEIGHT_BPM, EVENT_SAMPLES
from fhrcore.events import Event, Events, runs
from fhrcore.methods.learned.inputs import STEP, STEP_S, to_samples, to_steps
from fhrcore.methods.learned.level import resting_level
from fhrcore.methods.learned.network import Scores
from fhrcore.methods.learned.troughs import mistaken_troughs
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

SCORE_BLUR_S = 3
# An event's core is where its score stays above this share of the threshold that its peak has to pass.
CORE_SHARE = 0.7
SHORTEST_CORE_S = 10
# Experts mark shallow decelerations, as FIGO does on a flat trace.
SHALLOWEST_BPM = 10
# An event runs out from its core until it is this near the baseline, but for no longer than FLANK_S.
RETURNED_BPM = 2
FLANK_S = 20
SETTLING_S, LEAST_PEAK_BPM = 60, 10


def decide(signal: Preprocessed, scores: Scores, thresholds: tuple[float, ...]) -> tuple[Signal, Events]:
    """The baseline at 4 Hz, in which the events have no weight, and the events, measured from that baseline.

    `thresholds` are the scores that make an acceleration and a deceleration.
    """
    rises, falls = _cores(scores.acceleration, thresholds[0]), _cores(scores.deceleration, thresholds[1])
    bpm = to_steps(signal.bridged)
    rest = scores.rest * ~(rises | falls)
    level = resting_level(bpm, rest)
    recoveries, troughs = mistaken_troughs(signal, bpm, level)
    if troughs.any():
        level = resting_level(bpm, np.where(recoveries, to_steps(signal.measured), rest * ~troughs))
        rises, falls = rises & ~recoveries & ~troughs, (falls & ~recoveries) | troughs
    baseline = to_samples(level, len(signal))
    course = to_samples(bpm - level, len(signal))
    height = np.where(signal.measured, signal.bridged - baseline, 0)
    rises, falls = (cores.repeat(STEP)[: len(signal)] for cores in (rises, falls))
    above = _events(rises, course, height, EVENT_HEIGHT_BPM)
    accelerations = tuple(event for event in above if not _is_step(event, signal.bridged, baseline))
    return baseline, Events(accelerations, _events(falls, -course, -height, SHALLOWEST_BPM))


def _is_step(rise: Event, bpm: Signal, baseline: Signal) -> bool:
    """The baseline rounds off a sudden change of level, so the upper corner stands above it without being a peak."""
    around = Event(rise.start - SETTLING_S, rise.end + SETTLING_S)
    return bool(bpm[rise.samples].max() - baseline[around.samples].max() < LEAST_PEAK_BPM)


def _cores(score: Signal, threshold: float) -> Mask:
    score = gaussian_filter1d(score, SCORE_BLUR_S / STEP_S)
    cores = score > CORE_SHARE * threshold
    for start, stop in zip(*runs(cores), strict=True):
        cores[start:stop] = score[start:stop].max() > threshold and (stop - start) * STEP_S >= SHORTEST_CORE_S
    return cores


def _events(cores: Mask, course: Signal, height: Signal, least_bpm: float) -> tuple[Event, ...]:
    """`course` is smooth and `height` is as measured; both are in bpm from the baseline, in the events' direction."""
    starts, stops = runs(cores)
    if not len(starts):
        return ()
    # Neighbours that do not regain the baseline part where they come nearest to it.
    partings = [stop + course[stop:start].argmin() for stop, start in zip(stops[:-1], starts[1:], strict=True)]
    flank = FLANK_S * SAMPLE_RATE_HZ
    events = []
    for start, stop, (earliest, latest) in zip(starts, stops, pairwise([0, *partings, len(cores)]), strict=True):
        first, last = max(earliest, start - flank), min(latest, stop + flank)
        away = np.array(runs(course[first:last] > RETURNED_BPM)).T + first
        away = away[(away[:, 1] > start) & (away[:, 0] < stop)]
        if not len(away):
            continue
        first, last = int(away.min()), int(away.max())
        if last - first >= EVENT_SAMPLES and height[first:last].max() >= least_bpm:
            events.append(Event(first / SAMPLE_RATE_HZ, last / SAMPLE_RATE_HZ))
    return tuple(events)
