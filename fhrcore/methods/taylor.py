"""A low-pass filter, repeated on the samples that stay close to its last result."""

import numpy as np

from fhrcore.detection import EVENT_HEIGHT_BPM, EVENT_SAMPLES
from fhrcore.events import Event, Events, events_between, runs
from fhrcore.filters import bridge
from fhrcore.methods.recursive import low_pass
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Mask, Signal

PAPER = "Taylor et al. 2000"

FIRST_CUTOFF_CPM, CUTOFF_CPM, EVENT_CUTOFF_CPM = 0.008 * 60, 0.006 * 60, 0.02 * 60
ABOVE_BPM, BELOW_BPM = (5, 5, 10), 5
ACCELERATION_BPM, DECELERATION_BPM = 10, 5


def baseline(signal: Preprocessed) -> Signal:
    """A low-pass filter, repeated three times without the samples far from it."""
    rate = signal.bridged
    level = low_pass(rate, 3, FIRST_CUTOFF_CPM)
    blanked = np.zeros(len(rate), dtype=bool)
    for above_bpm in ABOVE_BPM:
        blanked |= (rate > level + above_bpm) | (rate < level - BELOW_BPM)
        level = low_pass(bridge(rate, blanked), 3, CUTOFF_CPM)
    return level


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """Runs of 15 s in which the smoothed signal is over 10 bpm above or 5 below, and the signal reaches 15."""
    deviation, smoothed = signal.bridged - baseline, low_pass(signal.bridged, 4, EVENT_CUTOFF_CPM) - baseline
    return Events(
        _excursions(deviation, smoothed > ACCELERATION_BPM), _excursions(-deviation, smoothed < -DECELERATION_BPM)
    )


def _excursions(deviation: Signal, away: Mask) -> tuple[Event, ...]:
    return events_between(
        (start, stop - 1)
        for start, stop in zip(*runs(away), strict=True)
        if stop - start > EVENT_SAMPLES and deviation[start:stop].max() >= EVENT_HEIGHT_BPM
    )
