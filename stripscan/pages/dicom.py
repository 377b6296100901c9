"""DICOM files from a hospital's picture archive: a picture, a series of frames, or a PDF in a wrapper."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pydicom
from pydicom.pixels import apply_color_lut, get_decoder, pixel_array

from fhrcore.errors import InputError, StripscanError
from stripscan.pages.page import Page, check_count, check_size, damaged
from stripscan.pages.pixels import square_page, to_eight_bits
from stripscan.scan import Picture

MM_PER_INCH = 25.4
EXPORT = "export it as PNG or PDF"

logging.getLogger("pydicom").addHandler(logging.NullHandler())


def pages(path: Path) -> Iterator[Page]:
    with _decoding(path):
        data = pydicom.dcmread(path)
        document = bytes(data.get("EncapsulatedDocument") or b"")
    if b"%PDF-" in document[:1024]:
        from stripscan.pages import pdf

        yield from pdf.pages(path, document)
        return
    with _decoding(path):
        count = _checked_frames(data, path)
    for index in range(count):
        with _decoding(path, index if count > 1 else None):
            page = square_page(_frame(data, index), *_density(data), path, index)
        yield page


@contextmanager
def _decoding(path: Path, index: int | None = None) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (StripscanError, MemoryError):
        raise
    except Exception:  # pydicom names no kinds of error for a damaged file
        raise damaged(path, index) from None


def _checked_frames(data: pydicom.Dataset, path: Path) -> int:
    if "PixelData" not in data:
        raise InputError(
            f"this DICOM file holds no picture or PDF, or is cut short; {EXPORT}, or its signals as CSV", path
        )
    syntax = data.file_meta.TransferSyntaxUID
    if not get_decoder(syntax).is_available:
        raise InputError(f"this DICOM picture is packed as {syntax.name}, which cannot be read; {EXPORT}", path)
    count = max(1, int(data.get("NumberOfFrames") or 1))
    check_count(count, path)
    check_size(data.Columns, data.Rows, path, 0)
    return count


def _frame(data: pydicom.Dataset, index: int) -> Picture:
    values = pixel_array(data, index=index)
    if data.PhotometricInterpretation == "PALETTE COLOR":
        values = apply_color_lut(values, data)[..., :3]
    if data.PhotometricInterpretation == "MONOCHROME1":  # in which the lowest value is white
        values = 2.0**data.BitsStored - 1 - values
    elif values.dtype.kind == "i":
        values = values.astype(np.float32) - min(values.min(), 0)
    if values.dtype != np.uint8 or data.BitsStored < 8:
        values = to_eight_bits(values)
    return np.ascontiguousarray(values) if values.ndim == 3 else np.dstack([values] * 3)


def _density(data: pydicom.Dataset) -> tuple[tuple[float, float], bool]:
    """Pixels across and down, and whether they are to the inch. DICOM gives a pixel's height before its width."""
    for keyword in ("NominalScannedPixelSpacing", "PixelSpacing", "PixelAspectRatio"):
        sides = np.array(data.get(keyword) or (), float)
        if sides.shape == (2,) and (sides > 0).all():
            return (MM_PER_INCH / sides[1], MM_PER_INCH / sides[0]), keyword != "PixelAspectRatio"
    return (0, 0), False
