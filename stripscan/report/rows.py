"""Cutting a window into rows of paper at a true scale."""

from dataclasses import dataclass
from math import ceil

from fhrcore.events import Event
from fhrcore.preprocess import PAPER_RANGES_BPM, display_range
from stripscan.reading import Reading

SCREEN_ROW_MM = 320
FAST_PAPER_CM_MIN = 3
# A last row with less than this on it is left out.
SLIVER_MM = 1


@dataclass(frozen=True)
class Row:
    span: Event
    speed_cm_min: float
    bpm_range: tuple[int, int]
    bpm_per_cm: int

    @property
    def limits_s(self) -> tuple[float, float]:
        return self.span.start, self.span.end

    @property
    def mm_per_s(self) -> float:
        return self.speed_cm_min / 6

    @property
    def width_mm(self) -> float:
        return self.span.duration_s * self.mm_per_s

    @property
    def fhr_height_mm(self) -> float:
        return 10 * (self.bpm_range[1] - self.bpm_range[0]) / self.bpm_per_cm

    @property
    def scale(self) -> str:
        return f"{self.speed_cm_min:g} cm/min, {self.bpm_per_cm} bpm/cm"


def rows_of(reading: Reading, widest_mm: float) -> list[Row]:
    """Rows of equal whole minutes, at the speed of the scan or else at 1 cm/min, on the paper usual for that speed.

    A heart rate that this paper would cut off gets a taller scale.
    """
    scan, window = reading.source.scan, reading.analysis.summary.span
    speed = 1 if scan is None else scan.calibration.speed_cm_min
    usual, wide = PAPER_RANGES_BPM
    bpm_range = display_range(reading.analysis.signal.fhr[window.samples])
    if bpm_range == usual and speed >= FAST_PAPER_CM_MIN:
        bpm_range = wide
    bpm_per_cm = 20 if bpm_range == usual else 30
    total_min = max(1, ceil(window.duration_s / 60 - SLIVER_MM / (10 * speed)))
    count = ceil(total_min / max(1, widest_mm // (10 * speed)))
    row_s = 60 * ceil(total_min / count)
    starts = [window.start + index * row_s for index in range(ceil(60 * total_min / row_s))]
    return [Row(Event(start, min(start + row_s, window.end)), speed, bpm_range, bpm_per_cm) for start in starts]
