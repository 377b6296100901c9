"""The picture formats that Pillow reads. Of these only TIFF has pages."""

import logging
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from PIL import ExifTags, Image, ImageOps

from fhrcore.formats.content import HEIC, identify
from stripscan.pages import jpeg
from stripscan.pages.page import Page, check_count, check_size, damaged
from stripscan.pages.pixels import square_page, to_rgb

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
                page = replace(_page(image, path, index), unread_frames=_unread_frames(image))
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
        image = jpeg.load_whole(path.read_bytes())
    # Read first, since loading a TIFF turns it and drops the tag.
    sideways = image.format != "PNG" and image.getexif().get(ExifTags.Base.Orientation) in SIDEWAYS
    image.load()
    sideways = sideways or image.getexif().get(ExifTags.Base.Orientation) in SIDEWAYS
    stated = next((key for key in ("dpi", "resolution", "aspect", "jfif_density") if key in image.info), "")
    across, down = map(float, image.info.get(stated, (0, 0)))
    ImageOps.exif_transpose(image, in_place=True)
    return square_page(to_rgb(image), (down, across) if sideways else (across, down), stated == "dpi", path, index)
