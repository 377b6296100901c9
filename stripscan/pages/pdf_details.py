"""What PDFium does not tell of a page: the size of its unit, its pictures' masks, and pictures that are lost."""

import logging
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import pypdf

Size = tuple[int, int]
MOST_OBJECTS = 10_000

logging.getLogger("pypdf").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Details:
    """`unit` is in points. `mask_sizes` are by their pictures' sizes: a copier keeps the ink's shape in a fine mask."""

    unit: float = 1
    mask_sizes: dict[Size, Size] = field(default_factory=dict)
    lost_pictures: bool = False


def page_details(source: Path | IO[bytes], count: int) -> list[Details]:
    """For each page. They only refine the drawing, so a file that PDFium alone can open does without."""
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            source.open("rb") if isinstance(source, Path) else source as file,
        ):
            found = [_details(page) for page in pypdf.PdfReader(file).pages]
    except Exception:  # pypdf passes on whatever a damaged or encrypted file makes it raise
        found = []
    return found if len(found) == count else [Details()] * count


def _details(page: pypdf.PageObject) -> Details:
    mask_sizes: dict[Size, Size] = {}
    named = _objects_of(page)
    waiting = list(named.values())
    seen: set[int] = set()
    # Pages may share one list, so a lost picture counts only against a page that draws it.
    lost = any(_draws(page, name) for name, item in named.items() if not isinstance(item, dict))
    while waiting and len(seen) < MOST_OBJECTS:
        item = waiting.pop()
        if not isinstance(item, dict) or id(item) in seen:
            continue
        seen.add(id(item))
        waiting += _objects_of(item).values()
        for mask in (item[key] for key in ("/SMask", "/Mask") if key in item and "/Width" in item):
            if isinstance(mask, dict):
                mask_sizes[_size(item)] = max(_size(mask), mask_sizes.get(_size(item), (0, 0)))
    return Details(float(page.user_unit) if page.user_unit > 0 else 1, mask_sizes, lost)


def _objects_of(holder: Any) -> dict[str, Any]:
    """The pictures and forms that a page or a form may draw."""
    resources = holder["/Resources"] if "/Resources" in holder else {}  # noqa: SIM401 (`get` leaves a reference)
    listed = resources["/XObject"] if "/XObject" in resources else {}  # noqa: SIM401
    return {name: reference.get_object() for name, reference in listed.items()}


def _draws(page: pypdf.PageObject, name: str) -> bool:
    drawing = page.get_contents()
    return drawing is not None and bool(re.search(re.escape(name.encode()) + rb"\s+Do\b", drawing.get_data()))


def _size(picture: Any) -> Size:
    return int(picture["/Width"]), int(picture["/Height"])
