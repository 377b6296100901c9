"""Marks whose length is a known time: a flag each minute, and an arrow with its length written beside it."""

from dataclasses import dataclass

import cv2
import numpy as np

from fhrcore.events import runs as true_runs
from fhrcore.recording import Signal
from stripscan.grid.rectify import NOMINAL_PX_PER_MM
from stripscan.imaging.box import Box
from stripscan.imaging.ranks import median
from stripscan.printed.alphabet import FLAG
from stripscan.printed.captions import length_in
from stripscan.printed.characters import SAME_LINE_SHARE, Run
from stripscan.printed.surroundings import Surroundings

FEWEST_FLAGS, EVEN_FLAGS_SHARE, FLAG_TOLERANCE = 5, 0.65, 0.07
STAMP_CHARACTERS = 6
FLAG_SPACINGS_PX = (6 * NOMINAL_PX_PER_MM, 45 * NOMINAL_PX_PER_MM)
FLAGS_CHANCE = 0.08
"""Low, so that a row of flags tells the time but does not by itself spare a review: other small marks pass for them."""
FLAG_ROWS_PX = (-3 * NOMINAL_PX_PER_MM, 10 * NOMINAL_PX_PER_MM)
"""From the top line. The holes for a sprocket lie further out."""
# Lengths that are called shares are shares of the height of the label.
ARROW_REACH_SHARES = (40, 3.2)
"""Beside, and above and below."""
SHORTEST_ARROW_SHARE, HEAD_SHARE = 1.8, 0.22
ARROW_CONTRAST, PAPER_STEP_PX = 60, 7
OFF_CENTRE = 0.22
"""Of the arrow's length: how far from its middle the label may be."""


@dataclass(frozen=True)
class Length:
    """So many pixels along a strip last so many seconds, with this chance."""

    px: float
    seconds: float
    chance: float


def flags_in(runs: list[Run], top_px: float) -> list[Length]:
    """Flags that stand before a time stamp are left out, since some monitors print only those."""
    flags = [
        (x_px, run.y_px, run.height_px)
        for run in runs
        if FLAG_ROWS_PX[0] < run.y_px - top_px < FLAG_ROWS_PX[1]
        for index, x_px in enumerate(run.x_px)
        if run.text[index] == FLAG and ":" not in run.text[index : index + STAMP_CHARACTERS]
    ]
    if len(flags) < FEWEST_FLAGS:
        return []
    x, y, height = np.array(flags).T
    in_line = np.abs(y - y[:, None]) < 2 * SAME_LINE_SHARE * np.median(height)
    gaps = np.diff(np.sort(x[in_line[in_line.sum(axis=1).argmax()]]))
    gaps = gaps[gaps > np.median(height)]
    if len(gaps) < FEWEST_FLAGS - 1 or not FLAG_SPACINGS_PX[0] < np.median(gaps) < FLAG_SPACINGS_PX[1]:
        return []
    even = gaps[np.abs(gaps / np.median(gaps) - 1) < FLAG_TOLERANCE]
    enough = len(even) >= max(EVEN_FLAGS_SHARE * len(gaps), FEWEST_FLAGS - 1)
    return [Length(float(even.mean()), 60, FLAGS_CHANCE)] if enough else []


def arrows_in(runs: list[Run], around: Surroundings) -> list[Length]:
    return [
        Length(length_px, *stated)
        for run in runs
        if (stated := length_in(run)) and (length_px := _arrow_beside(run, around))
    ]


def _arrow_beside(label: Run, around: Surroundings) -> float | None:
    """The length of the nearest level stroke that has the label at its middle, and a head or a tick at each end."""
    height = label.height_px
    reach, above = (round(share * height) for share in ARROW_REACH_SHARES)
    x, y = round(label.middle_px), round(label.y_px)
    beside, right = min(reach, x + above), min(x + reach, around.flat.picture.shape[1] + above)
    ink = _drawn_on(around.cut(Box(x - beside, y - above, right, y + above)))
    # An arrow may be broken to make room for its label.
    half_width, half_height = round(label.x_px[-1] - label.middle_px + 1.5 * height), round(0.6 * height)
    through = ink.copy()
    through[above - half_height : above + half_height + 1, max(beside - half_width, 0) : beside + half_width] = 1
    through = np.asarray(cv2.morphologyEx(through, cv2.MORPH_CLOSE, np.ones((1, 7), np.uint8)), np.uint8)
    strokes = []
    for row in np.flatnonzero(through[:, beside]):
        start, end = next((a, b) for a, b in zip(*true_runs(through[row] > 0), strict=True) if a <= beside < b)
        shortest = SHORTEST_ARROW_SHARE * height + (2 * half_width if abs(row - above) <= half_height else 0)
        centred = abs((start + end) / 2 - beside) < OFF_CENTRE * (end - start)
        if end - start > shortest and centred and start > 0 and end < ink.shape[1]:
            thickness = _thickness(ink[:, start:end], int(row), round(height))
            ends = (part.max() for part in np.array_split(thickness, 3)[::2])
            if min(ends) > np.percentile(thickness, 25) + HEAD_SHARE * height:
                strokes.append((abs(row - above), end - start))
    if not strokes:
        return None
    # The shaft's middle row is its longest, since that runs on to the tips.
    return float(max(length for distance, length in strokes if distance < min(strokes)[0] + height / 2))


def _drawn_on(picture: np.ndarray) -> np.ndarray:
    """1 where there is ink that does not run on all along its row, as the grid's lines and bands do."""
    paper = median(picture[:, ::PAPER_STEP_PX], axis=1).round().astype(np.uint8)[:, None]
    red, green, blue = cv2.split(cv2.subtract(cv2.repeat(paper, 1, picture.shape[1]), picture))
    darker = np.maximum(np.maximum(red, green), blue)
    return np.asarray(darker > max(ARROW_CONTRAST, darker.max() / 3), np.uint8)


def _thickness(ink: np.ndarray, row: int, reach: int) -> Signal:
    return np.asarray(ink[max(row - reach // 2, 0) : row + reach // 2 + 1].sum(axis=0), float)
