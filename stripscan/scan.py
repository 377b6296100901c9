"""What digitizing gives: the signal, how it was calibrated, and the evidence for believing it."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from stripscan.corrections import Corrections

MM_PER_INCH = 25.4
SURE_CONFIDENCE = 0.5
"""A sample below this is shown as doubtful."""

Picture = NDArray[np.uint8]
BpmSource = Literal["labels", "grid", "given"]
SpeedSource = Literal["printed", "timestamps", "marks", "given", "assumed"]
SOURCE_WORDS = {
    "labels": "from the printed numbers",
    "grid": "judged from the grid",
    "timestamps": "from the time stamps",
    "marks": "from the minutes marked",
    "printed": "printed",
    "given": "given",
    "assumed": "assumed",
}


@dataclass(frozen=True)
class Axis:
    """A linear scale along a straightened picture, from its low end to its high end. Pixel centres are integers."""

    low_px: float
    high_px: float
    low: float
    high: float

    @property
    def per_px(self) -> float:
        return (self.high - self.low) / (self.high_px - self.low_px)

    def value_at(self, px: ArrayLike) -> Signal:
        return self.low + (np.asarray(px, float) - self.low_px) * self.per_px

    def px_of(self, value: ArrayLike) -> Signal:
        return self.low_px + (np.asarray(value, float) - self.low) / self.per_px


@dataclass(frozen=True)
class TimeAxis(Axis):
    """Seconds along a strip, straight between its `bends`, each a column and its time. `per_px` is the mean pace.

    Two bends in one column are a stop of the recorder: every time between them is at that column.
    """

    bends: tuple[tuple[float, float], ...] = ()

    @property
    def stops_s(self) -> list[tuple[float, float]]:
        return [(start, end) for (px, start), (next_px, end) in itertools.pairwise(self.bends) if px == next_px]

    def value_at(self, px: ArrayLike) -> Signal:
        return _along(px, *self._knots())

    def px_of(self, value: ArrayLike) -> Signal:
        return _along(value, *self._knots()[::-1])

    def later_by(self, delay_s: float) -> "TimeAxis":
        bends = tuple((px, time_s + delay_s) for px, time_s in self.bends)
        return TimeAxis(self.low_px, self.high_px, self.low + delay_s, self.high + delay_s, bends)

    def _knots(self) -> Signal:
        return np.array([(self.low_px, self.low), *self.bends, (self.high_px, self.high)], float).T


def _along(at: ArrayLike, known: Signal, values: Signal) -> Signal:
    """Linear interpolation that carries on straight past both ends."""
    at = np.asarray(at, float)
    before, after = ((values[a] - values[b]) / (known[a] - known[b]) for a, b in ((1, 0), (-1, -2)))
    beyond = np.minimum(at - known[0], 0) * before + np.maximum(at - known[-1], 0) * after
    return np.asarray(np.interp(at, known, values) + beyond)


@dataclass(frozen=True, eq=False)
class Strip:
    """One row of paper, straightened (RGB). `time` is in seconds of the whole recording; pages count from 0."""

    picture: Picture
    page: int
    time: TimeAxis
    bpm: Axis
    toco: Axis | None
    grid_rows_px: Signal
    grid_columns_px: Signal


@dataclass(frozen=True)
class Calibration:
    bpm_range: tuple[float, float]
    bpm_source: BpmSource
    speed_cm_min: float
    speed_source: SpeedSource

    def __str__(self) -> str:
        low, high = self.bpm_range
        return (
            f"{low:g}-{high:g} bpm ({SOURCE_WORDS[self.bpm_source]}), "
            f"{self.speed_cm_min:g} cm/min ({SOURCE_WORDS[self.speed_source]})"
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "bpm_range": list(self.bpm_range),
            "bpm_source": self.bpm_source,
            "speed_cm_min": self.speed_cm_min,
            "speed_source": self.speed_source,
        }


@dataclass(frozen=True)
class ScanWarning:
    """Something to know about a scan. `spans_s` are the times concerned; none means the whole scan."""

    code: str
    message: str
    needs_review: bool = True
    spans_s: tuple[tuple[float, float], ...] = ()

    def later_by(self, delay_s: float) -> "ScanWarning":
        return replace(self, spans_s=tuple((start + delay_s, end + delay_s) for start, end in self.spans_s))

    def to_dict(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "message": self.message,
            "needs_review": self.needs_review,
            "spans_s": [list(span) for span in self.spans_s],
        }


@dataclass(frozen=True, eq=False)
class Scan:
    """A digitized recording. `confidence` runs from 0 to 1 for each sample of the fetal heart rate.

    `row_histogram_bpm` is the row-histogram baseline of the scan's own trace pixels, and `px_per_mm` the
    resolution of the coarsest page. `plausible_speeds_cm_min` begins with the speed that was used, and has others only
    if that is in doubt. `paper_key` is the same for scans of the same kind of paper. `recording_count` is how many
    separate recordings the pages seem to hold. `movements_s` are the marks of fetal movement, and `corrections` the
    person's, as they fall on these strips.
    """

    recording: Recording
    calibration: Calibration
    warnings: tuple[ScanWarning, ...]
    confidence: Signal
    strips: tuple[Strip, ...]
    row_histogram_bpm: float
    px_per_mm: float
    plausible_speeds_cm_min: tuple[float, ...] = ()
    paper_key: str = ""
    recording_count: int = 1
    movements_s: tuple[tuple[float, float], ...] = ()
    corrections: Corrections = field(default_factory=Corrections)

    @property
    def quality(self) -> Literal["good", "review"]:
        return "review" if any(warning.needs_review for warning in self.warnings) else "good"

    @property
    def times_s(self) -> Signal:
        return np.arange(len(self.recording), dtype=float) / SAMPLE_RATE_HZ

    def to_dict(self) -> dict[str, Any]:
        start = self.recording.start_time
        return {
            "quality": self.quality,
            "warnings": [warning.to_dict() for warning in self.warnings],
            "calibration": self.calibration.to_dict(),
            "start_time": start.isoformat() if start else None,
            "row_histogram_bpm": self.row_histogram_bpm,
            "px_per_mm": round(self.px_per_mm, 2),
            "plausible_speeds_cm_min": list(self.plausible_speeds_cm_min),
            "paper_key": self.paper_key,
            "recording_count": self.recording_count,
        }
