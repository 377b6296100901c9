"""Resizing that keeps thin lines."""

import math

import cv2
import numpy as np

from stripscan.scan import Picture


def resized(picture: np.ndarray, size: tuple[int, int]) -> Picture:
    """`size` is the width and the height.

    Interpolation loses no line while it shrinks by less than √2, and the rest is done by halving. Together they take a
    fraction of the time of averaging over any other area.
    """
    shrink = len(picture) / size[1]
    halvings = max(round(math.log2(shrink)), 0)
    if (larger := (size[0] << halvings, size[1] << halvings)) != picture.shape[1::-1]:
        picture = cv2.resize(picture, larger, interpolation=cv2.INTER_CUBIC if shrink <= 1 else cv2.INTER_LINEAR)
    for _ in range(halvings):
        picture = halved(picture)
    return np.asarray(picture, np.uint8)


def halved(picture: np.ndarray) -> Picture:
    """Each pixel is the mean of four, so an odd last row or column is left out."""
    height, width = (max(side // 2, 1) for side in picture.shape[:2])
    return np.asarray(cv2.resize(picture[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA))
