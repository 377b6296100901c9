"""A flat strip together with the page around it, where charts have their numbers and figures their labels."""

from dataclasses import dataclass

import numpy as np

from stripscan.grid.rectify import FlatStrip, flattened
from stripscan.imaging.box import Box
from stripscan.imaging.resize import resized
from stripscan.printed.alphabet import BAND_PX
from stripscan.printed.characters import Run, read_runs
from stripscan.printed.words import read_words
from stripscan.scan import Picture

PIECE_PX, CONTEXT_PX = 2400, 160
LOWEST_GAP_PX = 12


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Boxes and places are in pixels of the flat strip, and may lie outside its picture."""

    flat: FlatStrip
    page: Picture

    def cut(self, box: Box, zoom: float = 1) -> Picture:
        picture, size = self.flat.picture, (round(box.width * zoom), round(box.height * zoom))
        if min(box.left, box.top) >= 0 and box.right <= picture.shape[1] and box.bottom <= len(picture):
            return resized(picture[box.top : box.bottom, box.left : box.right], size)
        columns, rows = (
            start + (np.arange(count) + 0.5) / zoom - 0.5
            for start, count in zip((box.left, box.top), size, strict=True)
        )
        return flattened(self.page, self.flat.on_page, columns, rows, self.flat.page_px / zoom)

    def read(self, box: Box, zoom: float) -> list[Run]:
        """The print whose middle line lies in the box, enlarged by `zoom` to a size that the network knows."""
        margin_px, context_px, runs = round(BAND_PX / 2 / zoom) + 1, round(CONTEXT_PX / zoom), []
        for left in range(box.left, box.right, PIECE_PX):
            right = min(left + PIECE_PX, box.right)
            # Pieces overlap, so that a run which one cuts short is whole in the next.
            wider = Box(left - context_px * (left > box.left), box.top - margin_px, right, box.bottom + margin_px)
            runs += [run.moved(zoom, wider.left, wider.top) for run in read_runs(self.cut(wider, zoom))]
        return runs

    def read_words(self, box: Box) -> list[Run]:
        """The times and numbers in a box that lies outside the panels."""
        return (
            [run.moved(1, box.left, box.top) for run in read_words(self.cut(box))]
            if box.height >= LOWEST_GAP_PX
            else []
        )
