"""How well two lists of events of one kind agree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from fhrcore.events import Event
from fhrcore.recording import Mask, Signal

LEAST_OVERLAP_S = 5
OVERSHOOT_TOLERANCE_S = 15


@dataclass(frozen=True)
class EventCounts:
    """Pairs, and the events of either analysis that are left without one."""

    pairs: int
    only_reference: int
    only_candidate: int

    @property
    def sensitivity(self) -> float:
        return self.pairs / (self.pairs + self.only_reference) if self.pairs + self.only_reference else 1.0

    @property
    def ppv(self) -> float:
        return self.pairs / (self.pairs + self.only_candidate) if self.pairs + self.only_candidate else 1.0

    @property
    def f_measure(self) -> float:
        total = self.sensitivity + self.ppv
        return 2 * self.sensitivity * self.ppv / total if total else 0.0


def can_pair(first: Sequence[Event], second: Sequence[Event]) -> Mask:
    """For each event of `first` (rows) and of `second`, whether each starts more than 5 s before the other ends."""
    (starts, ends), (other_starts, other_ends) = _edges(first), _edges(second)
    return (starts[:, None] + LEAST_OVERLAP_S < other_ends) & (other_starts + LEAST_OVERLAP_S < ends[:, None])


def count_pairs(candidates: Mask) -> EventCounts:
    """Pair events one to one, as many as possible."""
    pairs = int(np.sum(maximum_bipartite_matching(csr_array(candidates)) >= 0)) if candidates.any() else 0
    return EventCounts(pairs, candidates.shape[0] - pairs, candidates.shape[1] - pairs)


def without_overshoots(events: Sequence[Event], others: Sequence[Event], overshoots: Sequence[Event]) -> list[Event]:
    """Leave out the accelerations that can pair with none of `others` and that an expert called an overshoot."""
    apart_s = np.abs(_edges(events)[:, :, None] - _edges(overshoots)[:, None]).max(axis=0)
    kept = np.asarray(can_pair(events, others).any(axis=1) | (apart_s >= OVERSHOOT_TOLERANCE_S).all(axis=1))
    return [event for event, keep in zip(events, kept, strict=True) if keep]


def duration_differences_s(first: Sequence[Event], second: Sequence[Event], candidates: Mask) -> Signal:
    """Second minus first, over the pairs in which neither event has another candidate."""
    sole = candidates & (candidates.sum(axis=1, keepdims=True) == 1) & (candidates.sum(axis=0) == 1)
    return np.array([second[column].duration_s - first[row].duration_s for row, column in np.argwhere(sole)])


def inconsistency_percent(first_areas: Signal, second_areas: Signal, candidates: Mask) -> float:
    """The difference in area over every possible pair. An event with no candidate is set against an area of 0."""
    rows, columns = np.nonzero(candidates)
    lone = np.concatenate([first_areas[~candidates.any(axis=1)], second_areas[~candidates.any(axis=0)]])
    first, second = np.append(first_areas[rows], lone), np.append(second_areas[columns], np.zeros(len(lone)))
    scale = np.sum(np.maximum(first, second) ** 2)
    return float(100 * np.sqrt(np.sum((first - second) ** 2) / scale)) if scale else 0.0


def _edges(events: Sequence[Event]) -> Signal:
    return np.reshape([(event.start, event.end) for event in events], (-1, 2)).T
