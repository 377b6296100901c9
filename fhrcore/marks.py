"""An analysis in the form in which it is compared and exchanged: a baseline for each sample, and spans."""

from dataclasses import dataclass
from typing import Protocol

from fhrcore.annotation import SPAN_KINDS, Annotation, points_along
from fhrcore.events import Event
from fhrcore.recording import Signal


class Findings(Protocol):
    """What an `Analysis`, a method's result and `Marks` have in common."""

    @property
    def baseline(self) -> Signal | None: ...
    @property
    def accelerations(self) -> tuple[Event, ...]: ...
    @property
    def decelerations(self) -> tuple[Event, ...]: ...


@dataclass(frozen=True, eq=False)
class Marks:
    """The baseline is in bpm at 4 Hz, or None if the reader drew none."""

    baseline: Signal | None = None
    accelerations: tuple[Event, ...] = ()
    decelerations: tuple[Event, ...] = ()
    overshoots: tuple[Event, ...] = ()
    unreliable: tuple[Event, ...] = ()
    not_to_analyse: tuple[Event, ...] = ()

    @classmethod
    def from_annotation(cls, annotation: Annotation, length: int) -> "Marks":
        return cls(annotation.baseline(length), **{kind: getattr(annotation, kind) for kind in SPAN_KINDS})

    def to_annotation(self, recording: str = "", reader: str = "") -> Annotation:
        """The same spans, with the baseline reduced to points that a person can edit."""
        points = () if self.baseline is None else points_along(self.baseline)
        spans = {kind: getattr(self, kind) for kind in SPAN_KINDS}
        return Annotation(baseline_points=points, recording=recording, reader=reader, **spans)
