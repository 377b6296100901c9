"""Find and read the characters of small print, each with its place and the chance of every reading."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import expit, softmax

from fhrcore.recording import Signal
from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import character_network
from stripscan.printed.alphabet import (
    ALPHABET,
    BAND_PX,
    CENTRE,
    CLASSES,
    COLUMN_STRIDE_PX,
    DIGITS,
    DROP,
    HEIGHT,
    ROW_STRIDE_PX,
    USUAL_HEIGHT_PX,
)
from stripscan.scan import Picture

FAINTEST_CENTRE, CLEAR_CENTRE = 0.25, 0.5
# Lengths that are called shares are shares of the height of the digits.
SAME_CHARACTER_SHARE, SAME_READING_SHARE = 0.22, 0.42
SAME_LINE_SHARE = 0.45
RUN_GAP_SHARE, RUN_GAP_PITCHES = 2.0, 2.6
"""Characters that are further apart than both belong to separate runs."""
SPACE_PITCHES = 1.55
USUAL_PITCH_SHARE = 0.8
FIRM_CHANCE = 0.85


@dataclass(frozen=True, eq=False)
class Run:
    """Characters that stand in a row. `chances` has a row for each, over ALPHABET; `height_px` is a digit's."""

    x_px: Signal
    chances: NDArray[np.float32]
    y_px: float
    height_px: float

    def __len__(self) -> int:
        return len(self.x_px)

    def __getitem__(self, characters: slice) -> "Run":
        return Run(self.x_px[characters], self.chances[characters], self.y_px, self.height_px)

    @cached_property
    def text(self) -> str:
        """The likeliest reading, a letter for each character and no spaces."""
        return "".join(ALPHABET[index] for index in self.chances.argmax(axis=1))

    @cached_property
    def pitch_px(self) -> float:
        return float(np.percentile(np.diff(self.x_px), 45)) if len(self) > 2 else USUAL_PITCH_SHARE * self.height_px

    @property
    def middle_px(self) -> float:
        return float(self.x_px[0] + self.x_px[-1]) / 2

    def chance_of(self, characters: str) -> Signal:
        """For each place, that it holds any of these."""
        return np.asarray(self.chances[:, [ALPHABET.index(character) for character in characters]].sum(axis=1), float)

    def spaced_before(self, index: int) -> bool:
        """Whether a word may begin at this character."""
        return not 0 < index < len(self) or bool(np.diff(self.x_px)[index - 1] > SPACE_PITCHES * self.pitch_px)

    def moved(self, zoom: float, left_px: float, top_px: float) -> "Run":
        """From a picture that was cut at this corner and enlarged by `zoom`, back to the whole."""
        x_px, y_px = (self.x_px + 0.5) / zoom - 0.5 + left_px, (self.y_px + 0.5) / zoom - 0.5 + top_px
        return Run(x_px, self.chances, y_px, self.height_px / zoom)


def read_runs(picture: Picture) -> list[Run]:
    """All print whose digits are about 9 to 26 px tall, and half a band or more from the top and the bottom."""
    if len(picture) < BAND_PX or picture.shape[1] < BAND_PX:
        return []
    planes = np.stack(cv2.split(darkness(picture))).astype(np.float32) / 255
    outputs = character_network().run(None, {"dark": planes[None]})[0][0]
    centres = expit(outputs[..., CENTRE])
    peaks = (centres == ndimage.maximum_filter(centres, 3)) & (centres > FAINTEST_CENTRE)
    if not peaks.any():
        return []
    band, column = np.nonzero(peaks)
    beside = (column[:, None] + (-1, 0, 1)).clip(0, centres.shape[1] - 1)
    weights = centres[band[:, None], beside] ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    near = outputs[band[:, None], beside]
    x = ((weights * beside).sum(axis=1) + 0.5) * COLUMN_STRIDE_PX - 0.5
    y = (band + outputs[band, column, DROP]) * ROW_STRIDE_PX + (BAND_PX - 1) / 2
    height = USUAL_HEIGHT_PX * np.exp(outputs[band, column, HEIGHT])
    chances = (weights[..., None] * softmax(near[..., CLASSES], axis=-1)).sum(axis=1)
    # What may be no character at all has a smaller chance of being each.
    chances *= np.minimum(centres[band, column] / CLEAR_CENTRE, 1)[:, None]
    return [
        Run(x[own], chances[own], float(np.median(y[own])), float(np.median(height[own])))
        for row in _rows(x, y, height, centres[band, column], chances.argmax(axis=1))
        for own in _parted(row, x, height)
    ]


def _rows(x: Signal, y: Signal, height: Signal, sureness: Signal, likeliest: np.ndarray) -> list[list[int]]:
    """Each character follows the nearest one to its left at its own height. Of two in one place the surer is kept."""
    done: list[list[int]] = []
    rows: list[list[int]] = []
    for index in np.argsort(x).tolist():
        done += [row for row in rows if x[index] - x[row[-1]] > 3 * RUN_GAP_SHARE * height[row[-1]]]
        rows = [row for row in rows if x[index] - x[row[-1]] <= 3 * RUN_GAP_SHARE * height[row[-1]]]
        row = min(rows, key=lambda row: abs(y[row[-1]] - y[index]), default=None)
        if row is None or abs(y[row[-1]] - y[index]) > SAME_LINE_SHARE * height[index]:
            rows.append([index])
        elif x[index] - x[row[-1]] > height[index] * _nearest_share(likeliest[index], likeliest[row[-1]]):
            row.append(index)
        elif sureness[index] > sureness[row[-1]]:
            row[-1] = index
    return done + rows


def _nearest_share(one: int, other: int) -> float:
    """A wide letter may show two centres, where two digits of a narrow font really are that close."""
    return SAME_READING_SHARE if one == other >= len(DIGITS) else SAME_CHARACTER_SHARE


def _parted(row: list[int], x: Signal, height: Signal) -> list[NDArray[np.intp]]:
    gaps = np.diff(x[row])
    close = gaps[gaps < RUN_GAP_SHARE * np.median(height[row])]
    widest = max(RUN_GAP_SHARE * np.median(height[row]), RUN_GAP_PITCHES * np.median(close) if len(close) else 0)
    return np.split(np.array(row), np.flatnonzero(gaps > widest) + 1)


def best_of(runs: Iterable[Run]) -> list[Run]:
    """Where readings at two sizes or of two cuttings cover the same print, the one that read more of it clearly."""
    kept: list[Run] = []
    for run in sorted(runs, key=lambda run: -float((run.chances.max(axis=1) ** 2).sum())):
        if not any(_overlap(run, other) for other in kept):
            kept.append(run)
    return sorted(kept, key=lambda run: run.x_px[0])


def with_words(runs: list[Run], words: list[Run]) -> list[Run]:
    """What was read as a whole word stands in for its characters, unless those were read clearly or say more."""
    firm = [run for run in runs if run.chances.max(axis=1).mean() > FIRM_CHANCE]
    words = [word for word in words if not any(_overlap(word, run) and len(run) >= len(word) for run in firm)]
    kept = [run for run in runs if not any(_overlap(run, word) for word in words)]
    return sorted([*kept, *words], key=lambda run: run.x_px[0])


def _overlap(one: Run, other: Run) -> bool:
    height_px = max(one.height_px, other.height_px)
    if abs(one.y_px - other.y_px) > SAME_LINE_SHARE * height_px:
        return False
    return bool(max(one.x_px[0], other.x_px[0]) - min(one.x_px[-1], other.x_px[-1]) < SAME_CHARACTER_SHARE * height_px)
