"""The strips of a page, the right way up."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from fhrcore.recording import Mask
from stripscan.grid.mesh import Mesh
from stripscan.grid.panels import Panel, PanelPair, find_panels, pair_up
from stripscan.grid.rectify import page_height_px
from stripscan.grid.straighten import Straightened, straighten
from stripscan.imaging.box import Box
from stripscan.imaging.ranks import median
from stripscan.layout.pairs import pair_by_look, toco_missed
from stripscan.layout.recognise import FHR, Look, look_at
from stripscan.layout.seams import find_seams, parted_at_seams
from stripscan.layout.strips import Extent, FoundStrip, cut_strip
from stripscan.pages import Page
from stripscan.printed.scale import SURE_ROWS
from stripscan.scan import Picture

WORKING_SIDES_PX = (900, 1500)
"""The second is for a page on which the strip is small."""
SMALL_PANEL_PX = 330
MIN_PAGE_PX = 100
GLANCE_PX, BARE_LEVELS, SMALL_PART_SHARE = 300, 10, 0.15
DARK_PAGE_LEVEL = 90
POSSIBLE_TURN, SURE_TURN = 0.02, 0.8
"""A way up that has the first chance is tried if the numbers do not read in a likelier one, unless that is sure and
several of its numbers agree."""
MIN_WIDTH_SHARE = 0.25
"""A strip narrower than this share of its height is a table or a picture's edge."""
FEWEST_UNNUMBERED_ROWS = 7
"""Fewer lines than this line up by chance in the grain of bare paper, so only legible numbers make them a grid."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A page the right way up, and each of its strips, from the top down, with the panels that it was cut from."""

    page: Page
    view: Straightened
    look: Look
    pairs: list[PanelPair]
    strips: list[FoundStrip]
    seams: list[Box]

    @property
    def upright(self) -> bool:
        return any(strip.upright for strip in self.strips)

    @cached_property
    def on_page(self) -> Mask:
        """For each node of the view's mesh."""
        nodes = self.view.mesh.nodes
        return np.asarray(((nodes >= 0) & (nodes < self.page.pixels.shape[1::-1])).all(axis=2))


def find_layout(page: Page, lowest_px: float = 0) -> Layout | None:
    """Without any strip whose heart rate panel is lower on the page than `lowest_px`.

    A dark page may be a screen with a light trace, and is then also tried as a negative.
    """
    layout = _recognise(page, lowest_px)
    if (layout and layout.upright) or np.median(page.pixels[::8, ::8]) > DARK_PAGE_LEVEL:
        return layout
    negative = np.dstack([~page.pixels.max(axis=2)] * 3)
    return max(layout, _recognise(replace(page, pixels=negative), lowest_px), key=_support)


def _recognise(page: Page, lowest_px: float) -> Layout | None:
    used = _used_part(page.pixels)
    native_px, fallback = min(used.width, used.height), None
    for side_px in WORKING_SIDES_PX if native_px >= MIN_PAGE_PX else ():
        view, look = _straightened(page, used, side_px)
        for turn in _ways_up(view, look):
            layout = _cut_out(page, view.turned(turn), look.turned(turn), lowest_px)
            if layout.upright or (look.turn_chances[turn] > SURE_TURN and _support(layout) > SURE_ROWS + 1):
                return layout
            if any(np.count_nonzero(pair.fhr.rows.strengths) >= FEWEST_UNNUMBERED_ROWS for pair in layout.pairs):
                fallback = max(fallback, layout, key=_support)
        large = any(min(box.height, box.width) > SMALL_PANEL_PX for box in look.panels(FHR))
        if native_px <= side_px or (large and fallback):
            break
    return fallback


def _straightened(page: Page, used: Box, side_px: int) -> tuple[Straightened, Look]:
    part = page.pixels[used.top : used.bottom, used.left : used.right]
    grey = np.asarray(cv2.cvtColor(part, cv2.COLOR_RGB2GRAY), np.uint8)
    view = straighten(grey, side_px, page.thorough)
    return replace(view, mesh=Mesh(view.mesh.nodes + np.array([used.left, used.top]))), look_at(grey, view.mesh)


def _ways_up(view: Straightened, look: Look) -> list[int]:
    """Likeliest first. Where the look cannot tell, as on a short end, a low panel below a tall one is the sign."""
    turns = [int(turn) for turn in np.argsort(-look.turn_chances) if look.turn_chances[turn] > POSSIBLE_TURN]
    if look.recognised:
        return turns
    return sorted(turns, key=lambda turn: not any(pair.toco for pair in pair_up(find_panels(view.turned(turn).marks))))


def _used_part(pixels: Picture) -> Box:
    """The whole page, unless all that is on it lies in a small part, as when a scan was shrunk onto a sheet."""
    height, width = pixels.shape[:2]
    step = max(min(height, width) // GLANCE_PX, 1)
    glance = pixels[::step, ::step, 1]
    marked = np.abs(glance - median(glance)) > BARE_LEVELS
    left, top, across, down = cv2.boundingRect(cv2.medianBlur(cv2.blur(255 * marked.astype(np.uint8), (3, 3)), 5))
    if not 0 < across * down < SMALL_PART_SHARE * glance.size:
        return Box(0, 0, width, height)
    margin = min(across, down) // 8 + 2
    right, bottom = min((left + across + margin) * step, width), min((top + down + margin) * step, height)
    return Box(max(left - margin, 0) * step, max(top - margin, 0) * step, right, bottom)


def _cut_out(page: Page, view: Straightened, look: Look, lowest_px: float) -> Layout:
    panels = find_panels(view.marks)
    ruled = pair_up(panels)
    pairs = pair_by_look(view.marks, look, panels) if look.recognised else ruled
    pairs = [pair for pair in pairs if pair.fhr.right - pair.fhr.left > MIN_WIDTH_SHARE * pair.fhr.height]
    pairs = [pair for pair in pairs if page_height_px(view.mesh, pair.fhr) > lowest_px]
    seams = [seam for pair in pairs for seam in find_seams(look, pair)]
    pairs = [side for pair in pairs for side in parted_at_seams(view.marks, look, pair)]
    strips = [_with_ruled(cut_strip(page, view.mesh, pair), view.mesh, pair, ruled) for pair in pairs]
    strips = [replace(strip, toco_missed=toco_missed(pair, look)) for strip, pair in zip(strips, pairs, strict=True)]
    return Layout(page, view, look, pairs, strips, seams)


def _with_ruled(strip: FoundStrip, mesh: Mesh, pair: PanelPair, ruled: list[PanelPair]) -> FoundStrip:
    middle = (pair.fhr.top + pair.fhr.bottom) / 2
    own = next((other for other in ruled if other.fhr.top < middle < other.fhr.bottom), None)
    if own is None or (own.fhr is pair.fhr and own.toco is pair.toco):
        return strip
    across = (own.fhr.left + own.fhr.right) / 2

    def on_strip(x: float, y: float) -> list[float]:
        return list(strip.flat.on_page.find(mesh.at(np.array([x, y]))).tolist())

    def rows_of(panel: Panel) -> tuple[float, float]:
        return on_strip(across, panel.bottom)[1], on_strip(across, panel.top)[1]

    fhr, toco = rows_of(own.fhr), rows_of(own.toco) if own.toco else None
    return replace(
        strip, ruled=Extent((on_strip(own.fhr.left, middle)[0], on_strip(own.fhr.right, middle)[0]), fhr, toco)
    )


def _support(layout: Layout | None) -> int:
    """For a page whose numbers cannot be read whichever way is up. The likelier way wins a tie."""
    strips = layout.strips if layout else []
    numbers = sum(strip.bpm.rows_read for strip in strips if strip.bpm and strip.bpm.rows_read > 1)
    return (
        bool(strips) + numbers + any(strip.bpm and strip.bpm.usual_layout and strip.flat.toco_rows for strip in strips)
    )
