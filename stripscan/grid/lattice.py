"""Evenly spaced lines among the peaks of a profile, where the spacing may drift and lines may be missing."""

import itertools
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, ndimage

from fhrcore.filters import local_maxima
from fhrcore.recording import Signal
from stripscan.grid.follow import ridges
from stripscan.imaging.ranks import percentile

MIN_PITCH_PX = 4.0
TOLERANCE = 0.14
"""Of the pitch: how far from its expected place a line may lie."""
MIN_TOLERANCE_PX = 1.1
FAINTEST_SHARE = 0.07
FAINTEST_PEAK = 0.006
MISS_COST = 0.45
SETTLED_LINES, PULL_SHARE = 2, 0.055
"""Once a run has so many lines, a peak that is out of place steers it by no more than this share of the pitch,
beyond what the last one did. So the steady drift of a perspective is followed."""
MIN_LINES = 4
UNEVEN_SHARE = 0.08
"""Of the pitch: a line counts for half if it is this far from the middle between its neighbours."""
SMOOTHNESS = 12.0
CLOSE_PITCH_PX = 13
"""Lines that are further apart than this say less about each other, since paper can curl between them."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """`strengths` are shares of a typical strong peak."""

    positions: Signal
    strengths: Signal

    def where(self, keep: np.ndarray) -> "Peaks":
        return Peaks(self.positions[keep], self.strengths[keep])


@dataclass(frozen=True, eq=False)
class Lattice:
    """Every line from the first to the last. One that was not seen has strength 0 and an estimated position."""

    positions: Signal
    strengths: Signal

    def __len__(self) -> int:
        return len(self.positions)

    def __getitem__(self, lines: slice) -> "Lattice":
        return Lattice(self.positions[lines], self.strengths[lines])

    @property
    def length(self) -> float:
        return float(self.positions[-1] - self.positions[0])

    @property
    def pitch(self) -> float:
        return self.length / (len(self) - 1)

    @cached_property
    def score(self) -> float:
        off_px = np.zeros(len(self))
        off_px[1:-1] = np.diff(self.positions, 2) / 2
        worth = np.sqrt(np.minimum(self.strengths, 1)) / (1 + (off_px / (UNEVEN_SHARE * self.pitch)) ** 2)
        return float(np.where(self.strengths > 0, worth, -MISS_COST).sum())


def find_peaks(profile: np.ndarray) -> Peaks:
    ridge = ridges(profile.astype(float))
    index = local_maxima(ridge)
    if not len(index := index[ridge[index] > FAINTEST_PEAK]):
        return Peaks(np.empty(0), np.empty(0))
    before, at, after = ridge[index - 1], ridge[index], ridge[index + 1]
    peaks = Peaks(index + (after - before) / (2 * (2 * at - before - after)), at / percentile(at, 85))
    return peaks.where(peaks.strengths > FAINTEST_SHARE)


def best_lattice(peaks: Peaks, max_missing: int) -> Lattice | None:
    """The run that explains most, with at most `max_missing` lines missing in a row."""
    positions = peaks.positions.tolist()
    best = None
    explained: set[tuple[int, int]] = set()
    strong = np.flatnonzero(peaks.strengths > 0.5).tolist()
    seeds = [*zip(range(len(positions)), range(1, len(positions)), strict=False), *itertools.pairwise(strong)]
    for first, second in seeds:
        pitch = positions[second] - positions[first]
        if (first, second) in explained or pitch < MIN_PITCH_PX:
            continue
        run = [
            *reversed(_walk(positions, first, -pitch, max_missing)),
            first,
            *_walk(positions, first, pitch, max_missing),
        ]
        explained.update(itertools.pairwise(run))
        # No line earns more than 1, so most runs need not be scored.
        if best is not None and len(run) - (1 + MISS_COST) * run.count(-1) < best.score:
            continue
        lines = np.array(run)
        seen = np.flatnonzero(lines >= 0)
        if len(seen) >= MIN_LINES:
            at = np.interp(np.arange(len(lines)), seen, peaks.positions[lines[seen]])
            lattice = Lattice(at, np.where(lines >= 0, peaks.strengths[lines], 0))
            best = lattice if best is None or lattice.score > best.score else best
    return best if best is not None and best.score > 0 else None


def _walk(positions: list[float], start: int, pitch: float, max_missing: int) -> list[int]:
    """The peak at each further step from `start`, or −1 where there is none."""
    run: list[int] = []
    here, missing, hits, lag = positions[start], 0, 0, 0.0
    last = len(positions) - 1
    while missing <= max_missing:
        expected = here + pitch * (missing + 1)
        after = bisect_left(positions, expected, 1, last)
        nearest = after if positions[after] - expected < expected - positions[after - 1] else after - 1
        error = positions[nearest] - expected
        if (abs(error) > MIN_TOLERANCE_PX and abs(error) > TOLERANCE * abs(pitch)) or abs(pitch) < MIN_PITCH_PX / 2:
            missing += 1
            continue
        run += [-1] * missing + [nearest]
        hits += 1
        if hits > SETTLED_LINES:
            pull = abs(PULL_SHARE * pitch)
            error = min(max(error, min(lag, 0) - pull), max(lag, 0) + pull)
        lag = error
        pitch += error / (missing + 1) / min(hits + 1, 4)
        here, missing = expected + 0.8 * error, 0
    return run


def filled(positions: Signal, strengths: Signal) -> Lattice:
    """With unseen lines where two that were seen lie several times further apart than their neighbours."""
    spaces = np.diff(positions)
    counts = np.maximum(np.round(spaces / ndimage.median_filter(spaces, 5, mode="mirror")), 1).astype(int)
    seen = np.r_[0, np.cumsum(counts)]
    return Lattice(np.interp(np.arange(seen[-1] + 1), seen, positions), np.bincount(seen, strengths).astype(float))


def smoothed(lattice: Lattice) -> Lattice:
    """With each line where its neighbours say it should be, so that a trace or a fold beside one does not bend it."""
    count = len(lattice)
    if count < MIN_LINES:
        return lattice
    # The bands of DᵀD for second differences D, in the upper form that solveh_banded takes.
    inner = np.ones(count - 2)
    smoothness = SMOOTHNESS * min(1, CLOSE_PITCH_PX / lattice.pitch) ** 3
    bands = smoothness * np.array(
        [np.r_[0, 0, inner], np.r_[0, np.convolve(inner, [-2, -2])], np.convolve(inner, [1, 4, 1])]
    )
    weights = seen = (lattice.strengths > 0) + 1e-3
    for _ in range(3):
        fitted = linalg.solveh_banded(bands + np.outer([0, 0, 1], weights), weights * lattice.positions)
        weights = seen / (1 + ((fitted - lattice.positions) / 0.7) ** 2)
    return Lattice(fitted, lattice.strengths)
