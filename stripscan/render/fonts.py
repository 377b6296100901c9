"""Text as pictures, in fonts that ship with matplotlib or Pillow, so that every machine draws the same strip."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Glyphs = NDArray[np.uint8]

GLYPH_PX = 48
DOT_PX = 5
DIGITS_5X7 = dict(  # five columns each, with the top dot in the lowest bit
    zip(
        "0123456789",
        (
            *("3E5149453E", "00427F4000", "4261514946", "2141454B31", "1814127F10"),
            *("2745454539", "3C4A494930", "0171090503", "3649494936", "064949291E"),
        ),
        strict=True,
    )
)
MINUTE_SIGN = "分"
MINUTE_SIGN_STROKES = (  # in a box of 40 px; none of the fonts has it
    ((15, 1), (10, 11), (1, 19)),
    ((24, 1), (30, 11), (39, 18)),
    ((10, 20), (30, 20), (29, 35), (27, 38), (21, 38)),
    ((18, 20), (14, 32), (4, 39)),
)


@lru_cache(maxsize=20_000)
def glyphs_of(text: str, font: str, spacing_px: int = 0) -> Glyphs:
    """White on black, cropped to the ink. `font` may be a file's path; "NAME@10" and "5x7" are matrices of dots."""
    if font == "5x7" or "@" in font:
        image = _dotted(text, font)
    else:
        image = Image.new("L", ((GLYPH_PX + spacing_px) * (len(text) + 2), 2 * GLYPH_PX))
        draw, face = ImageDraw.Draw(image), _font(font, GLYPH_PX)
        x: float = GLYPH_PX // 2
        for part in text if spacing_px or MINUTE_SIGN in text else [text]:
            if part == MINUTE_SIGN:
                for stroke in MINUTE_SIGN_STROKES:
                    draw.line([(x + 4 + right, 18 + down) for right, down in stroke], fill=255, width=4)
                x += GLYPH_PX
            else:
                draw.text((x, GLYPH_PX // 4), part, fill=255, font=face)
                x += face.getlength(part) + spacing_px
    return np.asarray(image.crop(image.getbbox()))


def _dotted(text: str, font: str) -> Image.Image:
    name, size = ("DejaVuSansMono", "9") if font == "5x7" else font.split("@")
    face, em = _font(name, int(size)), int(size)
    matrix = Image.new("1", (em * (len(text) + 2), 2 * em))
    draw, x = ImageDraw.Draw(matrix), 1
    for character in text:
        if font == "5x7" and character in DIGITS_5X7:
            columns = enumerate(bytes.fromhex(DIGITS_5X7[character]))
            draw.point([(x + at, em - 7 + row) for at, bits in columns for row in range(7) if bits >> row & 1], fill=1)
        else:
            draw.text((x, em), character, fill=1, font=face, anchor="ls")
        x += 6 if font == "5x7" else round(face.getlength(character))
    dots = np.zeros((matrix.height * DOT_PX, matrix.width * DOT_PX), np.uint8)
    dots[DOT_PX // 2 :: DOT_PX, DOT_PX // 2 :: DOT_PX] = 255 * np.asarray(matrix, np.uint8)
    return Image.fromarray(cv2.dilate(dots, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (DOT_PX + 1, DOT_PX + 1))))


@cache
def _font(name: str, size_px: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    if Path(name).suffix:
        return ImageFont.truetype(name, size_px)
    if name == "Aileron":
        return ImageFont.load_default(size_px)
    matplotlib = find_spec("matplotlib")
    assert matplotlib and matplotlib.origin
    return ImageFont.truetype(Path(matplotlib.origin).parent / "mpl-data/fonts/ttf" / f"{name}.ttf", size_px)
