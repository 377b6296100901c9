"""From scores to stretches, and whether the evidence for each is firm."""

from dataclasses import dataclass

import numpy as np

from fhrcore.events import Event, Indices, runs
from fhrcore.methods.learned.inputs import STEP
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

FALSE_SCORE, FIRM_SCORE = 0.6, 0.95
# False signal on both sides of a shorter gap than this is one stretch.
JOINED_GAP_S = 30
SHORTEST_S = 2
WITNESSED_WITHIN_BPM = 8
LONGEST_UNWITNESSED_S = 30


@dataclass(frozen=True, order=True)
class Stretch(Event):
    """False signal. If it is not `firm` it may yet be the fetus's, and must not improve a reading unremarked."""

    firm: bool


def stretches(scores: Signal, fhr: Signal, mhr: Signal | None) -> tuple[Stretch, ...]:
    """From a score for each step. A stretch begins and ends with signal, and has no true signal in it."""
    known = np.flatnonzero(~np.isnan(fhr))
    found = []
    for first, stop in zip(*runs(scores[known // STEP] >= FALSE_SCORE), strict=True):
        samples = known[first:stop]
        for part in np.split(samples, np.flatnonzero(np.diff(samples) > JOINED_GAP_S * SAMPLE_RATE_HZ) + 1):
            if len(part) >= SHORTEST_S * SAMPLE_RATE_HZ:
                firm = bool(scores[part // STEP].mean() >= FIRM_SCORE) and _is_brief_or_witnessed(part, fhr, mhr)
                found.append(Stretch(int(part[0]) / SAMPLE_RATE_HZ, int(part[-1] + 1) / SAMPLE_RATE_HZ, firm))
    return tuple(found)


def _is_brief_or_witnessed(samples: Indices, fhr: Signal, mhr: Signal | None) -> bool:
    """However sure the networks are, only the mother's own channel can rule out a bradycardia."""
    longest = LONGEST_UNWITNESSED_S * SAMPLE_RATE_HZ
    if len(samples) < longest:
        return True
    if mhr is None:
        return False
    witnessed = np.abs(fhr[samples] - mhr[samples]) < WITNESSED_WITHIN_BPM
    starts, stops = runs(~witnessed)
    return bool(witnessed.mean() > 0.5 and (stops - starts < longest).all())
