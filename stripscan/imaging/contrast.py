"""The contrast stretch: how dark each pixel is against the paper around it, whatever the light or the tint."""

import cv2
import numpy as np

from stripscan.imaging.ranks import percentile
from stripscan.imaging.resize import halved
from stripscan.scan import Picture

SHRINK = 4
"""The paper's own colour changes slowly, so it is estimated on a picture that is halved twice."""
WIDEST_MARK_PX = 44
SATURATED_PERCENT = 0.4
MAX_GAIN = 5.0
DARKEST_INK = 220


def darkness(picture: Picture) -> Picture:
    """0 on bare paper, bands and shadows included, and 255 for the darkest ink, in grey or in each colour."""
    height, width = picture.shape[:2]
    small = halved(halved(picture))
    reach = WIDEST_MARK_PX // SHRINK
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((reach, reach), np.uint8))
    paper = cv2.resize(paper, (width, height))
    light = cv2.divide(picture, paper, paper, scale=255)
    first, *others = np.moveaxis(np.atleast_3d(light)[::3, ::3], 2, 0)
    darkest = 255 - float(percentile(sum(others, first.astype(np.uint16)), SATURATED_PERCENT)) / (1 + len(others))
    gain = min(MAX_GAIN, DARKEST_INK / max(darkest, 1))
    return np.asarray(cv2.convertScaleAbs(light, light, -gain, 255 * gain), np.uint8)
