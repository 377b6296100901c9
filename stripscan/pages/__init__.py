"""Open picture and PDF files, by their content, as upright 8-bit RGB pages."""

import logging
import math
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from fhrcore.errors import InputError
from fhrcore.files import AnyPaths, as_paths, readable
from stripscan.scan import Picture

if TYPE_CHECKING:
    import pypdfium2

SCAN_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".heic", ".heif", ".pdf"}
)
PILLOW_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
MAX_PAGE_PIXELS = 600_000_000
MAX_PAGES = 500
VECTOR_DPI = 250
PDF_DPI_RANGE = (100, 400)
POINTS_PER_INCH = 72
ROWS_PER_COPY = 64
DECODING_ERRORS = (OSError, SyntaxError, ValueError, EOFError, TypeError, LookupError, RuntimeError, struct.error)

# Pillow logs some damage before it raises, which would make a refusal two lines.
logging.getLogger("PIL").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class Page:
    """`number` counts from 0 over all the files of a recording. `dpi` is what the file claims, often wrongly."""

    pixels: Picture
    path: Path
    number: int
    dpi: float | None


def load_pages(paths: AnyPaths) -> Iterator[Page]:
    """Every page of every file, one at a time."""
    number = 0
    for path in as_paths(paths):
        with readable(path).open("rb") as file:
            head = file.read(1024)
        for pixels, dpi in _pdf_pages(path) if b"%PDF-" in head else _picture_pages(path, head):
            yield Page(pixels, path, number, dpi)
            number += 1


def _picture_pages(path: Path, head: bytes) -> Iterator[tuple[Picture, float | None]]:
    formats: tuple[str, ...] = PILLOW_FORMATS
    if head[4:8] == b"ftyp":
        import pi_heif

        pi_heif.register_heif_opener()
        formats = ("HEIF",)
    try:
        with _open(path, formats) as image:
            # The further frames of a phone's JPEG or HEIC are previews and depth maps, not pages.
            with warnings.catch_warnings(action="ignore"):
                count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
            _check_count(count, path)
            for index in range(count):
                if index:
                    image.seek(index)
                _check_size(image.width, image.height, path)
                pixels, dpi = _decode(image), float(image.info.get("dpi", (0,))[0])
                if index == count - 1:
                    image.close()  # frees Pillow's copy of the page before it is worked on
                yield pixels, dpi if dpi > 0 else None
    except UnidentifiedImageError:
        raise InputError(
            "not a picture that can be read; save the scan as PNG, JPEG, TIFF, BMP, GIF, WebP, HEIC or PDF", path
        ) from None
    except DECODING_ERRORS as error:
        raise InputError(f"the picture is cut short or damaged ({error}); copy or scan it again", path) from None


def _open(path: Path, formats: tuple[str, ...]) -> Image.Image:
    # Pillow's own limit is below a long strip; `_check_size` stands in for it.
    Image.MAX_IMAGE_PIXELS = None
    with warnings.catch_warnings(action="ignore"):
        return Image.open(path, formats=formats)


def _decode(image: Image.Image) -> Picture:
    with warnings.catch_warnings(action="ignore"):
        image.load()
        ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith(("I", "F")):
        deep = np.nan_to_num(np.asarray(image, np.float32))
        image = Image.fromarray(np.clip(deep * (255 / max(deep.max(), 1e-9)), 0, 255).astype(np.uint8))
    pixels = np.empty((image.height, image.width, 3), np.uint8)
    # In bands, because converting a long strip whole would hold several copies of it.
    for top in range(0, image.height, ROWS_PER_COPY):
        band = image.crop((0, top, image.width, min(top + ROWS_PER_COPY, image.height)))
        if band.has_transparency_data:
            band = Image.alpha_composite(Image.new("RGBA", band.size, "white"), band.convert("RGBA"))
        pixels[top : top + ROWS_PER_COPY] = np.asarray(band if band.mode == "RGB" else band.convert("RGB"))
    return pixels


def _pdf_pages(path: Path) -> Iterator[tuple[Picture, float | None]]:
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(path) as document:
            _check_count(len(document), path)
            for page in document:
                dpi = _pdf_dpi(page)
                scale = dpi / POINTS_PER_INCH
                _check_size(round(page.get_width() * scale), round(page.get_height() * scale), path)
                yield np.array(page.render(scale, rev_byteorder=True).to_numpy()[..., :3]), dpi
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise InputError("the PDF needs a password; save a copy without one", path) from None
        raise InputError("the PDF is cut short or damaged; copy or export it again", path) from None


def _pdf_dpi(page: "pypdfium2.PdfPage") -> float:
    """The resolution of the scan that fills the page, if there is one."""
    import pypdfium2

    for image in page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
        left, bottom, right, top = image.get_bounds()
        area = (right - left) * (top - bottom)
        if area > page.get_width() * page.get_height() / 4:
            own_dpi = POINTS_PER_INCH * math.sqrt(math.prod(image.get_px_size()) / area)
            return float(np.clip(own_dpi, *PDF_DPI_RANGE))
    return VECTOR_DPI


def _check_count(pages: int, path: Path) -> None:
    if pages > MAX_PAGES:
        raise InputError(f"{pages} pages is over the limit of {MAX_PAGES}; split it into one file per recording", path)


def _check_size(width: int, height: int, path: Path) -> None:
    if width * height > MAX_PAGE_PIXELS:
        raise InputError(
            f"{width} × {height} pixels is over the limit of {MAX_PAGE_PIXELS // 10**6} million; "
            "scan at 200 to 300 dpi, or in parts",
            path,
        )
