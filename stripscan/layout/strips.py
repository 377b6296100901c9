"""Find the strips on a page, the right way up, and read what is printed on each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stripscan.corrections import Corners
from stripscan.grid.corners import grid_from_corners
from stripscan.grid.lattice import MIN_LINES
from stripscan.grid.mesh import Mesh
from stripscan.grid.panels import Panel, PanelPair, find_panels, pair_up
from stripscan.grid.rectify import FlatStrip, rectify
from stripscan.grid.straighten import Straightened, straighten
from stripscan.ink.find import Ink, find_ink
from stripscan.pages import Page
from stripscan.printed.captions import Captions, passed_over, read_captions, read_more
from stripscan.printed.scale import BPM, TOCO, Scale, read_scale, read_scale_in_margins, search_scale
from stripscan.printed.stamps import bear_out

WORKING_SIDES_PX = (900, 1500)
"""The second is for a page on which the strip is small."""
MIN_PAGE_PX = 100
DARK_PAGE_LEVEL = 90
LOWEST_SCALE_BPM = 30
FALSE_LINE_SHARE = 0.55
FEWEST_UNNUMBERED_ROWS = 7
"""Fewer lines than this line up by chance in the grain of bare paper, so only legible numbers make them a grid."""
MIN_WIDTH_SHARE = 0.25
"""A strip narrower than this share of its height is a table or a picture's edge."""


@dataclass(frozen=True, eq=False)
class FoundStrip:
    """A strip before calibration. `dpi` is the file's claim, and `minutes` its length if a person gave it.

    `gap_px` is the distance from the piece before it, if that lies in the same row.
    """

    flat: FlatStrip
    ink: Ink
    bpm: Scale | None
    toco: Scale | None
    page: int
    dpi: float | None
    minutes: float | None = None
    gap_px: float | None = None
    all_captions: Captions | None = None

    @cached_property
    def captions(self) -> Captions:
        """Read on first use, since a strip that was tried the wrong way up never needs them."""
        return self.all_captions or read_captions(self.flat, self.ink.captions)

    def checked_against(self, s_per_px: float) -> "FoundStrip":
        """With its other captions read too, unless the few that were read bear out this time axis from end to end."""
        rest = passed_over(self.captions, self.ink.captions)
        if bear_out(self.captions.stamps, s_per_px, [box.x for box in rest]):
            return self
        return replace(self, all_captions=read_more(self.flat.picture, self.captions, rest))

    @property
    def upright(self) -> bool:
        return self.bpm is not None and self.bpm.settled


@dataclass(frozen=True, eq=False)
class Layout:
    """A page the right way up, and each of its strips, from the top down, with the panels that it was cut from."""

    page: Page
    view: Straightened
    pairs: list[PanelPair]
    strips: list[FoundStrip]

    @property
    def upright(self) -> bool:
        return any(strip.upright for strip in self.strips)


def find_layout(page: Page) -> Layout | None:
    """A dark page may be a screen with a light trace, and is then also tried as a negative."""
    layout = _search(page)
    if (layout and layout.upright) or np.median(page.pixels[::8, ::8]) > DARK_PAGE_LEVEL:
        return layout
    negative = np.dstack([~page.pixels.max(axis=2)] * 3)
    return max(layout, _search(replace(page, pixels=negative)), key=_support)


def _search(page: Page) -> Layout | None:
    """Each orientation is tried, likeliest first, until the numbers read as a scale."""
    fallback = None
    native_px = min(page.pixels.shape[:2])
    for side_px in WORKING_SIDES_PX if native_px >= MIN_PAGE_PX else ():
        for view, panels in _orientations(straighten(page.pixels, side_px)):
            pairs = [pair for pair in pair_up(panels) if _is_wide(pair.fhr)]
            layout = Layout(page, view, pairs, [_read(page, view.mesh, pair) for pair in pairs])
            if layout.upright:
                return layout
            if any(np.count_nonzero(pair.fhr.rows.strengths) >= FEWEST_UNNUMBERED_ROWS for pair in pairs):
                fallback = max(fallback, layout, key=_support)
        if native_px <= side_px:
            break
    return fallback


def _orientations(straightened: Straightened) -> Iterator[tuple[Straightened, list[Panel]]]:
    """Likeliest first. A page that has its TOCO below its heart rate as it lies is not turned until it has failed."""
    views = [(straightened, find_panels(straightened.marks))]
    if any(pair.toco for pair in pair_up(views[0][1])):
        yield views.pop()
    views += [(view, find_panels(view.marks)) for view in map(straightened.turned, (2, 1, 3))]
    yield from sorted(views, key=lambda view: -_plausibility(view[1]))


def strip_within(page: Page, corners: Corners) -> FoundStrip:
    """The strip whose grid a person has pointed out."""
    return _read(page, *grid_from_corners(page.pixels, corners.points), corners.minutes)


def _read(page: Page, mesh: Mesh, pair: PanelPair, minutes: float | None = None) -> FoundStrip:
    flat = rectify(page.pixels, mesh, pair)
    ink = find_ink(flat.picture)
    bpm = read_scale(flat.picture, ink.numbers, flat.fhr_rows, BPM)
    for look_further in (read_scale_in_margins, search_scale):
        if not (bpm and bpm.settled):
            found = filter(None, (bpm, look_further(flat)))
            bpm = max(found, key=lambda scale: (scale.sure, scale.lead), default=None)
    if bpm and bpm.sure and (parted := _parted(pair, bpm)):
        return _read(page, mesh, parted)
    toco = read_scale(flat.picture, ink.numbers, flat.toco_rows, TOCO) if flat.toco_rows else None
    return FoundStrip(flat, ink, bpm, toco, page.number, page.dpi, minutes)


def _parted(pair: PanelPair, bpm: Scale) -> PanelPair | None:
    """The panel cut off where its numbers say the heart rate ends, if its lines ran on into the gap or the TOCO."""
    rows = pair.fhr.rows
    values = np.linspace(bpm.axis.high, bpm.axis.low, len(rows))
    last = int(np.abs(values - (30 if bpm.number_step == 30 else 50)).argmin())
    beyond = rows.strengths[last + 1 :]
    if not len(beyond) or (
        bpm.axis.low >= LOWEST_SCALE_BPM and beyond.mean() > FALSE_LINE_SHARE * np.median(rows.strengths)
    ):
        return None
    rest = replace(pair.fhr, rows=rows[last:]) if len(beyond) >= MIN_LINES else None
    return PanelPair(replace(pair.fhr, rows=rows[: last + 1]), pair.toco or rest)


def _is_wide(panel: Panel) -> bool:
    return panel.right - panel.left > MIN_WIDTH_SHARE * panel.height


def _plausibility(panels: list[Panel]) -> float:
    """Highest for tall panels that each have a short one close below, and next for a wide panel alone."""
    pairs = pair_up(panels)
    if not pairs:
        return 0
    closeness = [2 - (pair.toco.top - pair.fhr.bottom) / pair.fhr.height for pair in pairs if pair.toco]
    return sum(closeness) + sum(pair.fhr.right - pair.fhr.left > pair.fhr.height for pair in pairs) / len(pairs)


def _support(layout: Layout | None) -> int:
    """For a page whose numbers cannot be read in any orientation. The likelier orientation wins a tie."""
    strips = layout.strips if layout else []
    numbers = sum(strip.bpm.rows_read for strip in strips if strip.bpm and strip.bpm.rows_read > 1)
    return (
        bool(strips) + numbers + any(strip.bpm and strip.bpm.usual_layout and strip.flat.toco_rows for strip in strips)
    )
