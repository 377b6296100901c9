"""From a decoded picture of any mode and shape of pixel to square 8-bit RGB."""

import math
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from stripscan.pages.page import Page, check_size
from stripscan.scan import Picture

ROWS_PER_COPY = 16
# Pixels that a file says are more oblong than any scanner's or fax's are taken to be a slip in its tags.
OBLONG_RATIOS = (1.02, 4.5)
LEAST_DPI = 20
LARGE_PAGE_PIXELS, REDUCED_PIXELS, REDUCED_SIDE_PX = 250_000_000, 150_000_000, 1000
"""A page with more pixels than the first is reduced to the second, unless its shorter side would be under the third.
That is about 180 dpi for a strip, and lets twelve hours at 3 cm/min be read in 2 GB."""


def to_rgb(image: Image.Image) -> Picture:
    """What is transparent is paper."""
    if image.mode.startswith(("I", "F")):
        image = Image.fromarray(to_eight_bits(np.asarray(image)))
    pixels = np.empty((image.height, image.width, 3), np.uint8)
    # In bands, because converting a long strip whole would hold several copies of it.
    for top in range(0, image.height, ROWS_PER_COPY):
        band = image.crop((0, top, image.width, min(top + ROWS_PER_COPY, image.height)))
        if band.has_transparency_data:
            band = Image.alpha_composite(Image.new("RGBA", band.size, "white"), band.convert("RGBA"))
        # Pillow keeps four bytes for a pixel, and OpenCV drops the fourth much faster than it does.
        padded = (band if band.mode == "RGB" else band.convert("RGB")).tobytes("raw", "RGBX")
        rows = np.frombuffer(padded, np.uint8).reshape(band.height, band.width, 4)
        cv2.cvtColor(rows, cv2.COLOR_RGBA2RGB, pixels[top : top + ROWS_PER_COPY])
    return pixels


def to_eight_bits(values: np.ndarray) -> Picture:
    """The brightest becomes white, since a file of 16 bits may use 10 or 12 of them."""
    deep = np.nan_to_num(values.astype(np.float32))
    return np.clip(deep * (255 / max(deep.max(), 1e-9)), 0, 255).astype(np.uint8)


def square_page(pixels: Picture, density: tuple[float, float], per_inch: bool, path: Path, index: int) -> Page:
    """`density` is the pixels in some length, across and down. The coarser direction is enlarged, to lose nothing."""
    finest, coarsest = max(density), min(density)
    known = 0 < coarsest <= finest < np.inf and finest / coarsest <= OBLONG_RATIOS[1]
    dpi = finest if known and per_inch and coarsest >= LEAST_DPI else None
    stretch = finest / np.array(density) if known and finest / coarsest >= OBLONG_RATIOS[0] else np.ones(2)
    width, height = pixels.shape[1::-1] * stretch
    check_size(width, height, path, index)
    zoom = 1.0
    if width * height > LARGE_PAGE_PIXELS:
        zoom = min(max(math.sqrt(REDUCED_PIXELS / width / height), REDUCED_SIDE_PX / min(width, height)), 1)
    if (size := (round(width * zoom), round(height * zoom))) != pixels.shape[1::-1]:
        pixels = np.asarray(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC))
    return Page(pixels, path, index, dpi and dpi * zoom, enlarged=float(stretch.max() * zoom))
