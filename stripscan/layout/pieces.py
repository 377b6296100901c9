"""All the paper on a page, where a label, a cut or a join has broken the strip into pieces."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stripscan.grid.leftovers import cells_of, find_steps, ruled_outside
from stripscan.grid.mesh import Mesh
from stripscan.grid.panels import FHR_HEIGHT_SHARE, Panel, PanelPair
from stripscan.grid.rectify import page_height_px
from stripscan.imaging.box import Box
from stripscan.ink.find import traced_columns
from stripscan.layout.page import Layout, find_layout
from stripscan.layout.seams import find_seams
from stripscan.layout.strips import FoundStrip, with_cues
from stripscan.pages import Page

MAX_SEARCHES = 12
USUAL_DEPTH_SHARE = 1.55
"""From the top of a heart rate panel to the bottom of its TOCO, in heights of the first."""
LOWEST_SHARE = 0.5
"""Of the height of the page's best strip. Lines of print can pass for a lower one."""
TRACED_SHARE = 0.3
WHOLE_PAGE_SHARE = 0.9

Vet = Callable[[list[FoundStrip]], None]
"""May refuse a page's strips before their print is searched for the time, which is slowest where it is illegible."""


@dataclass(frozen=True, eq=False)
class Pieces:
    """`strips` are in the order of reading. `left_out` says that the page has a trace on a grid that is not in them."""

    strips: list[FoundStrip]
    left_out: bool = False


@dataclass(frozen=True, eq=False)
class _Placed:
    """`box` is on the straightened page."""

    strip: FoundStrip
    box: Box


def accept_all(strips: list[FoundStrip]) -> None:
    pass


def find_pieces(page: Page, vet: Vet = accept_all) -> Pieces:
    layout = find_layout(page)
    if layout is None:
        return Pieces([])
    best = max(range(len(layout.strips)), key=lambda index: _legibility(layout.strips[index]))
    model, panel = layout.strips[best], layout.pairs[best].fhr
    placed, waiting = _sorted_out(layout, model)
    known, left_out = [piece.box for piece in placed], False
    unlike = [
        _whole_box(pair)
        for pair, strip in zip(layout.pairs, layout.strips, strict=True)
        if not _is_like(strip, model) and _has_trace(strip)
    ]
    zoom = page_height_px(layout.view.mesh, panel) / panel.height
    for _ in range(MAX_SEARCHES):
        if not (waiting := waiting or _unaccounted(layout, known, panel)):
            break
        region = waiting.pop()
        if _is_only_toco(region, placed):
            known.append(region)
            continue
        found = _search_within(layout, region, zoom, LOWEST_SHARE * zoom * panel.height)
        # Ruled paper in line with the strip is more of it, unless it is seen to have no trace.
        in_line = region.height > panel.height and any(piece.box.top < region.y < piece.box.bottom for piece in placed)
        left_out |= in_line and not any(_is_like(piece.strip, model) for piece in found)
        found = [piece for piece in found if _has_trace(piece.strip) and not _is_among(piece, placed)]
        alike = [piece for piece in found if _is_like(piece.strip, model)]
        placed += alike
        # A region that gave a strip may hold another.
        known += [piece.box for piece in alike] or [region]
        left_out |= len(alike) < len(found)
    else:
        left_out = True
    left_out |= not all(any(piece.box.contains(box.x, box.y) for piece in placed) for box in unlike)
    strips = _in_order(placed, zoom, layout.seams) or layout.strips
    vet(strips)
    return Pieces([with_cues(strip, layout.page) for strip in strips], left_out or not placed)


def _legibility(strip: FoundStrip) -> tuple[bool, int]:
    return strip.upright, strip.bpm.rows_read if strip.bpm and not strip.upright else 0


def _sorted_out(layout: Layout, model: FoundStrip) -> tuple[list[_Placed], list[Box]]:
    """The strips that can stand as they were found, and the stretches between the steps and seams of the others."""
    placed: list[_Placed] = []
    stretches: list[Box] = []
    for pair, strip in zip(layout.pairs, layout.strips, strict=True):
        box, seams = _whole_box(pair), find_seams(layout.look, pair)
        steps = find_steps(layout.view.marks, pair.fhr, layout.on_page)
        apart = [round(seam.x) for seam in seams if not any(seam.contains(step, seam.y) for step in steps)]
        if steps := sorted(steps + apart):
            margin = round(0.5 * pair.fhr.height)
            edges = itertools.pairwise([box.left - margin // 4, *steps, box.right + margin // 4])
            stretches += [Box(left, box.top - margin, right, box.bottom + margin) for left, right in edges]
        # A row with neither numbers nor the TOCO that the others have may be upside down. It is looked for again.
        elif strip.upright or ((pair.toco or not model.flat.toco_rows) and _is_like(strip, model)):
            placed.append(_Placed(strip, box))
    return placed, stretches


def _is_only_toco(region: Box, placed: list[_Placed]) -> bool:
    """Below a label, the TOCO panel alone may be left."""
    return any(piece.box.y < region.top + region.height / 4 < region.y < piece.box.bottom for piece in placed)


def _unaccounted(layout: Layout, known: list[Box], panel: Panel) -> list[Box]:
    """The ruled regions outside the known ones. To search nearly all the page would only repeat its first search."""
    regions, on_page = ruled_outside(layout.view.marks, known, panel, layout.on_page), layout.on_page
    return [box for box in regions if known or on_page[cells_of(box)].sum() < WHOLE_PAGE_SHARE * on_page.sum()]


def _whole_box(pair: PanelPair) -> Box:
    fhr = pair.fhr
    bottom = max(pair.toco.bottom if pair.toco else 0, fhr.top + USUAL_DEPTH_SHARE * fhr.height)
    return Box(*map(round, (fhr.left, fhr.top, fhr.right, bottom)))


def _search_within(layout: Layout, region: Box, zoom: float, lowest_px: float) -> list[_Placed]:
    """The strips that the region has, taken as a page. `zoom` is page pixels to a straightened one."""
    columns, rows = np.arange(region.left, region.right, 1 / zoom), np.arange(region.top, region.bottom, 1 / zoom)
    part = replace(layout.page, pixels=layout.view.mesh.sample(layout.page.pixels, columns, rows, 255))
    if (within := find_layout(part, lowest_px)) is None:
        return []
    placed = []
    for pair, strip in zip(within.pairs, within.strips, strict=True):
        box = _whole_box(pair)
        corners = within.view.mesh.crossings(np.array([box.left, box.right]), np.array([box.top, box.bottom]))
        x, y = (corners / zoom + (region.left, region.top)).T
        on_view = np.array([region.left, region.top]) + strip.flat.on_page.nodes / zoom
        flat = replace(strip.flat, on_page=Mesh(layout.view.mesh.at(on_view)))
        strip = replace(strip, flat=flat, page_size_px=layout.strips[0].page_size_px)
        placed.append(_Placed(strip, Box(*(round(float(px)) for px in (x.min(), y.min(), x.max(), y.max())))))
    return placed


def _has_trace(strip: FoundStrip) -> bool:
    return len(traced_columns(strip.flat, strip.ink)) > TRACED_SHARE * (strip.flat.right - strip.flat.left)


def _is_among(piece: _Placed, placed: list[_Placed]) -> bool:
    return any(other.box.contains(piece.box.x, piece.box.y) for other in placed)


def _is_like(strip: FoundStrip, model: FoundStrip) -> bool:
    """Whether its scale can be known: from its own numbers, or because it is the same paper."""
    same_size = FHR_HEIGHT_SHARE < strip.flat.page_px / model.flat.page_px < 1 / FHR_HEIGHT_SHARE
    return strip.upright or (same_size and len(strip.flat.fhr_rows) == len(model.flat.fhr_rows))


def _in_order(placed: list[_Placed], zoom: float, seams: list[Box]) -> list[FoundStrip]:
    """Row by row, and each row from the left."""
    rows: list[list[_Placed]] = []
    for piece in sorted(placed, key=lambda piece: piece.box.y):
        if not rows or piece.box.y - rows[-1][0].box.y > piece.box.height / 2:
            rows.append([])
        rows[-1].append(piece)
    strips = []
    for row in rows:
        row.sort(key=lambda piece: piece.box.left)
        strips.append(row[0].strip)
        for before, piece in itertools.pairwise(row):
            gap_px = max(piece.box.left - before.box.right, 0) * zoom / piece.strip.flat.page_px
            after_seam = any(seam.contains(piece.box.left, piece.box.top + piece.box.height / 3) for seam in seams)
            strips.append(replace(piece.strip, gap_px=gap_px, after_seam=after_seam))
    return strips
