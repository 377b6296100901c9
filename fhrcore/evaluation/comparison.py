"""Every index between two analyses of one recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fhrcore.errors import InputError
from fhrcore.evaluation import pairing
from fhrcore.evaluation.pairing import EventCounts
from fhrcore.events import Event, covered
from fhrcore.filters import bridge, hold
from fhrcore.marks import Findings, Marks
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal

FAR_BPM = 15
MADI_FLOOR_BPM = 3
MADI_WINDOW = SAMPLES_PER_MINUTE
MOST_MASKED_SHARE = 1 / 3


@dataclass(frozen=True)
class EventAgreement(EventCounts):
    """Durations are candidate minus reference. None stands for a figure that there is nothing to take from."""

    duration_rmsd_s: float | None
    duration_mean_s: float | None
    inconsistency_percent: float | None


@dataclass(frozen=True)
class Comparison:
    """The indices that need baselines are None if either analysis has none."""

    madi: float | None
    rmsd_bpm: float | None
    over_15_bpm_percent: float | None
    accelerations: EventAgreement
    decelerations: EventAgreement

    @property
    def si_percent(self) -> float | None:
        """The synthetic inconsistency, in which decelerations count twice."""
        up, down = self.accelerations.inconsistency_percent, self.decelerations.inconsistency_percent
        return None if up is None or down is None else (up + 2 * down) / 3

    def to_dict(self) -> dict[str, Any]:
        """One flat row, in which `dec_` and `acc_` mark the figures of each kind of event."""
        row = {name: getattr(self, name) for name in ("madi", "rmsd_bpm", "over_15_bpm_percent", "si_percent")}
        for prefix, events in (("dec", self.decelerations), ("acc", self.accelerations)):
            names = (*vars(events), "sensitivity", "ppv", "f_measure")
            row |= {f"{prefix}_{name}": getattr(events, name) for name in names}
        return row


def compare(signal: Preprocessed, reference: Marks, candidate: Findings) -> Comparison:
    """Compare an analysis with a reference.

    Missing signal, the reference's unreliable and not-to-analyse spans and the last minute are masked, and so is any
    event that has a third or more of its length in them.
    """
    masked = signal.missing | covered(reference.unreliable + reference.not_to_analyse, len(signal))
    masked[-SAMPLES_PER_MINUTE:] = True
    first, second = (_fitted(analysis.baseline, len(signal)) for analysis in (reference, candidate))
    rate = bridge(signal.bridged, masked)
    madi = rmsd = far = above = below = None
    if first is not None and second is not None and not masked.all():
        difference = (first - second)[~masked]
        madi = _madi(first[~masked], second[~masked], rate[~masked])
        rmsd, far = _rms(difference), float(100 * np.mean(np.abs(difference) > FAR_BPM))
        above, below = (rate - first, rate - second), (first - rate, second - rate)

    expected, found, overshoots = (
        _unmasked(events, masked) for events in (reference.accelerations, candidate.accelerations, reference.overshoots)
    )
    accelerations = _agreement(
        pairing.without_overshoots(expected, found, overshoots),
        pairing.without_overshoots(found, expected, overshoots),
        above,
    )
    expected, found = _unmasked(reference.decelerations, masked), _unmasked(candidate.decelerations, masked)
    return Comparison(madi, rmsd, far, accelerations, _agreement(expected, found, below))


def _fitted(baseline: Signal | None, length: int) -> Signal | None:
    """The toolbox's baselines may stop a little early, within the minute that is masked."""
    if baseline is not None and abs(len(baseline) - length) > SAMPLES_PER_MINUTE:
        raise InputError(
            f"a baseline lasts {len(baseline) / SAMPLE_RATE_HZ:.0f} s and the recording {length / SAMPLE_RATE_HZ:.0f} "
            "s; check that the analysis is of this recording"
        )
    return None if baseline is None else hold(baseline, length)


def _rms(values: Signal) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _madi(first: Signal, second: Signal, rate: Signal) -> float | None:
    """The morphological analysis discordance index: baselines differ more where the signal keeps close to them."""
    if len(rate) <= MADI_WINDOW:
        return None

    def distance(baseline: Signal) -> Signal:
        totals = np.cumsum((baseline - rate) ** 2)
        return MADI_FLOOR_BPM + np.sqrt((totals[MADI_WINDOW:] - totals[:-MADI_WINDOW]) / MADI_WINDOW)

    squared = ((first - second) ** 2)[MADI_WINDOW // 2 : -MADI_WINDOW // 2]
    return float(np.mean(squared / (distance(first) * distance(second) + squared)))


def _unmasked(events: Sequence[Event], masked: Mask) -> list[Event]:
    return [event for event in events if len(lost := masked[event.samples]) and lost.mean() < MOST_MASKED_SHARE]


def _agreement(first: list[Event], second: list[Event], deviations: tuple[Signal, Signal] | None) -> EventAgreement:
    candidates = pairing.can_pair(first, second)
    differences_s = pairing.duration_differences_s(first, second, candidates)
    inconsistency = None
    if deviations is not None:
        areas = _areas(first, deviations[0]), _areas(second, deviations[1])
        inconsistency = pairing.inconsistency_percent(*areas, candidates)
    return EventAgreement(
        **vars(pairing.count_pairs(candidates)),
        duration_rmsd_s=_rms(differences_s) if len(differences_s) else None,
        duration_mean_s=float(differences_s.mean()) if len(differences_s) else None,
        inconsistency_percent=inconsistency,
    )


def _areas(events: list[Event], deviation: Signal) -> Signal:
    return np.array([deviation[event.samples][1:].sum() for event in events])
