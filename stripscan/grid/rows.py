"""The horizontal lines of a straightened page, and which of them make one panel."""

import numpy as np

from fhrcore.events import runs
from fhrcore.recording import Mask
from stripscan.grid.follow import slab_profiles
from stripscan.grid.lattice import MIN_LINES, Lattice, Peaks, best_lattice, find_peaks
from stripscan.grid.mesh import FULL_MARK, Plane
from stripscan.imaging.ranks import median, percentile
from stripscan.scan import Picture

MAX_MISSING_ROWS = 3
UNBROKEN_SLABS, UNBROKEN_QUANTILE = 16, 0.15
"""A line runs through all but this share of so many slabs."""
PATCHY_SHARE = 0.3
"""What broken ink still counts for, since the lines of faded paper are broken too."""
UNRULED_SHARE = 0.2
"""Vertical lines fainter than this share of the panel's own have ended."""
HIDDEN_SHARE = 0.6
FINER_SHARE = 0.8


def find_rows(marks: Picture) -> Peaks:
    """What runs on unbroken counts most, so that traces, marks and print do not pass for lines or shift them."""
    slabs = slab_profiles(marks)
    stretches = np.array_split(slabs, max(len(slabs) // UNBROKEN_SLABS, 1))
    unbroken = np.mean([np.sort(some, axis=0)[int(UNBROKEN_QUANTILE * len(some))] for some in stretches], axis=0)
    return find_peaks(unbroken + PATCHY_SHARE * (slabs.mean(axis=0) - unbroken))


def best_panel_rows(marks: Picture, peaks: Peaks) -> Lattice | None:
    if (rows := best_lattice(peaks, MAX_MISSING_ROWS)) is None:
        return None
    rows = _ruled_part(marks, rows)
    # A run down several panels can outscore each panel's own, so look again within this one.
    near = np.abs(peaks.positions - rows.positions[[0, -1]].mean()) < rows.length / 2 + rows.pitch
    own = best_lattice(peaks.where(near), MAX_MISSING_ROWS)
    if own is not None and (own.pitch < FINER_SHARE * rows.pitch or own.score > rows.score):
        return _ruled_part(marks, own)
    return rows


def between_lines(marks: Picture, rows: Lattice) -> Plane:
    """The mean darkness of each column in the middle of each space between two lines."""
    tops, heights = rows.positions[:-1], np.diff(rows.positions)
    spaces = zip(np.round(tops + 0.3 * heights).astype(int), np.round(tops + 0.7 * heights).astype(int), strict=True)
    means = [marks[max(first, 0) : max(last, 0) + 1].mean(axis=0, dtype=np.float32) for first, last in spaces]
    return np.asarray(np.array(means) / FULL_MARK, np.float32)


def longest(mask: Mask) -> tuple[int, int]:
    """The start and the end (exclusive) of the longest true run."""
    start, end = max(zip(*runs(mask), strict=True), key=lambda run: run[1] - run[0], default=(0, 0))
    return int(start), int(end)


def _ruled_part(marks: Picture, rows: Lattice) -> Lattice:
    """The longest stretch of the lines that vertical lines run through, which ends at a panel's edge."""
    spaces = between_lines(marks, rows)
    columns = find_peaks(median(spaces, axis=0))
    if len(columns.positions) < MIN_LINES:
        return rows
    heavy = np.round(columns.positions[columns.strengths >= median(columns.strengths)]).astype(int)
    flanks = [spaces.take(heavy + offset, axis=1, mode="clip") for offset in (-4, 4)]
    on_line = np.maximum.reduce([spaces.take(heavy + offset, axis=1, mode="clip") for offset in (-1, 0, 1)])
    ruling = median(on_line - np.maximum(*flanks), axis=1)
    # Dense ink hides the vertical lines too, but unlike the print in a gap it leaves hardly any of them bare.
    palest = percentile(on_line, 25, axis=1)
    first, end = longest((ruling > UNRULED_SHARE * median(ruling)) | (palest > HIDDEN_SHARE * median(palest)))
    seen = first + np.flatnonzero(rows.strengths[first : end + 1])
    return rows[seen[0] : seen[-1] + 1] if len(seen) > 1 else rows
