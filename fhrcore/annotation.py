"""One reader's analysis of one recording, and its JSON form. The reader may be a person or a method."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fhrcore.errors import InputError
from fhrcore.events import Event
from fhrcore.files import AnyPath, readable, write_atomically
from fhrcore.recording import LONGEST_RECORDING_H, SAMPLE_RATE_HZ, Signal

FORMAT = "stripscan-annotation"
SCHEMA = 1
SUFFIX = ".annotation.json"
SPAN_KINDS = ("accelerations", "decelerations", "overshoots", "unreliable", "not_to_analyse")
LARGEST_FILE_MB = 50
MOST_SPANS = 10_000
LATEST_S = LONGEST_RECORDING_H * 3600
BASELINE_LIMITS_BPM = (20, 300)
POINT_TOLERANCE_BPM = 0.5

Point = tuple[float, float]


@dataclass(frozen=True)
class Annotation:
    """Times are in seconds from the start of the recording, whose file name is `recording`.

    The baseline joins its `(time_s, bpm)` points by straight lines and is flat outside them.
    """

    baseline_points: tuple[Point, ...] = ()
    accelerations: tuple[Event, ...] = ()
    decelerations: tuple[Event, ...] = ()
    overshoots: tuple[Event, ...] = ()
    unreliable: tuple[Event, ...] = ()
    not_to_analyse: tuple[Event, ...] = ()
    recording: str = ""
    reader: str = ""

    def baseline(self, length: int) -> Signal | None:
        """The baseline at each of `length` samples, or None if there are no points."""
        if not self.baseline_points:
            return None
        times_s, levels = np.transpose(sorted(self.baseline_points))
        return np.interp(np.arange(length) / SAMPLE_RATE_HZ, times_s, levels)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "schema": SCHEMA,
            "recording": self.recording,
            "reader": self.reader,
            "baseline_points": [list(point) for point in self.baseline_points],
            **{kind: [[span.start, span.end] for span in getattr(self, kind)] for kind in SPAN_KINDS},
        }

    @classmethod
    def from_dict(cls, content: Any) -> "Annotation":
        """The inverse of `to_dict`, with points and spans in order of time. Raises InputError on a wrong value."""
        _check_form(content)
        return cls(
            baseline_points=tuple(sorted(_point(*pair) for pair in _pairs(content, "baseline_points"))),
            recording=_text(content, "recording"),
            reader=_text(content, "reader"),
            **{kind: checked_spans(_pairs(content, kind)) for kind in SPAN_KINDS},
        )


def load(path: AnyPath) -> Annotation:
    """Read an annotation file."""
    path = readable(path)
    if path.stat().st_size > LARGEST_FILE_MB * 1e6:
        raise InputError(f"an annotation is at most {LARGEST_FILE_MB} MB; check that this is the right file", path)
    try:
        return Annotation.from_dict(json.loads(path.read_bytes()))
    except InputError as error:
        raise InputError(error.message, path) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error}); mend it, or save it again as UTF-8", path) from None


def save(annotation: Annotation, path: AnyPath) -> None:
    """Write an annotation file, a field to a line. What `load` would refuse is refused here."""
    content = Annotation.from_dict(annotation.to_dict()).to_dict()
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    write_atomically(path, f"{{\n{lines}\n}}\n")


def points_along(baseline: Signal, tolerance_bpm: float = POINT_TOLERANCE_BPM) -> tuple[Point, ...]:
    """Few points whose straight lines stay within the tolerance of a 4 Hz baseline, so that a person can edit it."""
    kept = {0, len(baseline) - 1}
    pending = [(0, len(baseline) - 1)]
    while pending:
        first, last = pending.pop()
        error = np.abs(baseline[first : last + 1] - np.linspace(baseline[first], baseline[last], last - first + 1))
        if error.max() > tolerance_bpm:
            worst = first + int(error.argmax())
            kept.add(worst)
            pending += [(first, worst), (worst, last)]
    return tuple((index / SAMPLE_RATE_HZ, round(float(baseline[index]), 2)) for index in sorted(kept))


def checked_spans(pairs_s: Iterable[Sequence[float]]) -> tuple[Event, ...]:
    """Spans from a file, in order and once each, refused unless each runs forwards within the longest recording."""
    spans: list[Event] = []
    for start_s, end_s in pairs_s:
        if not 0 <= start_s <= end_s <= LATEST_S:
            raise InputError(f"a span runs from {start_s:g} to {end_s:g} s; give a start from 0, then a later end")
        if len(spans) == MOST_SPANS:
            raise InputError(f"a recording has over {MOST_SPANS:,} spans of one kind, the limit; split it into parts")
        spans.append(Event(start_s, end_s))
    return tuple(sorted(set(spans)))


def _check_form(content: Any) -> None:
    fields = ("baseline_points", *SPAN_KINDS)
    if not isinstance(content, dict) or content.get("format", FORMAT) != FORMAT or content.keys().isdisjoint(fields):
        raise InputError("this is not an annotation; give one that was saved by `stripscan view`")
    if content.get("schema", SCHEMA) != SCHEMA:
        raise InputError(f"the annotation has schema {content['schema']!r}, not the number {SCHEMA}; update stripscan")
    # A misspelt field would otherwise read as a reader who saw no such events.
    if unknown := content.keys() - {"format", "schema", "recording", "reader", *fields}:
        raise InputError(f"an annotation has no field {min(unknown)!r}; its lists are {', '.join(fields)}")


def _pairs(content: dict[str, Any], key: str) -> Iterable[tuple[float, float]]:
    pairs = content.get(key) or []
    for pair in pairs if isinstance(pairs, list | tuple) else [pairs]:
        if not (isinstance(pair, list | tuple) and len(pair) == 2 and all(map(_is_number, pair))):
            raise InputError(f"{key} holds {str(pair)[:40]}; it must be a list of pairs of numbers")
        yield float(pair[0]), float(pair[1])


def _is_number(value: Any) -> bool:
    try:
        return not isinstance(value, bool) and math.isfinite(value)
    except (TypeError, OverflowError):
        return False


def _point(time_s: float, bpm: float) -> Point:
    low, high = BASELINE_LIMITS_BPM
    if not (0 <= time_s <= LATEST_S and low <= bpm <= high):
        raise InputError(
            f"a baseline point is {bpm:g} bpm at {time_s:g} s; give a time from 0, then {low} to {high} bpm"
        )
    return time_s, bpm


def _text(content: dict[str, Any], key: str) -> str:
    value = content.get(key) or ""
    if not isinstance(value, str):
        raise InputError(f"{key} holds {str(value)[:40]}; it must be text")
    return value
