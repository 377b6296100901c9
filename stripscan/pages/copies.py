"""Pages that only repeat a neighbour: the back of a sheet with its front showing through, and a small preview.

Being faint or small is not enough, since a faded strip is faint too. The marks must be the neighbour's own.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from stripscan.imaging.ranks import median, percentile
from stripscan.imaging.resize import resized
from stripscan.pages.page import Copy, Page

SKETCH_PX, LONGEST_SKETCH_PX = 200, 4000
SAMPLED_PX = 800
# The darkness of a page's marks, as a share of the brightness of its paper.
MARK_PERCENTILE, FAINT, FAINTER_BY = 99.5, 0.4, 0.6
SMALL_PIXELS, SMALLER_BY = 500_000, 0.6
SAME_SHAPE = 0.1
# The two sides of a sheet are scanned a little out of line.
SHIFT_SHARE, TURNS_DEGREES = 0.06, (0, -1, 1, -2, 2)
MIRRORED_LIKENESS, MIRRORED_LEAD, PREVIEW_LIKENESS = 0.6, 0.15, 0.8


@dataclass(frozen=True, eq=False)
class _Sketch:
    """`marks` is a small picture of how much darker than its paper the page is."""

    marks: np.ndarray
    darkness: float
    height: int
    width: int


def with_copies_marked(pages: Iterable[Page], file_count: int) -> Iterator[Page]:
    """A page that is faint or small waits for the next, which may be its original."""
    earlier: _Sketch | None = None
    waiting: tuple[Page, _Sketch] | None = None
    for page in pages:
        if file_count == 1 and page.only_in_file:
            yield page
            continue
        sketch = _sketch(page)
        if waiting:
            yield replace(waiting[0], copy=_copy_of(waiting[1], sketch))
        waiting = None
        copy = page.copy or (_copy_of(sketch, earlier) if earlier else None)
        if not copy and (sketch.darkness < FAINT or sketch.height * sketch.width < SMALL_PIXELS):
            waiting = page, sketch
        else:
            yield replace(page, copy=copy)
        earlier = earlier if copy == "preview" else sketch
    if waiting:
        yield waiting[0]


def _sketch(page: Page) -> _Sketch:
    height, width = page.pixels.shape[:2]
    step = max(1, min(height, width) // SAMPLED_PX)
    sampled = cv2.resize(page.pixels, (width // step, height // step), interpolation=cv2.INTER_NEAREST)
    grey = cv2.cvtColor(sampled, cv2.COLOR_RGB2GRAY)
    # Closing takes the marks away and leaves the paper, with its shadows and the scanner's lid around it.
    side = max(3, min(grey.shape) // 50)
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    marks = cv2.subtract(paper, grey)
    darkness = float(percentile(marks[::3, ::3], MARK_PERCENTILE)) / max(1.0, float(median(paper[::8, ::8])))
    zoom = min(SKETCH_PX / min(height, width), LONGEST_SKETCH_PX / max(height, width))
    size = max(1, round(width * zoom)), max(1, round(height * zoom))
    return _Sketch(resized(marks, size).astype(np.float32), darkness, height, width)


def _copy_of(page: _Sketch, original: _Sketch) -> Copy | None:
    if abs(np.log(page.width / page.height * original.height / original.width)) > SAME_SHAPE:
        return None
    if page.width < SMALLER_BY * original.width:
        return "preview" if _likeness(page.marks, original.marks) > PREVIEW_LIKENESS else None
    if page.darkness >= min(FAINT, FAINTER_BY * original.darkness):
        return None
    mirrored = max(_likeness(np.flip(page.marks, axis), original.marks) for axis in (0, 1))
    plain = max(_likeness(marks, original.marks) for marks in (page.marks, np.flip(page.marks)))
    return "back" if mirrored > max(MIRRORED_LIKENESS, plain + MIRRORED_LEAD) else None


def _likeness(marks: np.ndarray, other: np.ndarray) -> float:
    """The best correlation of the two, slightly shifted and turned, without the grid, which all pages share."""
    height, width = other.shape
    marks, other = _without_grid(cv2.resize(np.ascontiguousarray(marks), (width, height))), _without_grid(other)
    margin = round(SHIFT_SHARE * min(height, width))
    if not margin or not marks.any() or not other.any():
        return 0
    best = 0.0
    for degrees in TURNS_DEGREES:
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees * min(height, width) / max(height, width), 1)
        middle = cv2.warpAffine(marks, turn, (width, height))[margin:-margin, margin:-margin]
        best = max(best, float(cv2.matchTemplate(other, middle, cv2.TM_CCOEFF_NORMED).max()))
    return best


def _without_grid(marks: np.ndarray) -> np.ndarray:
    line = np.ones((1, SKETCH_PX // 8), np.uint8)
    smooth = cv2.GaussianBlur(marks, (0, 0), 1)
    grid = np.maximum(*(cv2.morphologyEx(smooth, cv2.MORPH_OPEN, each) for each in (line, line.T)))
    return cv2.GaussianBlur(smooth - grid, (0, 0), 1)
