"""Resizing that keeps thin lines."""

import cv2
import numpy as np

from stripscan.scan import Picture

MILD_SHRINK = 1.4
"""Up to here, interpolation loses no line and takes a tenth of the time of averaging."""


def resized(picture: np.ndarray, size: tuple[int, int]) -> Picture:
    """`size` is the width and the height."""
    shrink = len(picture) / size[1]
    interpolation = cv2.INTER_CUBIC if shrink <= 1 else cv2.INTER_LINEAR if shrink < MILD_SHRINK else cv2.INTER_AREA
    return np.asarray(cv2.resize(picture, size, interpolation=interpolation), np.uint8)
