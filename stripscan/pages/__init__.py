"""Open picture, PDF and DICOM files, by their content, as upright pages with square pixels."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from fhrcore.errors import InputError
from fhrcore.files import AnyPaths, as_paths, readable
from fhrcore.formats.content import SAVE_AS_PICTURE, identify
from stripscan.pages.copies import with_copies_marked
from stripscan.pages.memory import within_memory
from stripscan.pages.page import MAX_PAGE_PIXELS, MAX_PAGES, Page

__all__ = ["MAX_PAGES", "MAX_PAGE_PIXELS", "SCAN_SUFFIXES", "Page", "load_pages", "within_memory"]

SCAN_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".heic", ".heif", ".pdf"}
    | {".avif", ".jp2", ".j2k", ".jpx", ".dcm", ".pbm", ".pgm", ".ppm", ".pnm"}
)


def load_pages(paths: AnyPaths) -> Iterator[Page]:
    """Every page of every file, one at a time. A damaged page is refused by its number."""
    files = as_paths(paths)
    pages = (page for path in files for page in _pages_of(readable(path)))
    return with_copies_marked((replace(page, number=number) for number, page in enumerate(pages)), len(files))


def _pages_of(path: Path) -> Iterator[Page]:
    kind = identify(path)
    if kind is None:
        raise InputError(f"not a picture that can be read, nor a signal file; {SAVE_AS_PICTURE}", path)
    if kind.reader is None:
        raise kind.refusal(path)
    if kind.family == "signal":
        raise InputError(f"this is {kind.name}, not a picture; give it to `stripscan analyze` or `convert`", path)
    with within_memory(path):
        yield from import_module(f"{__name__}.{kind.reader}").pages(path)
