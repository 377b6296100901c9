"""Trace ink as a table of vertical runs of pixels, which is all that the later stages need of the picture."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal
from stripscan.imaging.ranks import median

CLEAR_BELIEF = 0.5
FAINT_DARKNESS = 20


@dataclass(frozen=True, eq=False)
class Runs:
    """In order of column. `bottom` is inclusive, and `belief` is the chance that the run is trace.

    `darkness` has a row for each run: how much red, green and blue its ink takes from the paper, up to 255.
    """

    column: NDArray[np.intp]
    top: NDArray[np.intp]
    bottom: NDArray[np.intp]
    centre: Signal
    belief: Signal
    darkness: Signal

    def __len__(self) -> int:
        return len(self.column)

    def __getitem__(self, keep: np.ndarray) -> "Runs":
        indices = np.flatnonzero(keep) if keep.dtype == bool else keep
        return Runs(*(getattr(self, field.name).take(indices, axis=0) for field in fields(self)))

    @cached_property
    def strength(self) -> Signal:
        """The mean darkness of each."""
        return np.asarray(self.darkness @ np.full(3, 1 / 3))

    @cached_property
    def tint(self) -> Signal:
        """A row for each colour: how much more of it each takes than of the others, whatever its strength."""
        return np.asarray((np.ascontiguousarray(self.darkness.T) - self.strength) / (self.strength + FAINT_DARKNESS))

    @cached_property
    def usual_tint(self) -> Signal:
        return median(self.tint, axis=1)

    def without(self, indices: NDArray[np.intp]) -> "Runs":
        return self[np.delete(np.arange(len(self)), indices)]

    def per_column(self, values: np.ndarray, width: int, empty: float) -> Signal:
        """The largest of the runs' values in each column."""
        result = np.full(width, empty, float)
        np.fmax.at(result, self.column, values)
        return result

    def pixel_rows(self) -> NDArray[np.intp]:
        heights = self.bottom - self.top + 1
        return np.repeat(self.bottom + 1 - heights.cumsum(), heights) + np.arange(heights.sum())


def joined(parts: list[Runs]) -> Runs:
    runs = Runs(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Runs)))
    return runs[np.argsort(runs.column, kind="stable")]


def group_pixels(
    column: NDArray[np.intp], row: NDArray[np.intp], belief: np.ndarray, weight: np.ndarray, darkness: np.ndarray
) -> Runs:
    """Runs from pixels in order of column and then row. The centre and the darkness of each are weighted means."""
    starts = np.flatnonzero((np.diff(column, prepend=-1) != 0) | (np.diff(row, prepend=-2) != 1))
    ends = np.r_[starts[1:], len(row)][: len(starts)] - 1
    weight = weight.astype(float)
    sums = [np.add.reduceat(weight * values, starts) for values in (row, *darkness.T)]
    means = (np.array(sums) / np.add.reduceat(weight, starts)).T
    strongest = np.maximum.reduceat(belief, starts).astype(float)
    return Runs(column[starts], row[starts], row[ends], means[:, 0], strongest, means[:, 1:])
