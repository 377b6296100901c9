"""Read the numbers of an axis: for each place that could hold one, the chance of each value."""

import re

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal
from stripscan.imaging.contrast import darkness
from stripscan.imaging.networks import number_network
from stripscan.imaging.ranks import percentile
from stripscan.printed.captions import chances_of_number
from stripscan.printed.characters import Run
from stripscan.scan import Picture

NUMBERS = np.arange(0, 301, 5)
NO_NUMBER, TWO_NUMBERS = len(NUMBERS), len(NUMBERS) + 1
"""The classes after the values. Paper with two scales prints pairs such as 180/164."""
MARGIN_NUMBER = re.compile(r"[-.,']*(\w{1,3}?)(?:b.m|[-.,']*)")
CROP_SIZE_PX = (96, 32)
NUMBER_SIZE_PX = (48, 24)
RULED_LINE = np.ones((1, 41), np.uint8)
NUMBERED_PERCENTILE = 85
"""At least one line in six has a number."""
FAINTEST_CONTRAST = 6
CROPS_PER_BATCH = 64


def read_numbers(picture: Picture, columns_px: Signal, rows_px: Signal) -> NDArray[np.float32]:
    """The chances, by column, row and class."""
    crops = np.array([cut(picture, x, y) for x in columns_px for y in rows_px])
    batches = [crops[first : first + CROPS_PER_BATCH] for first in range(0, len(crops), CROPS_PER_BATCH)]
    logits = np.concatenate([number_network().run(None, {"crops": normalised(batch)})[0] for batch in batches])
    chances = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(chances / chances.sum(axis=1, keepdims=True)).reshape(len(columns_px), len(rows_px), -1)


def busyness(picture: Picture, columns_px: Signal, rows_px: Signal) -> Signal:
    """For each column, how much there is besides the grid on many of these rows. A trace crosses only a few."""
    top, (width, height) = max(round(rows_px.min()) - CROP_SIZE_PX[1], 0), NUMBER_SIZE_PX
    panel = picture[top : round(rows_px.max()) + CROP_SIZE_PX[1], : round(columns_px.max()) + width]
    dark = cv2.cvtColor(darkness(panel), cv2.COLOR_RGB2GRAY)
    lines = np.maximum(*(cv2.morphologyEx(dark, cv2.MORPH_OPEN, line) for line in (RULED_LINE, RULED_LINE.T)))
    marks = cv2.blur((dark - lines).astype(np.float32), (width, height))
    rows, columns = (places.round().astype(int) for places in (rows_px - top, columns_px))
    return percentile(marks.take(rows, 0, mode="clip").take(columns, 1, mode="clip"), NUMBERED_PERCENTILE, axis=0)


def read_margin(runs: list[Run], rows_px: Signal) -> NDArray[np.float32]:
    """The same, as one column, for the print beside the grid of a screen, a report or a figure."""
    chances = np.zeros((1, len(rows_px), TWO_NUMBERS + 1), np.float32)
    for run in runs:
        distances_px = np.abs(rows_px - run.y_px)
        if (match := MARGIN_NUMBER.fullmatch(run.text)) and distances_px.min() < run.height_px / 2:
            each = chances_of_number(run[slice(*match.span(1))])
            written = (len(each) > NUMBERS) & (len(each) // 10 * (len(each) > 10) <= NUMBERS)
            place = chances[0, distances_px.argmin(), :NO_NUMBER]
            np.maximum(place, np.where(written, each.take(NUMBERS, mode="clip"), 0), out=place)
    chances[..., NO_NUMBER] = np.maximum(1 - chances.sum(axis=2), 0)
    return chances


def cut(picture: Picture, x: float, y: float) -> Picture:
    """The crop about a point; past the picture's edge, its last pixels repeat."""
    width, height = CROP_SIZE_PX
    top, left = round(y - (height - 1) / 2), round(x - (width - 1) / 2)
    if 0 <= top <= picture.shape[0] - height and 0 <= left <= picture.shape[1] - width:
        return picture[top : top + height, left : left + width]
    rows = np.arange(top, top + height).clip(0, picture.shape[0] - 1)
    columns = np.arange(left, left + width).clip(0, picture.shape[1] - 1)
    return picture[rows, columns[0] : columns[-1] + 1].take(columns - columns[0], axis=1)


def normalised(crops: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Channels first, each crop about its own mean colour and at its own contrast."""
    planes = crops.transpose(0, 3, 1, 2).astype(np.float32, order="C")
    planes -= planes.mean(axis=(2, 3), keepdims=True)
    spread = np.sqrt(np.einsum("ncyx,ncyx->n", planes, planes) / planes[0].size)
    planes /= spread[:, None, None, None] + FAINTEST_CONTRAST / 3
    return planes
