"""What digitizing gives: the signal, how it was calibrated, and the evidence for believing it."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal

MM_PER_INCH = 25.4

Picture = NDArray[np.uint8]
BpmSource = Literal["labels", "grid", "given"]
SpeedSource = Literal["printed", "timestamps", "given", "assumed"]
SOURCE_WORDS = {
    "labels": "from the printed numbers",
    "grid": "judged from the grid",
    "timestamps": "from the time stamps",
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


@dataclass(frozen=True, eq=False)
class Strip:
    """One row of paper, straightened (RGB). `time` is in seconds of the whole recording; pages count from 0."""

    picture: Picture
    page: int
    time: Axis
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
    resolution of the coarsest page.
    """

    recording: Recording
    calibration: Calibration
    warnings: tuple[ScanWarning, ...]
    confidence: Signal
    strips: tuple[Strip, ...]
    row_histogram_bpm: float
    px_per_mm: float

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
        }
