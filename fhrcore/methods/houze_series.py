"""The series that the houze tracker reads: a slow heart rate with its slope, a fast one, and the contractions."""

from dataclasses import dataclass
from enum import Enum, auto
from operator import mul

import numpy as np

from fhrcore.filters import block_mean
from fhrcore.recording import Signal

KERNEL = tuple(weight / 256 for weight in (-21, 5, 26, 41, 50, 53, 50, 41, 26, 5, -21))
REACH = len(KERNEL) // 2
SPIKE_SHARE = 0.05
FAST_EPOCH, FAST_START = 12, 7
INSERTED_ZERO_AT = 65
EARLY_RISES, FIRST_EARLY_RISES, FIRST_STEPS = 10, 5, 64
ONSET_SLOPE = 1
FLOOR_DROP, FLOOR_MARGIN = 5, 3


class Phase(Enum):
    """Where a contraction stands."""

    NONE = auto()
    EARLY = auto()
    LATE = auto()


def slow_rate(rate: Signal, epoch: int) -> tuple[Signal, list[float]]:
    """Block means without the first and last five, and the slope at each."""
    values, slopes = _despiked(block_mean(rate, epoch).tolist(), REACH)
    return np.array(values[: len(slopes)]), slopes


def fast_rate(rate: Signal) -> list[float]:
    values, _ = _fast_series(rate)
    values.insert(INSERTED_ZERO_AT, 0)
    return values


def contraction_phases(toco: Signal | None, length: int) -> list[Phase]:
    values, slopes = _fast_series(np.zeros(length) if toco is None else np.where(np.isfinite(toco), toco, 0))
    phases = []
    contraction: _Contraction | None = None
    for step, (previous, value, slope) in enumerate(zip(values, values[1:], slopes[1:], strict=False)):
        if contraction is None:
            phases.append(Phase.NONE)
            if slope > ONSET_SLOPE:
                contraction = _Contraction(floor=previous)
        else:
            early = contraction.rises <= (FIRST_EARLY_RISES if step < FIRST_STEPS else EARLY_RISES)
            phases.append(Phase.EARLY if early else Phase.LATE)
            if contraction.ends(previous, value, slope):
                contraction = None
    return phases


@dataclass
class _Contraction:
    floor: float
    rises: int = 1
    projected: float = 0
    steepest: float = 0

    def ends(self, previous: float, value: float, slope: float) -> bool:
        """Take one step, and say whether the steepest fall, carried on, has reached the floor."""
        if self.projected > 0 and slope > ONSET_SLOPE:
            self.floor, self.projected, self.steepest = previous - FLOOR_DROP, 0, 0
        if slope > 0:
            self.rises += 1
        elif slope < self.steepest:
            self.projected, self.steepest = value, slope
        elif self.steepest < slope < 0:
            self.projected += self.steepest
            return self.projected <= self.floor + FLOOR_MARGIN
        return False


def _fast_series(values: Signal) -> tuple[list[float], list[float]]:
    means = block_mean(values, FAST_EPOCH).tolist()
    smooth = means[:2]
    for index in range(2, len(means) - 2):
        smooth.append((smooth[-2] + smooth[-1] + means[index + 1] + means[index + 2]) / 4)
    return _despiked(smooth, FAST_START)


def _despiked(values: list[float], start: int) -> tuple[list[float], list[float]]:
    """The values from `start` on, and their slopes up to the sixth from the end. Each step sees the last's result."""
    values, slopes = values.copy(), []
    for index in range(start, len(values) - REACH):
        expected = sum(map(mul, KERNEL, values[index - REACH : index + REACH + 1]))
        if abs(values[index] - expected) > SPIKE_SHARE * expected:
            values[index] = expected
        near, middle, far = (values[index + offset] - values[index - offset] for offset in (1, 2, 3))
        slopes.append((27 * far + 18 * middle + 9 * near) / 256)
    return values[start:], slopes
