"""Read a time or a number that stands alone on bare paper as one shape, however blurred its digits are."""

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import word_network
from stripscan.imaging.ranks import median
from stripscan.printed.alphabet import ALPHABET, DIGITS
from stripscan.printed.characters import Run
from stripscan.scan import Picture

CROP_PX = (64, 20)
MARGIN_SHARE = 0.2
"""Of a word's height, on each side of it."""
OTHER, CLOCK, NUMBER = range(3)
SLOTS, EMPTY = 4, len(DIGITS)
"""The network gives the kind of word, and then its last four digits, each of which may be empty."""
INK_SHARE, FAINTEST_INK = 0.35, 25
DIGIT_GAP_PX, HEIGHTS_PX, SHAPES = 11, (7, 48), (0.7, 5.5)
LIKELY_KIND = 0.3
SAMPLED = 3
"""One pixel in so many is enough for a median."""


def read_words(picture: Picture) -> list[Run]:
    """The times of day and the numbers in a picture that has no grid."""
    dark = _without_frames(darkness(picture).astype(np.float32) @ np.full(3, 1 / 3, np.float32))
    if not (boxes := _blobs(dark)):
        return []
    crops = np.array([word_crop(dark, *box) for box in boxes])
    kinds, slots = (softmax(logits, axis=-1) for logits in word_network().run(None, {"crops": crops[:, None]}))
    return [_as_run(*found) for found in zip(boxes, kinds, slots, strict=True) if found[1][OTHER] < 1 - LIKELY_KIND]


def word_crop(dark: np.ndarray, left: float, top: float, width: float, height: float) -> NDArray[np.float32]:
    """Stretched to one size and one contrast, so that neither the font's width nor its colour matters."""
    margin = MARGIN_SHARE * height
    across, down = np.array([width + 2 * margin, height + 2 * margin]) / CROP_PX
    back = np.array([[across, 0, left - margin + across / 2 - 0.5], [0, down, top - margin + down / 2 - 0.5]])
    crop = cv2.warpAffine(dark, back, CROP_PX, None, cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE)
    return np.asarray((crop - crop.mean()) / (crop.std() + 1e-3), np.float32)


def _without_frames(dark: np.ndarray) -> np.ndarray:
    """A row or a column that is inked for half its length is a frame."""
    plain = dark - median(dark[::SAMPLED, ::SAMPLED])
    if len(plain) > HEIGHTS_PX[1]:
        plain -= np.maximum(median(plain[::SAMPLED], axis=0), 0)
    if plain.shape[1] > HEIGHTS_PX[1]:
        plain -= np.maximum(median(plain[:, ::SAMPLED], axis=1), 0)[:, None]
    return plain


def _blobs(plain: np.ndarray) -> list[list[int]]:
    """The left, top, width and height of each."""
    darkest_near = cv2.dilate(plain, np.ones((2 * DIGIT_GAP_PX + 1, 4 * DIGIT_GAP_PX + 1), np.uint8))
    inked = (plain > np.maximum(INK_SHARE * darkest_near, FAINTEST_INK)).astype(np.uint8)
    words = cv2.morphologyEx(inked, cv2.MORPH_CLOSE, np.ones((3, DIGIT_GAP_PX), np.uint8), borderValue=(0,))
    return [
        [left, top, width, height]
        for left, top, width, height in cv2.connectedComponentsWithStats(words)[2][1:, :4].tolist()
        if HEIGHTS_PX[0] <= height <= HEIGHTS_PX[1] and SHAPES[0] <= width / height <= SHAPES[1]
    ]


def _as_run(box: list[int], kinds: np.ndarray, slots: np.ndarray) -> Run:
    left, top, width, height = box
    is_clock = kinds[CLOCK] > kinds[NUMBER]
    filled = slots[min(int(np.argmax(slots[:, EMPTY] < 0.5)), 1 if is_clock else SLOTS - 1) :]
    chances = np.zeros((len(filled), len(ALPHABET)), np.float32)
    chances[:, : len(DIGITS)] = filled[:, :EMPTY]
    chances[-1] *= kinds[CLOCK if is_clock else NUMBER]
    if is_clock:
        chances = np.insert(chances, -2, np.eye(len(ALPHABET))[ALPHABET.index(":")], axis=0)
    return Run(
        left - 0.5 + width * (np.arange(len(chances)) + 0.5) / len(chances), chances, top + (height - 1) / 2, height
    )
