"""The picture formats that Pillow reads. Of these only TIFF has pages."""

import logging
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageOps
from PIL.TiffImagePlugin import TiffImageFile

from fhrcore.formats.content import HEIC, identify
from stripscan.pages import fax, jpeg
from stripscan.pages.page import Page, check_count, check_size, damaged
from stripscan.pages.pixels import LARGE_PAGE_PIXELS, square_page, to_rgb
from stripscan.scan import Picture

FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "AVIF", "PPM")
DECODING_ERRORS = (
    OSError,
    SyntaxError,
    ValueError,
    EOFError,
    TypeError,
    LookupError,
    RuntimeError,
    struct.error,
    ArithmeticError,
    AssertionError,
)
SIDEWAYS = (5, 6, 7, 8)
REDUCED_RESOLUTION = 1

# Pillow logs some damage before it raises, which would make a refusal two lines.
logging.getLogger("PIL").addHandler(logging.NullHandler())
# Pillow's own limit is below a long strip; `check_size` stands in for it.
Image.MAX_IMAGE_PIXELS = None


def pages(path: Path) -> Iterator[Page]:
    # Given a name, Pillow maps an uncompressed TIFF into memory, and garbles it if it is also turned.
    with path.open("rb") as file:
        with decoding(path):
            image = Image.open(file, formats=_formats(path))
        sizes = _page_sizes(image, path)
        for index, size in enumerate(sizes):
            with decoding(path, index if sizes[1:] else None):
                if sizes[1:]:
                    image.seek(index)
                check_size(image.width, image.height, path, index)
                page = replace(
                    _page(image, path, index), unread_frames=_unread_frames(image), only_in_file=not sizes[1:]
                )
                if size < max(sizes) and image.getexif().get(ExifTags.Base.NewSubfileType, 0) & REDUCED_RESOLUTION:
                    page = replace(page, copy="preview")
            if index == len(sizes) - 1:
                image.close()  # frees Pillow's copy of the page before it is worked on
            yield page


@contextmanager
def decoding(path: Path, index: int | None = None) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except DECODING_ERRORS:
        raise damaged(path, index) from None


def _formats(path: Path) -> tuple[str, ...]:
    if identify(path) is not HEIC:
        return FORMATS
    import pi_heif

    pi_heif.register_heif_opener()
    return ("HEIF",)


def _page_sizes(image: Any, path: Path) -> list[int]:
    """The pixels in each page. A TIFF's pages are a chain, and one that breaks off has lost the rest."""
    sizes = [image.width * image.height]
    while image.format == "TIFF" and image.tag_v2.next:
        with decoding(path, len(sizes)):
            image.seek(len(sizes))
        sizes.append(image.width * image.height)
        check_count(len(sizes), path)
    return sizes


def _unread_frames(image: Image.Image) -> int:
    """The further frames of a phone's JPEG are previews and depth maps."""
    return 0 if image.format in ("TIFF", "JPEG", "MPO") else getattr(image, "n_frames", 1) - 1


def _page(image: Image.Image, path: Path, index: int) -> Page:
    if image.format in ("JPEG", "MPO"):
        content, plain = path.read_bytes(), image.mode in ("L", "RGB") and not _is_turned(image)
        if plain and (pixels := jpeg.faultless_pixels(content)) is not None:
            return square_page(pixels, *_density(image), path, index)
        image = jpeg.load_whole(content)
    elif isinstance(image, TiffImageFile) and not _is_turned(image) and not fax.is_whole_tiff(image, path):
        raise EOFError
    elif (pixels := _large_picture(image, path)) is not None:
        return square_page(pixels, *_density(image), path, index)
    # Read first, since loading a TIFF turns it and drops the tag.
    sideways = image.format != "PNG" and image.getexif().get(ExifTags.Base.Orientation) in SIDEWAYS
    image.load()
    sideways = sideways or image.getexif().get(ExifTags.Base.Orientation) in SIDEWAYS
    (across, down), per_inch = _density(image)
    ImageOps.exif_transpose(image, in_place=True)
    return square_page(to_rgb(image), (down, across) if sideways else (across, down), per_inch, path, index)


def _density(image: Image.Image) -> tuple[tuple[float, float], bool]:
    """Pixels across and down, and whether they are to the inch."""
    stated = next((key for key in ("dpi", "resolution", "aspect", "jfif_density") if key in image.info), "")
    across, down = map(float, image.info.get(stated, (0, 0)))
    return (across, down), stated == "dpi"


def _is_turned(image: Image.Image) -> bool:
    # The base class gives the tags without decoding the picture, which a PNG's own method does.
    return bool(Image.Image.getexif(image).get(ExifTags.Base.Orientation, 1) != 1)


def _large_picture(image: Image.Image, path: Path) -> Picture | None:
    """A very large plain picture, read by OpenCV, which needs 3 bytes a pixel where Pillow and its copy need 7.

    None for any other, and for one that OpenCV cannot read.
    """
    if image.width * image.height <= LARGE_PAGE_PIXELS or image.format not in ("PNG", "TIFF"):
        return None
    plain = image.mode in ("1", "L", "P", "RGB") and not image.has_transparency_data
    if _is_turned(image) or not plain or getattr(image, "is_animated", False):
        return None
    # Without a place to put them, OpenCV makes the pixels twice. It may leave that blank if it fails.
    pixels = np.zeros((image.height, image.width, 3), np.uint8)
    read = cv2.imread(str(path), pixels, cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION)
    if read is None or not pixels[-1].any():
        return None
    for row in pixels[:, None]:
        cv2.cvtColor(row, cv2.COLOR_BGR2RGB, row)
    return pixels
