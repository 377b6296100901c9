"""Read the numbers of an axis: for each place that could hold one, the chance of each value."""

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal
from stripscan.networks import number_network
from stripscan.scan import Picture

NUMBERS = np.arange(0, 301, 5)
NO_NUMBER, TWO_NUMBERS = len(NUMBERS), len(NUMBERS) + 1
"""The classes after the values. Paper with two scales prints pairs such as 180/164."""
CROP_SIZE_PX = (96, 32)
FAINTEST_CONTRAST = 6
CROPS_PER_BATCH = 64


def read_numbers(picture: Picture, columns_px: Signal, rows_px: Signal, zoom: float = 1) -> NDArray[np.float32]:
    """The chances, by column, row and class. `zoom` enlarges small print."""
    crops = np.array([cut(picture, x, y, zoom) for x in columns_px for y in rows_px])
    batches = [crops[first : first + CROPS_PER_BATCH] for first in range(0, len(crops), CROPS_PER_BATCH)]
    logits = np.concatenate([number_network().run(None, {"crops": normalised(batch)})[0] for batch in batches])
    chances = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(chances / chances.sum(axis=1, keepdims=True)).reshape(len(columns_px), len(rows_px), -1)


def cut(picture: Picture, x: float, y: float, zoom: float = 1) -> Picture:
    """The crop about a point; past the picture's edge, its last pixels repeat."""
    width, height = (round(side / zoom) for side in CROP_SIZE_PX)
    rows = np.arange(height) + round(y - (height - 1) / 2)
    columns = np.arange(width) + round(x - (width - 1) / 2)
    if min(rows[0], columns[0]) >= 0 and rows[-1] < picture.shape[0] and columns[-1] < picture.shape[1]:
        crop = picture[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    else:
        crop = picture[np.ix_(rows.clip(0, picture.shape[0] - 1), columns.clip(0, picture.shape[1] - 1))]
    return crop if zoom == 1 else np.asarray(cv2.resize(crop, CROP_SIZE_PX, interpolation=cv2.INTER_CUBIC))


def normalised(crops: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Channels first, each crop about its own mean colour and at its own contrast."""
    planes = cv2.dnn.blobFromImages(list(crops))
    planes -= planes.mean(axis=(2, 3), keepdims=True)
    return np.asarray(planes / (planes.std(axis=(1, 2, 3), keepdims=True) + FAINTEST_CONTRAST / 3), np.float32)
