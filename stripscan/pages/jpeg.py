"""Whether a JPEG's data is whole. Its end marker does not say: phones leave it out, and repair programs add it."""

import io

import numpy as np
import simplejpeg
from PIL import Image

from stripscan.scan import Picture

END_MARKER = b"\xff\xd9"
FILLER = bytes(range(1, 255)) * 4
BLOCK_PX = 8
# What the decoder draws once its data has run out.
NO_DATA_GREY = 128


def faultless_pixels(content: bytes) -> Picture | None:
    """Of a grey or RGB picture, in two thirds of Pillow's time. None if the decoder has any complaint."""
    try:
        return np.asarray(simplejpeg.decode_jpeg(content, strict=True))
    except ValueError:
        return None


def load_whole(content: bytes, eighth: bool = False) -> Image.Image:
    """The decoded picture, at an eighth of its size if that will do. Raises EOFError if it is cut short."""
    image = _decode(content + END_MARKER, eighth)
    corner = np.asarray(image.crop((image.width - 1, image.height - 1, image.width, image.height)))
    body = content.rstrip(b"\0\r\n ")
    grey, ended = bool((corner == NO_DATA_GREY).all()), END_MARKER in body[body.rfind(b"\xff\xda") :]
    if grey or not ended:
        # A decoder that had all its data never looks at what follows.
        filled = _decode(body.removesuffix(END_MARKER) + FILLER + END_MARKER, eighth)
        if (grey and not ended) or filled.tobytes() != image.tobytes():
            raise EOFError
    return image


def _decode(content: bytes, eighth: bool) -> Image.Image:
    image = Image.open(io.BytesIO(content), formats=["JPEG"])
    if eighth:
        image.draft(None, (max(1, image.width // BLOCK_PX), max(1, image.height // BLOCK_PX)))
    image.load()
    return image
