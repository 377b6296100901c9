"""Cut one strip out of a page, and read its ink, its numbers and the rest of its print."""

from dataclasses import dataclass, field, replace

import numpy as np

from stripscan.corrections import Corners
from stripscan.grid.corners import grid_from_corners
from stripscan.grid.lattice import MIN_LINES
from stripscan.grid.mesh import Mesh
from stripscan.grid.panels import PanelPair
from stripscan.grid.rectify import FlatStrip, rectify
from stripscan.ink.find import Ink, find_ink
from stripscan.ink.runs import CLEAR_BELIEF
from stripscan.layout.edges import without_margins
from stripscan.pages import Page
from stripscan.printed.cues import Cues, read_cues
from stripscan.printed.scale import (
    BPM,
    TOCO,
    Scale,
    number_columns,
    read_scale,
    read_scale_in_margins,
    search_scale,
    spell_scale,
)
from stripscan.printed.search import Search
from stripscan.printed.stationery import Stationery, read_stationery
from stripscan.printed.surroundings import Surroundings
from stripscan.printed.twins import twin_offset_bpm

LOWEST_SCALE_BPM = 30
FALSE_LINE_SHARE = 0.55


@dataclass(frozen=True)
class Extent:
    """A grid's edges in pixels of a flat strip. Its panels run from their bottom rows to their top ones."""

    along: tuple[float, float]
    fhr: tuple[float, float]
    toco: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class FoundStrip:
    """A strip before calibration. `dpi` is the file's claim, and `minutes` its length if a person gave it.

    `detail_px` is how many pixels of the file, as it was saved, make one of the strip's.
    `gap_px` is the distance from the piece before it, if that lies in the same row, and `after_seam` says that the
    two look like separate strips. `ruled` is where the lines alone put the grid, if that is elsewhere.
    `toco_missed` says that a TOCO panel was recognised below the heart rate, but its lines were not found.
    """

    flat: FlatStrip
    ink: Ink
    bpm: Scale | None
    toco: Scale | None
    stationery: Stationery
    page: int
    page_size_px: tuple[int, int]
    dpi: float | None
    detail_px: float
    minutes: float | None = None
    gap_px: float | None = None
    after_seam: bool = False
    ruled: Extent | None = None
    toco_missed: bool = False
    cues: Cues = field(default_factory=Cues)
    twin_offset_bpm: float = 0

    @property
    def upright(self) -> bool:
        return self.bpm is not None and self.bpm.settled

    @property
    def extent(self) -> Extent:
        fhr, toco = self.flat.fhr_rows.positions, self.flat.toco_rows
        toco_px = (toco.positions[-1], toco.positions[0]) if toco else None
        return Extent((self.flat.left, self.flat.right), (fhr[-1], fhr[0]), toco_px)


def cut_strip(page: Page, mesh: Mesh, pair: PanelPair) -> FoundStrip:
    ruled = rectify(page.pixels, mesh, pair)
    ink = find_ink(ruled.picture)
    flat = without_margins(ruled, ink.numbers)
    around = Surroundings(flat, page.pixels)
    bpm = read_scale(flat.picture, ink.numbers, flat.fhr_rows, BPM)
    if not (bpm and bpm.settled):
        bpm = _surer(bpm, read_scale_in_margins(around, flat.fhr_rows, BPM))
    if not (bpm and bpm.settled):
        bpm = _surer(bpm, spell_scale(around, ink.numbers))
    if not (bpm and bpm.settled):
        bpm = _surer(bpm, search_scale(flat))
    columns = number_columns(ink.numbers)
    if bpm and columns and not any(flat.left < column[0].x < flat.right for column in columns):
        bpm = replace(bpm, in_margin=True)
    if bpm and bpm.sure and (parted := _parted(pair, bpm)):
        return cut_strip(page, mesh, parted)
    toco = read_scale(flat.picture, ink.numbers, flat.toco_rows, TOCO, bpm) if flat.toco_rows else None
    if flat.toco_rows and bpm and bpm.in_margin and not (toco and toco.sure):
        toco = _surer(toco, read_scale_in_margins(around, flat.toco_rows, TOCO))
    size_px = page.pixels.shape[1], page.pixels.shape[0]
    stationery, detail_px = read_stationery(flat, ink.numbers), flat.page_px / page.enlarged
    strip = FoundStrip(flat, ink, bpm, toco, stationery, page.number, size_px, page.dpi, detail_px)
    along = ruled.left, ruled.right
    return strip if along == strip.extent.along else replace(strip, ruled=replace(strip.extent, along=along))


def with_cues(strip: FoundStrip, page: Page) -> FoundStrip:
    """Left until the layout is settled, since a strip that is cut again never needs them."""
    search, hearts = Search(Surroundings(strip.flat, page.pixels), strip.ink.print_hints), strip.ink.hearts
    clear = hearts[(hearts.belief > CLEAR_BELIEF) & (hearts.centre < strip.extent.fhr[0])]
    offset_bpm = twin_offset_bpm(search, clear.column, clear.centre)
    return replace(strip, cues=read_cues(search, strip.ink.captions), twin_offset_bpm=offset_bpm)


def strip_within(page: Page, corners: Corners) -> FoundStrip:
    """The strip whose grid a person has pointed out."""
    strip = cut_strip(page, *grid_from_corners(page.pixels, corners.points))
    return replace(with_cues(strip, page), minutes=corners.minutes)


def _surer(*scales: Scale | None) -> Scale | None:
    return max(filter(None, scales), key=lambda scale: (scale.sure, scale.lead), default=None)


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
    return replace(pair, fhr=replace(pair.fhr, rows=rows[: last + 1]), toco=pair.toco or rest)
