"""PDF pages, each drawn at the resolution of its finest picture."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

from fhrcore.errors import InputError
from stripscan.pages import fax, jpeg
from stripscan.pages.page import Page, check_count, check_size, damaged
from stripscan.pages.pdf_details import Details, page_details
from stripscan.pages.picture import decoding
from stripscan.pages.pixels import OBLONG_RATIOS
from stripscan.scan import Picture

POINTS_PER_INCH = 72
VECTOR_DPI = 250
# A page with this many lines of its own is a drawing, whatever pictures it has too.
DRAWING_PATHS = 20
# Smaller pictures are rules, dots and fills, whose resolution says nothing.
SMALLEST_PICTURE_PX = 16
# A fine picture on a small part of the page, such as a logo, may raise the whole page to this and no further.
MOST_PIXELS_FOR_DETAIL, MOST_PIXELS_FOR_SHRUNK_SCAN = 40_000_000, 150_000_000
LARGE_SHARE = 1 / 4
DEEPEST_FORM = 32
SUBPIXELS, INSET_PX = 64, 0.1
BITS_PER_PIXEL = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
# PDFium is not thread-safe, even across documents.
PDFIUM_LOCK = threading.RLock()


@dataclass(frozen=True)
class _Placed:
    """A picture on the page: its pixels, its area in the page's units, and its pixels to the unit in each direction."""

    pixels: int
    area: float
    finest: float
    coarsest: float
    corners: list[tuple[float, float]]


def pages(path: Path, content: bytes | None = None) -> Iterator[Page]:
    """`content` is the PDF, if `path` only wraps it."""
    with PDFIUM_LOCK:
        document = _open(path, content)
        count = len(document)
    try:
        check_count(count, path)
        details = page_details(path if content is None else io.BytesIO(content), count)
        for index in range(count):
            with PDFIUM_LOCK, decoding(path, index), closing(document[index]) as page:
                drawn = _draw(page, details[index], path, index)
            yield drawn
    finally:
        with PDFIUM_LOCK:
            document.close()


def _open(path: Path, content: bytes | None) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(content or path)
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise InputError("the PDF needs a password; save a copy without one", path) from None
        raise InputError("the PDF is cut short or damaged; copy or export it again", path) from None


def _draw(page: pypdfium2.PdfPage, details: Details, path: Path, index: int) -> Page:
    placed, paths = [], 0
    matrices = {0: pypdfium2.PdfMatrix()}
    for item in page.get_objects(max_depth=DEEPEST_FORM):
        paths += item.type == pypdfium2.raw.FPDF_PAGEOBJ_PATH
        if item.type == pypdfium2.raw.FPDF_PAGEOBJ_FORM:
            matrices[item.level + 1] = item.get_matrix().multiply(matrices[item.level])
        elif isinstance(item, pypdfium2.PdfImage):
            across, down = item.get_px_size()
            check_size(across, down, path, index)
            if not _is_whole(item):
                raise damaged(path, index)
            placed += _placed(item, item.get_matrix().multiply(matrices[item.level]), details)
    if details.lost_pictures:
        raise damaged(path, index)
    width, height = page.get_size()
    scale, enlarged = _scale(placed, paths >= DRAWING_PATHS, width * height, details.unit)
    check_size(width * scale, height * scale, path, index)
    pixels = _render(page, scale, max(placed, key=lambda picture: picture.pixels, default=None))
    return Page(pixels, path, index, scale * POINTS_PER_INCH / details.unit, enlarged)


def _render(page: pypdfium2.PdfPage, scale: float, main: _Placed | None) -> Picture:
    """With the main picture just inside whole pixels. PDFium rounds its edges outwards, and one too many blurs it."""
    width, height = (max(1, round(side * scale)) for side in page.get_size())
    matrix = pypdfium2.PdfMatrix().scale(scale, scale)
    if main:
        fine_width, fine_height = (round(side * scale * SUBPIXELS) for side in page.get_size())
        to_bitmap = pypdfium2.PdfPosConv(page, (0, 0, fine_width, fine_height, 0)).to_bitmap
        corners = np.array([to_bitmap(*corner) for corner in main.corners]) / SUBPIXELS
        low, high = corners.min(axis=0), corners.max(axis=0)
        zoom = (np.maximum(1, np.round(high - low)) - 2 * INSET_PX) / np.maximum(high - low, 1)
        matrix = matrix.translate(*-low).scale(*zoom).translate(*(np.round(low) + INSET_PX))
    raw = pypdfium2.raw
    with closing(pypdfium2.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR, rev_byteorder=True)) as bitmap:
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix.to_raw(), raw.FS_RECTF(0, 0, width, height), flags)
        return np.array(bitmap.to_numpy())


def _placed(image: pypdfium2.PdfImage, matrix: pypdfium2.PdfMatrix, details: Details) -> list[_Placed]:
    own = image.get_px_size()
    across, down = map(max, own, details.mask_sizes.get(own, own))
    width, height = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
    if min(across, down) < SMALLEST_PICTURE_PX or not width * height > 0:
        return []
    corners = [matrix.on_point(x, y) for x in (0, 1) for y in (0, 1)]
    coarsest, finest = sorted((across / width, down / height))
    return [_Placed(across * down, width * height, finest, coarsest, corners)]


def _scale(placed: list[_Placed], is_drawing: bool, page_area: float, unit: float) -> tuple[float, float]:
    """Pixels to the page's unit, and how many times that enlarges the main picture's coarser direction."""
    vector_scale = VECTOR_DPI * unit / POINTS_PER_INCH
    if not placed:
        return vector_scale, 1
    main = max(placed, key=lambda picture: picture.pixels)
    is_scan = sum(picture.area for picture in placed) >= LARGE_SHARE * page_area
    most_pixels = math.inf if is_scan else MOST_PIXELS_FOR_DETAIL if is_drawing else MOST_PIXELS_FOR_SHRUNK_SCAN
    for_main = min(main.finest, math.sqrt(most_pixels / page_area))
    for_details = min(max(picture.finest for picture in placed), math.sqrt(MOST_PIXELS_FOR_DETAIL / page_area))
    scale = max(for_main, for_details, vector_scale if is_drawing else 0)
    oblong = main.finest / main.coarsest
    return scale, oblong if oblong >= OBLONG_RATIOS[0] and not is_drawing else 1


def _is_whole(image: pypdfium2.PdfImage) -> bool:
    """PDFium draws what it cannot decode as white or grey, and says nothing. Raises what the decoders raise."""
    bits = image.get_metadata().bits_per_pixel
    if not bits:
        return False
    (width, height), codecs = image.get_px_size(), image.get_filters(skip_simple=True)
    content = bytes(image.get_data(decode_simple=True))
    if codecs in (["DCTDecode"], ["DCT"]):
        jpeg.load_whole(content, eighth=True)
    elif codecs == ["JPXDecode"]:
        Image.open(io.BytesIO(content), formats=["JPEG2000"]).load()
    elif codecs in (["CCITTFaxDecode"], ["CCF"]):
        decoded = np.asarray(image.get_bitmap().to_pil().convert("L"))
        return bool(content) and fax.is_whole([content], decoded > decoded.min(), height)
    elif not codecs:
        # `bits` is what PDFium makes of the pixels, which may be more than they are stored in.
        sizes = [height * math.ceil(width * stored / 8) for stored in BITS_PER_PIXEL]
        return len(content) >= height * width * bits / 8 or any(0 <= len(content) - size <= 2 for size in sizes)
    return bool(content)
