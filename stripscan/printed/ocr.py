"""Find and read lines of the monitor's print."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from fhrcore.recording import Signal
from stripscan.imaging.box import Box
from stripscan.imaging.networks import text_finder_network, text_network
from stripscan.scan import Picture

INPUT_HEIGHT_PX = 48
MAX_INPUT_WIDTH_PX = 1280
MARGIN_ABOVE, MARGIN_BESIDE = 0.22, 0.6
"""Shares of the text's height."""
LONG_LINE_HEIGHTS, LONG_LINE_SQUEEZE = 12, 0.7
"""A long line reads as well, and sooner, when it is narrowed."""
FINDER_MULTIPLE_PX = 32
FINDER_THRESHOLD = 0.3
FINDER_SHRINKAGE = 0.3
"""The finder marks the core of a line of text, short by about this share of the core's height on each side."""


@dataclass(frozen=True, eq=False)
class Text:
    """`x_px` and `chances` are the place and the chance of each character."""

    characters: str
    x_px: Signal
    chances: Signal


def find_text(picture: Picture, top: int, bottom: int) -> list[Box]:
    """Lines of any text between two rows. Slower than the ink network's boxes, but it knows more kinds of print."""
    band = picture[top:bottom]
    band = np.pad(band, [(0, -side % FINDER_MULTIPLE_PX) for side in band.shape[:2]] + [(0, 0)], mode="edge")
    cores = text_finder_network().run(None, {"x": cv2.dnn.blobFromImage(band, 2 / 255, mean=(127.5,) * 3)})[0][0, 0]
    patches = cv2.connectedComponentsWithStats((cores > FINDER_THRESHOLD).astype(np.uint8))[2][1:, :4]
    return [
        Box(max(x - grow, 0), max(top + y - grow, 0), x + width + grow, top + y + height + grow)
        for x, y, width, height in patches.tolist()
        for grow in [round(FINDER_SHRINKAGE * height)]
        if height > 3 and top + y < len(picture) and x < picture.shape[1]
    ]


def read_text(picture: Picture, box: Box) -> Text:
    above, beside = max(3, round(MARGIN_ABOVE * box.height)), round(MARGIN_BESIDE * box.height)
    left, top = max(box.left - beside, 0), max(box.top - above, 0)
    crop = cv2.cvtColor(picture[top : box.bottom + above, left : box.right + beside], cv2.COLOR_RGB2GRAY)
    squeeze = LONG_LINE_SQUEEZE if box.width > LONG_LINE_HEIGHTS * box.height else 1
    width = int(np.clip(round(squeeze * crop.shape[1] * INPUT_HEIGHT_PX / len(crop) / 8) * 8, 32, MAX_INPUT_WIDTH_PX))
    grey = cv2.resize(crop, (width, INPUT_HEIGHT_PX), interpolation=cv2.INTER_CUBIC).astype(np.float32)
    ink, paper = np.percentile(grey, [2, 85])
    stretched = np.clip(2 * (grey - ink) / max(paper - ink, 8) - 1, -1, 1).astype(np.float32)
    steps = text_network().run(None, {"x": np.broadcast_to(stretched, (1, 3, *stretched.shape)).copy()})[0][0]

    likeliest = steps.argmax(axis=1)
    at = np.flatnonzero((likeliest > 0) & (np.diff(likeliest, prepend=0) != 0))
    characters = "".join(_alphabet()[index] for index in likeliest[at])
    return Text(characters, left + (at + 0.5) * crop.shape[1] / len(steps), steps[at, likeliest[at]])


@cache
def _alphabet() -> list[str]:
    """The first class is the blank between characters."""
    return ["", *text_network().get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
