"""Pictures of single characters, from outline fonts and from the dots of printers and screens."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from stripscan.printed.alphabet import FLAG, SPEED_ICON
from stripscan.scan import Picture

DIGIT_PX, CELL_PX = 32, 64
"""Every glyph is CELL_PX tall, with a digit of DIGIT_PX in its middle, and as wide as the pen advances."""
OUTLINE_PX = 48
OUTLINE_FONTS = re.compile(r"Liberation|Nimbus|URW|C059-(Roman|Bold)|Roboto|OpenSans|OCRB\.|Free|DejaVuS|Carlito|^ipa")
SCREEN_FONTS = re.compile(r"tahoma|LiberationSans-|DejaVuSans\.|DejaVuSansMono|microhei|^ipag")
DOT_FONTS = re.compile(r"(\d+x\d+B?|cl[RB][5-9]x\d+)\.pcf")
EAST_ASIAN_FONTS = re.compile(r"^ipa|microhei")
SLANTED = re.compile("Italic|Oblique")


@dataclass(frozen=True)
class Typeface:
    """`dots` says that it is drawn without smoothing at `size_px`, and then enlarged."""

    path: Path
    size_px: int
    dots: bool = False
    slashed_zero: bool = False


@dataclass(frozen=True)
class Typefaces:
    outline: list[Typeface]
    dotted: list[Typeface]
    east_asian: list[Typeface]


def find_typefaces(folder: Path) -> Typefaces:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and not SLANTED.search(path.name))
    outlines = [path for path in files if path.suffix in (".ttf", ".otf", ".ttc")]
    dotted = [Typeface(path, px, True) for path in outlines if SCREEN_FONTS.search(path.name) for px in (9, 10, 11, 13)]
    for path in files:
        if DOT_FONTS.match(path.name):
            sized = [Typeface(path, px, True) for px in range(7, 25)]
            dotted += [face for face in sized if _opens(face)][:1]
    faces = Typefaces(
        [Typeface(path, OUTLINE_PX) for path in outlines if OUTLINE_FONTS.search(path.name)],
        dotted,
        [Typeface(path, OUTLINE_PX) for path in outlines if EAST_ASIAN_FONTS.search(path.name)],
    )
    if not (faces.outline and faces.dotted and faces.east_asian):
        raise SystemExit(f"{folder} lacks some of the fonts; install those that `training.small_print --help` names")
    return faces


def _opens(face: Typeface) -> bool:
    try:
        return bool(_drawn("0", face).any())
    except OSError:
        return False


@cache
def _font(path: Path, size_px: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size_px, layout_engine=ImageFont.Layout.BASIC)


def _drawn(character: str, face: Typeface) -> Picture:
    font = _font(face.path, face.size_px)
    image = Image.new("L", (max(1, round(font.getlength(character))), 4 * face.size_px))
    pen = ImageDraw.Draw(image)
    pen.fontmode = "1" if face.dots else "L"
    pen.text((0, 2.5 * face.size_px), character, fill=255, font=font, anchor="ls")
    return np.array(image)


def has_glyph(character: str, face: Typeface) -> bool:
    return character.isascii() or not np.array_equal(glyph(character, face), glyph("\ue9f0", face))


@cache
def glyph(character: str, face: Typeface) -> Picture:
    rows = np.flatnonzero(_drawn("8", face).max(axis=1) > 99)
    drawn, zoom = _drawn(character, face), DIGIT_PX / (rows[-1] + 1 - rows[0])
    size = max(1, round(drawn.shape[1] * zoom)), round(len(drawn) * zoom)
    top = round(rows[0] * zoom) - (CELL_PX - DIGIT_PX) // 2
    cell = cv2.resize(drawn, size, interpolation=cv2.INTER_NEAREST_EXACT if face.dots else cv2.INTER_LINEAR)
    cell = cell[top : top + CELL_PX].copy()
    if character == "0" and face.slashed_zero:
        left, top, width, height = cv2.boundingRect(cell)
        cv2.line(cell, (left + 3, top + height - 7), (left + width - 4, top + 6), (255,), 3)
    return np.asarray(cell, np.uint8)


def sign(character: str, rng: np.random.Generator) -> Picture:
    """A monitor's own signs: the flag of a minute, the boxed icon of its speed, or any other small figure."""
    width, pen_px = int(rng.integers(20, 44)), int(rng.integers(3, 7))
    cell = np.zeros((CELL_PX, width + 6), np.uint8)
    top, bottom = 16 - int(rng.integers(0, 7)), 48 + int(rng.integers(0, 9))
    if character == FLAG:
        tip, low = int(rng.integers(14, 27)), int(rng.integers(top + 14, bottom))
        corners = np.array([(4, bottom), (4, top), (tip, top + int(rng.integers(0, 2)) * 6), (4, low)])
        cv2.polylines(cell, [corners], False, (255,), pen_px)
        return cell[:, : tip + 6]
    if character == SPEED_ICON:
        cv2.rectangle(cell, (3, top), (width, bottom), (255,), pen_px - 1)
    points = np.c_[rng.integers(6, width - 2, 6), rng.integers(top + 4, bottom - 4, 6)]
    cv2.polylines(cell, [points], False, (255,), pen_px - 1)
    return cell
