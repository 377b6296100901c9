"""Find and read the characters of small print, each with its place and the chance of every reading."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from statistics import median

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, softmax

from fhrcore.recording import Signal
from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import character_network, grouped
from stripscan.imaging.ranks import percentile
from stripscan.printed.alphabet import (
    ALPHABET,
    BAND_PX,
    CENTRE,
    CLASSES,
    COLUMN_STRIDE_PX,
    DIGITS,
    DROP,
    FLAG,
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
        return "".join(ALPHABET[index] for index in self.chances.argmax(axis=1).tolist())

    @cached_property
    def pitch_px(self) -> float:
        return float(percentile(np.diff(self.x_px), 45)) if len(self) > 2 else USUAL_PITCH_SHARE * self.height_px

    @cached_property
    def clarity(self) -> float:
        """About how many characters were read clearly."""
        return float((self.chances.max(axis=1) ** 2).sum())

    @property
    def middle_px(self) -> float:
        return float(self.x_px[0] + self.x_px[-1]) / 2

    @property
    def reach_px(self) -> tuple[float, float]:
        """From where to where a further character would belong to it."""
        gap_px = RUN_GAP_SHARE * self.height_px
        return self.x_px[0] - gap_px, self.x_px[-1] + gap_px

    def chance_of(self, characters: str) -> Signal:
        """For each place, that it holds any of these."""
        return np.asarray(self.chances[:, [ALPHABET.index(character) for character in characters]].sum(axis=1), float)

    def spaced_before(self, index: int) -> bool:
        """Whether a word may begin at this character."""
        return not 0 < index < len(self) or bool(
            self.x_px[index] - self.x_px[index - 1] > SPACE_PITCHES * self.pitch_px
        )

    def moved(self, zoom: float, left_px: float, top_px: float) -> "Run":
        """From a picture that was cut at this corner and enlarged by `zoom`, back to the whole."""
        x_px, y_px = (self.x_px + 0.5) / zoom - 0.5 + left_px, (self.y_px + 0.5) / zoom - 0.5 + top_px
        return Run(x_px, self.chances, y_px, self.height_px / zoom)


def read_runs(picture: Picture) -> list[Run]:
    """All print whose digits are about 9 to 26 px tall, and half a band or more from the top and the bottom.

    A letter that stands alone says nothing, and is left out.
    """
    if len(picture) < BAND_PX or picture.shape[1] < BAND_PX:
        return []
    outputs = character_network().run(None, {"dark": grouped(darkness(picture))})[0][0]
    centres = expit(outputs[..., CENTRE])
    peaks = (centres == cv2.dilate(centres, np.ones((3, 3), np.uint8))) & (centres > FAINTEST_CENTRE)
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
    likeliest = chances.argmax(axis=1)
    return [
        Run(x[own], chances[own], median(y[own].tolist()), median(height[own].tolist()))
        for row in _rows(*(each.tolist() for each in (x, y, height, centres[band, column], likeliest)))
        for own in _parted(row, x, height)
        if own[1:] or ALPHABET[likeliest[own[0]]] in DIGITS + FLAG
    ]


def _rows(
    x: list[float], y: list[float], height: list[float], sureness: list[float], likeliest: list[int]
) -> list[list[int]]:
    """Each character follows the nearest one to its left at its own height. Of two in one place the surer is kept."""
    done: list[list[int]] = []
    rows: list[list[int]] = []
    furthest = [at + 3 * RUN_GAP_SHARE * tall for at, tall in zip(x, height, strict=True)]
    for index in sorted(range(len(x)), key=x.__getitem__):
        done += [row for row in rows if x[index] > furthest[row[-1]]]
        rows = [row for row in rows if x[index] <= furthest[row[-1]]]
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


def _parted(row: list[int], x: Signal, height: Signal) -> list[list[int]]:
    gaps, usual = np.diff(x[row]).tolist(), RUN_GAP_SHARE * median(height[row].tolist())
    widest = max(usual, RUN_GAP_PITCHES * median([gap for gap in gaps if gap < usual] or [0]))
    starts = [index for index, gap in enumerate(gaps, 1) if gap > widest]
    return [row[start:end] for start, end in pairwise([0, *starts, len(row)])]


def best_of(runs: Iterable[Run]) -> list[Run]:
    """Where readings at two sizes or of two cuttings cover the same print, the one that read more of it clearly."""
    ranked = sorted(runs, key=lambda run: -run.clarity)
    places, kept = _places(ranked), np.ones(len(ranked), bool)
    for index in range(len(ranked)):
        if kept[index]:
            kept[index + 1 :] &= ~_overlap(places[:, index], places[:, index + 1 :])
    return sorted(compress(ranked, kept), key=lambda run: run.x_px[0])


def with_words(runs: list[Run], words: Sequence[Run]) -> list[Run]:
    """What was read as a whole word stands in for its characters, unless those were read clearly or say more."""
    places, lengths = _places(runs), np.array([len(run) for run in runs])
    firm = np.array([run.chances.max(axis=1).mean() > FIRM_CHANCE for run in runs], bool)
    standing, replaced = [], np.zeros(len(runs), bool)
    for word, place in zip(words, _places(words).T, strict=True):
        covered = _overlap(place, places)
        if not (covered & firm & (lengths >= len(word))).any():
            standing.append(word)
            replaced |= covered
    return sorted([*compress(runs, ~replaced), *standing], key=lambda run: run.x_px[0])


def _places(runs: Sequence[Run]) -> Signal:
    """Rows of their first and last x, their y and their height."""
    return np.array([(run.x_px[0], run.x_px[-1], run.y_px, run.height_px) for run in runs]).reshape(-1, 4).T


def _overlap(one: Signal, others: Signal) -> NDArray[np.bool_]:
    (first, last, y, height), (firsts, lasts, ys, heights) = one, others
    taller, apart = np.maximum(height, heights), np.maximum(first, firsts) - np.minimum(last, lasts)
    return np.asarray((np.abs(y - ys) <= SAME_LINE_SHARE * taller) & (apart < SAME_CHARACTER_SHARE * taller))
