"""The standard detector of accelerations and decelerations, which works from any baseline."""

from collections.abc import Iterable

from fhrcore.events import Event, Events, events_between, runs
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

EVENT_HEIGHT_BPM = 15
EVENT_DURATION_S = 15
EVENT_SAMPLES = EVENT_DURATION_S * SAMPLE_RATE_HZ


def detect_standard(signal: Preprocessed, baseline: Signal) -> Events:
    """Excursions that get more than 15 bpm from the baseline, and take more than 15 s from crossing to crossing."""
    deviation = signal.bridged - baseline
    return Events(_excursions(deviation), _excursions(-deviation))


def _excursions(deviation: Signal) -> tuple[Event, ...]:
    starts, stops = runs(deviation >= 0)
    firsts, lasts = (starts - 1).clip(min=0), stops.clip(max=len(deviation) - 1)
    long = lasts - firsts > EVENT_SAMPLES
    return events_between(
        (first, last)
        for first, last in zip(firsts[long], lasts[long], strict=True)
        if deviation[first : last + 1].max() > EVENT_HEIGHT_BPM
    )


def outside_gaps(events: Iterable[Event], deviation: Signal, missing: Mask) -> tuple[Event, ...]:
    """Cut lost signal out of events. A part that is left stays if it is an event by its own height and length."""
    kept = []
    for event in events:
        lost = missing[event.samples]
        if not lost.any():
            kept.append(event)
            continue
        offset = event.samples.start
        for start, stop in zip(*runs(~lost), strict=True):
            part = Event(float(offset + start) / SAMPLE_RATE_HZ, float(offset + stop) / SAMPLE_RATE_HZ)
            if part.duration_s > EVENT_DURATION_S and deviation[part.samples].max() > EVENT_HEIGHT_BPM:
                kept.append(part)
    return tuple(kept)
