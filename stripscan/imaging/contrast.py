"""The contrast stretch: how dark each pixel is against the paper around it, whatever the light or the tint."""

import cv2
import numpy as np

from stripscan.scan import Picture

SHRINK = 4
"""The paper's own colour changes slowly, so it is estimated on a picture this many times smaller."""
WIDEST_MARK_PX = 44
SATURATED_PERCENT = 0.4
MAX_GAIN = 5.0


def darkness(picture: Picture) -> Picture:
    """0 on bare paper, bands and shadows included, and 255 for the darkest ink, in each colour channel."""
    height, width = picture.shape[:2]
    small = cv2.resize(picture, (-(-width // SHRINK), -(-height // SHRINK)), interpolation=cv2.INTER_AREA)
    reach = WIDEST_MARK_PX // SHRINK
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((reach, reach), np.uint8))
    dark = cv2.bitwise_not(cv2.divide(picture, cv2.resize(paper, (width, height)), scale=255))
    darkest = np.percentile(dark[::3, ::3] @ np.full(3, 1 / 3, np.float32), 100 - SATURATED_PERCENT)
    return np.asarray(cv2.convertScaleAbs(dark, alpha=min(MAX_GAIN, 220 / max(float(darkest), 1))), np.uint8)
