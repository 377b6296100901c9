"""From scores to stretches, and whether the evidence for each is firm."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fhrcore.events import Event, Indices, runs
from fhrcore.methods.learned.inputs import STEP
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

FIRM_SCORE = 0.98
# False signal on both sides of a shorter gap than this is one stretch.
JOINED_GAP_S = 30
SHORTEST_S = 2
WITNESSED_WITHIN_BPM = 8
LONGEST_UNWITNESSED_S = 30


@dataclass(frozen=True, order=True)
class Stretch(Event):
    """False signal. If it is not `firm` it may yet be the fetus's, and must not improve a reading unremarked."""

    firm: bool


def stretches(scores: Signal, fhr: Signal, mhr: Signal | None, threshold: float) -> tuple[Stretch, ...]:
    """Where the steps' scores reach `threshold`. A stretch begins and ends with signal, and has no true signal."""
    witnessed = np.abs(fhr - (np.nan if mhr is None else mhr)) < WITNESSED_WITHIN_BPM
    return tuple(
        Stretch(
            int(part[0]) / SAMPLE_RATE_HZ,
            int(part[-1] + 1) / SAMPLE_RATE_HZ,
            firm=may_be_firm and bool(scores[part // STEP].mean() >= FIRM_SCORE),
        )
        for samples in _false_runs(scores >= threshold, fhr)
        for part, may_be_firm in _by_evidence(samples, witnessed)
    )


def _false_runs(false_steps: Mask, fhr: Signal) -> Iterator[Indices]:
    known = np.flatnonzero(~np.isnan(fhr))
    for first, stop in zip(*runs(false_steps[known // STEP]), strict=True):
        samples = known[first:stop]
        parts = np.split(samples, np.flatnonzero(np.diff(samples) > JOINED_GAP_S * SAMPLE_RATE_HZ) + 1)
        yield from (part for part in parts if len(part) >= SHORTEST_S * SAMPLE_RATE_HZ)


def _by_evidence(samples: Indices, witnessed: Mask) -> list[tuple[Indices, bool]]:
    """The parts of a run, and whether each may be firm.

    However sure the networks are, only the mother's own channel can rule out a bradycardia, and only while it
    follows the rate.
    """
    longest = LONGEST_UNWITNESSED_S * SAMPLE_RATE_HZ
    if len(samples) < longest:
        return [(samples, True)]
    seen = witnessed[samples]
    followed = np.ones(len(samples), bool)
    for start, stop in zip(*runs(~seen), strict=True):
        followed[start:stop] = stop - start < longest
    for start, stop in zip(*runs(followed), strict=True):
        followed[start:stop] = stop - start >= longest and seen[start:stop].mean() > 0.5
    cuts = np.flatnonzero(np.diff(followed)) + 1
    return list(zip(np.split(samples, cuts), followed[np.r_[0, cuts]].tolist(), strict=True))
