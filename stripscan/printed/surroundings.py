"""A flat strip together with the page around it, where charts have their numbers and figures their labels."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from stripscan.grid.rectify import FlatStrip, flattened
from stripscan.imaging.box import Box
from stripscan.imaging.resize import resized
from stripscan.printed.alphabet import BAND_PX
from stripscan.printed.characters import Run, read_runs
from stripscan.printed.words import read_words
from stripscan.scan import Picture

PIECE_PX, CONTEXT_PX = 2400, 160
COARSE_ZOOM, SAME_ZOOM = 0.55, 1.1
"""For print of up to 6 mm."""
SMALLEST_DIGIT_ZOOM = 10 / 4.4
"""The network reads digits of 10 px well, and none that had fewer than 4.4 on the page."""
LOWEST_GAP_PX = 12
EDGE_SHARES = np.array([(x, y) for x in (0, 0.5, 1) for y in (0, 0.5, 1) if (x, y) != (0.5, 0.5)])
BEYOND_PAGE_PX = 24
"""The page's sides may bulge between those places, and the networks need to see the end of what they read."""


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Boxes and places are in pixels of the flat strip, and may lie outside its picture."""

    flat: FlatStrip
    page: Picture

    @property
    def fine_zoom(self) -> float:
        """For print of up to about 3 mm. It is less on a coarse page, where the smallest print is past reading."""
        return min(max(SMALLEST_DIGIT_ZOOM * self.flat.page_px, COARSE_ZOOM), 1)

    @property
    def zooms(self) -> tuple[float, ...]:
        """Those that together cover all print that can be legible."""
        return (self.fine_zoom, COARSE_ZOOM) if self.fine_zoom > SAME_ZOOM * COARSE_ZOOM else (self.fine_zoom,)

    @cached_property
    def page_box(self) -> Box:
        """Around the whole page. Beyond it there is nothing to read."""
        height, width = self.page.shape[:2]
        outline = self.flat.on_page.find(EDGE_SHARES * (width, height))
        return Box(
            *np.r_[np.min(outline, axis=0) - BEYOND_PAGE_PX, np.max(outline, axis=0) + BEYOND_PAGE_PX]
            .astype(int)
            .tolist()
        )

    def cut(self, box: Box, zoom: float = 1) -> Picture:
        if not self._in_picture(box):
            return self._from_page(box, zoom)
        size = round(box.width * zoom), round(box.height * zoom)
        return resized(self.flat.picture[box.top : box.bottom, box.left : box.right], size)

    def read(self, box: Box, zoom: float) -> list[Run]:
        """The print whose middle line lies in the box, enlarged by `zoom` to a size that the network knows."""
        margin_px, context_px, runs = round(BAND_PX / 2 / zoom) + 1, round(CONTEXT_PX / zoom), []
        if (box := self._on_page(box)).height <= 0 or box.width < LOWEST_GAP_PX:
            return []
        for left in range(box.left, box.right, PIECE_PX):
            right = min(left + PIECE_PX, box.right)
            # Pieces overlap, so that a run which one cuts short is whole in the next.
            wider = Box(left - context_px * (left > box.left), box.top - margin_px, right, box.bottom + margin_px)
            runs += [run.moved(zoom, wider.left, wider.top) for run in read_runs(self.cut(wider, zoom))]
        return runs

    def read_closely(self, box: Box, zoom: float, widened: float = 1, without_colour: bool = False) -> list[Run]:
        """A short line once more, from the page's own pixels and `widened` so many times.

        `without_colour` takes each pixel's lightest channel, in which the paper's own print fades and black stays.
        """
        margin_px = round(BAND_PX / 2 / zoom) + 1
        box = replace(box, top=box.top - margin_px, bottom=box.bottom + margin_px)
        picture = self._from_page(box, zoom, widened)
        runs = read_runs(np.dstack([np.maximum.reduce(cv2.split(picture))] * 3) if without_colour else picture)
        return [replace(run, x_px=(run.x_px + 0.5) / widened - 0.5).moved(zoom, box.left, box.top) for run in runs]

    def read_words(self, box: Box) -> list[Run]:
        """The times and numbers in a box that lies outside the panels."""
        box = self._on_page(box)
        if min(box.width, box.height) < LOWEST_GAP_PX:
            return []
        return [run.moved(1, box.left, box.top) for run in read_words(self.cut(box))]

    def _from_page(self, box: Box, zoom: float, widened: float = 1) -> Picture:
        columns, rows = (
            start + (np.arange(round(length * its_zoom)) + 0.5) / its_zoom - 0.5
            for start, length, its_zoom in ((box.left, box.width, zoom * widened), (box.top, box.height, zoom))
        )
        return flattened(self.page, self.flat.on_page, columns, rows, self.flat.page_px / zoom)

    def _in_picture(self, box: Box) -> bool:
        height, width = self.flat.picture.shape[:2]
        return min(box.left, box.top) >= 0 and box.right <= width and box.bottom <= height

    def _on_page(self, box: Box) -> Box:
        return box if self._in_picture(box) else box.within(self.page_box)
