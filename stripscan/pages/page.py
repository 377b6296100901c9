"""A page, what a container gives towards one, and the limits on both."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fhrcore.errors import InputError
from stripscan.scan import Picture

MAX_PAGE_PIXELS = 600_000_000
MAX_PAGES = 500

Copy = Literal["back", "preview"]


@dataclass(frozen=True, eq=False)
class Page:
    """Upright 8-bit RGB with square pixels. It is never cropped, so a fraction of its width or height keeps its place.

    `number` counts from 0 over all the files of a recording, copies included. `dpi` is what the file claims, often
    wrongly. `enlarged` is how many times one direction was stretched to make the pixels square, which adds no detail;
    it is under 1 for a page that was reduced to save memory.
    `copy` marks a page that only repeats its neighbour: the back of it, with the front showing through, or a small
    preview. `unread_frames` counts the further frames of an animation, of which this is the first.
    `thorough` asks that its lines be followed without short cuts.
    """

    pixels: Picture
    path: Path
    number: int
    dpi: float | None
    enlarged: float = 1
    copy: Copy | None = None
    unread_frames: int = 0
    only_in_file: bool = False
    thorough: bool = False


def check_count(pages: int, path: Path) -> None:
    if pages > MAX_PAGES:
        raise InputError(f"{pages} pages is over the limit of {MAX_PAGES}; split it into one file per recording", path)


def check_size(width: float, height: float, path: Path, index: int) -> None:
    if width * height > MAX_PAGE_PIXELS:
        raise InputError(
            f"{f'on page {index + 1}, ' if index else ''}{width:.0f} × {height:.0f} pixels is over the limit of "
            f"{MAX_PAGE_PIXELS // 10**6} million; scan at 200 to 300 dpi, or in parts",
            path,
        )


def damaged(path: Path, index: int | None = None) -> InputError:
    """`index` counts the pages of this file from 0, and is None for a file of one picture."""
    what = "the picture" if index is None else f"page {index + 1}"
    return InputError(f"{what} is cut short or damaged; copy or scan it again", path)
