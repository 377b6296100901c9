"""A scan's pictures in sizes that a browser takes: whole pages, and straightened strips in tiles."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

from stripscan.pages import load_pages
from stripscan.scan import Picture, Strip

TILE_WIDTH_PX = 1024
MAX_PIXELS = 16_000_000
MAX_SIDE_PX = 16_000
JPEG_QUALITY = 90


def page_previews(paths: Sequence[Path]) -> list[bytes]:
    return [jpeg(page.pixels) for page in load_pages(paths)]


def size_of(preview: bytes) -> tuple[int, int]:
    return Image.open(io.BytesIO(preview)).size


def tile_count(strip: Strip) -> int:
    return math.ceil(strip.picture.shape[1] / TILE_WIDTH_PX)


def tile(strip: Strip, index: int) -> bytes:
    return jpeg(strip.picture[:, index * TILE_WIDTH_PX : (index + 1) * TILE_WIDTH_PX])


def jpeg(pixels: Picture) -> bytes:
    height, width = pixels.shape[:2]
    reduction = math.ceil(max(math.sqrt(width * height / MAX_PIXELS), max(width, height) / MAX_SIDE_PX))
    encoded = io.BytesIO()
    # Without subsampling, since thin coloured lines are what is looked at.
    Image.fromarray(pixels).reduce(reduction).save(encoded, "JPEG", quality=JPEG_QUALITY, subsampling=0)
    return encoded.getvalue()
