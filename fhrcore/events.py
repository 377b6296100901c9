"""Stretches of time, and their conversion from and to samples."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import SAMPLE_RATE_HZ, Mask

Indices = NDArray[np.intp]


@dataclass(frozen=True, order=True)
class Event:
    """A stretch of a recording, in seconds from its start."""

    start: float
    end: float

    @property
    def duration_s(self) -> float:
        return self.end - self.start

    @property
    def samples(self) -> slice:
        """The 4 Hz samples that it covers."""
        return slice(max(0, int(self.start * SAMPLE_RATE_HZ + 0.5)), max(0, int(self.end * SAMPLE_RATE_HZ + 0.5)))


class Events(NamedTuple):
    """What a detector finds."""

    accelerations: tuple[Event, ...]
    decelerations: tuple[Event, ...]


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """The first index of each run of True, and the index after its last."""
    # Ten times as quick as np.diff with prepend and append, and a reading asks for this hundreds of times.
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    edges = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges[::2], edges[1::2]


def long_runs(mask: Mask, shortest: int) -> Mask:
    """The mask without its runs of True that are shorter than this."""
    starts, ends = runs(mask)
    kept = np.zeros(len(mask), bool)
    kept[mask] = np.repeat(ends - starts >= shortest, ends - starts)
    return kept


def events_between(bounds: Iterable[tuple[int, int]], rate_hz: float = SAMPLE_RATE_HZ) -> tuple[Event, ...]:
    """Events from their first and last indices, timed as the toolbox does: a sample's time is that of its end."""
    return tuple(sorted(Event(float(first + 1) / rate_hz, float(last + 1) / rate_hz) for first, last in bounds))


def covered(events: Iterable[Event], length: int) -> Mask:
    """Which of `length` samples lie in any of the events."""
    mask = np.zeros(length, dtype=bool)
    for event in events:
        mask[event.samples] = True
    return mask
