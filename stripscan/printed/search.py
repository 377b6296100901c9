"""Search wide stretches for print by reading only where there is a hint of some. Most of a strip is bare grid."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from stripscan.grid.rectify import NOMINAL_PX_PER_MM as MM
from stripscan.imaging.box import Box, boxes_around
from stripscan.imaging.ranks import median
from stripscan.printed.characters import Run
from stripscan.printed.surroundings import CONTEXT_PX, Surroundings

ABOVE_PX, BELOW_PX, LONGEST_PX = 42 * MM, 21 * MM, 450 * MM
"""How far beyond the strip's picture a figure has its labels, and for how long a stretch they are looked for."""
GAPS_PX = (2 * MM, 20 * MM)
"""Hints that are this near, down and across, are read together."""
LOWEST_PX, NARROWEST_PX, SLACK_PX = 8, 20, 64
"""As the network sees them: the least print that says anything, and some five characters on each side of a hint."""
GLANCE_PX, FAINTEST_PRINT = 4, 16
"""Beyond the strip, pixels so far apart are looked at, and print stands out from its row by so many grey levels."""


@dataclass(frozen=True, eq=False)
class Search:
    """`cells` covers the strip's picture, and is set wherever the ink network leaves any chance of print."""

    around: Surroundings
    cells: NDArray[np.bool_]

    @property
    def everywhere(self) -> Box:
        height, width = self.around.flat.picture.shape[:2]
        return Box(0, -ABOVE_PX, min(width, LONGEST_PX), height + BELOW_PX)

    def read(self, box: Box, zoom: float) -> list[Run]:
        """As `Surroundings.read`. The same print may be in it twice."""
        slack_px, hints = round(SLACK_PX / zoom), self._on_strip
        if box.top < 0 or box.bottom > len(self.around.flat.picture):
            hints = hints + self._beyond_strip
        hints = [hint for hint in hints if zoom * hint.height >= LOWEST_PX and zoom * hint.width >= NARROWEST_PX]
        places = (replace(hint, left=hint.left - slack_px, right=hint.right + slack_px).within(box) for hint in hints)
        return [run for place in places if place.height > 0 for run in self._whole_runs(place, box, zoom)]

    @cached_property
    def _on_strip(self) -> list[Box]:
        return _hints_in(self.cells, len(self.around.flat.picture) // len(self.cells), top_px=0)

    @cached_property
    def _beyond_strip(self) -> list[Box]:
        """The ink network has not seen this, but it has no grid, so any mark there is a hint."""
        whole, hints = self.everywhere, []
        for top, bottom in ((whole.top, 0), (whole.bottom - BELOW_PX, whole.bottom)):
            columns, rows = np.arange(0.0, whole.right, GLANCE_PX), np.arange(float(top), bottom, GLANCE_PX)
            colours = self.around.flat.on_page.sample(self.around.page, columns, rows, 255)
            glance = cv2.cvtColor(colours, cv2.COLOR_RGB2GRAY)
            marked = np.abs(glance - median(glance, axis=1)[:, None]) > FAINTEST_PRINT
            hints += _hints_in(marked, GLANCE_PX, top)
        return hints

    def _whole_runs(self, place: Box, bounds: Box, zoom: float) -> list[Run]:
        """The place grows where a run may go on beyond it, since the end of "13 min" would pass for a label."""
        runs, further = self.around.read(place, zoom), round(CONTEXT_PX / zoom)
        reaches = [run.reach_px for run in runs if len(run) > 1]
        left = place.left - further * any(start < place.left for start, _ in reaches)
        right = place.right + further * any(end > place.right for _, end in reaches)
        wider = replace(place, left=left, right=right).within(bounds)
        return runs if wider == place else self._whole_runs(wider, bounds, zoom)


def _hints_in(cells: np.ndarray, cell_px: int, top_px: int) -> list[Box]:
    return [
        replace(box, top=box.top + top_px, bottom=box.bottom + top_px) for box in boxes_around(cells, cell_px, GAPS_PX)
    ]
