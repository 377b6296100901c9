"""From scores to stretches, and whether the evidence for each is firm."""

from dataclasses import dataclass

import numpy as np

from fhrcore.events import Event, runs
from fhrcore.methods.learned.inputs import STEP
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

FALSE_SCORE, FIRM_SCORE = 0.7, 0.9
# False signal on both sides of a shorter gap than this is one stretch.
JOINED_GAP_S = 30
SAME_BPM = 8
LONGEST_UNWITNESSED_S = 30


@dataclass(frozen=True, order=True)
class Stretch(Event):
    """False signal. If it is not `firm` it may yet be the fetus's, and must not improve a reading unremarked."""

    firm: bool


def stretches(scores: Signal, fhr: Signal, mhr: Signal | None) -> tuple[Stretch, ...]:
    known = np.flatnonzero(~np.isnan(fhr))
    sureness = scores[known // STEP]
    found = []
    for first, stop in zip(*runs(sureness >= FALSE_SCORE), strict=True):
        samples = known[first:stop]
        for part in np.split(samples, np.flatnonzero(np.diff(samples) > JOINED_GAP_S * SAMPLE_RATE_HZ) + 1):
            witnessed = 0 if mhr is None else np.mean(np.abs(fhr[part] - mhr[part]) < SAME_BPM)
            brief = len(part) < LONGEST_UNWITNESSED_S * SAMPLE_RATE_HZ
            firm = scores[part // STEP].mean() >= FIRM_SCORE and (brief or witnessed > 0.5)
            found.append(Stretch(int(part[0]) / SAMPLE_RATE_HZ, int(part[-1] + 1) / SAMPLE_RATE_HZ, bool(firm)))
    return tuple(found)
