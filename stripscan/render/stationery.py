"""What is on the paper before the monitor prints: bands, lines, numbers and the maker's words."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Signal
from stripscan.render.sheet import Box, Plane, Sheet
from stripscan.render.style import BLACK, diluted

TOCO_PER_KPA = 7.5
CLEARANCE_MM = 0.3
INDEX_SQUARE_MM = 4.5


def print_paper(sheet: Sheet, rng: np.random.Generator) -> None:
    paper = sheet.paper
    if paper.tint:
        sheet.light *= np.tile(np.array(paper.tint, np.float32), (sheet.light.shape[1], 1))
    for band in paper.bands:
        top, bottom = sheet.fhr_y(np.clip([band.high_bpm, band.low_bpm], *paper.bpm_range))
        sheet.fill((sheet.left_mm, top, sheet.right_mm, bottom), band.colour)
    boxes = _print_numbers(sheet)
    sheet.number_boxes += boxes
    boxes += _print_words(sheet)
    grid = _grid(sheet, rng)
    if paper.numbers_break_lines:
        for box in boxes:
            cleared = np.add(box, CLEARANCE_MM * np.array([-1, -1, 1, 1])) * sheet.px_per_mm
            left, top, right, bottom = np.maximum(cleared.round().astype(int), 0)
            grid[top:bottom, left:right] = 0
    sheet.ink(grid, paper.colour)
    _print_rules(sheet)


def _print_rules(sheet: Sheet) -> None:
    """Lines that stand out from the grid: limits, coloured verticals and frames."""
    paper, left, right = sheet.paper, sheet.left_mm, sheet.right_mm
    panels = [(paper.margin_mm, sheet.fhr_bottom_mm), (sheet.toco_top_mm, sheet.bottom_mm)][: 2 if paper.toco_mm else 1]
    for y in sheet.fhr_y(paper.limit_bpm):
        sheet.stroke([(left, y), (right, y)], 1.3 * paper.heavy_line_mm, paper.limit_colour)
    for top, bottom in panels:
        if paper.heavy_column_colour:
            along_mm, heavy = _columns(sheet)
            for x in left + along_mm[heavy]:
                sheet.stroke([(x, top), (x, bottom)], paper.heavy_line_mm, paper.heavy_column_colour)
        if paper.frame_mm:
            for side in pairwise([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]):
                sheet.stroke(side, paper.frame_mm, BLACK)


def _columns(sheet: Sheet) -> tuple[Signal, NDArray[np.bool_]]:
    """How far along the grid each vertical line is, and whether it is a heavy one."""
    paper = sheet.paper
    along_mm = np.arange(paper.first_column_mm, sheet.grid_mm + 0.01, paper.column_mm)
    heavy_lines = (along_mm - paper.first_column_mm) / paper.heavy_column_mm
    return along_mm, np.isclose(heavy_lines, heavy_lines.round())


def _grid(sheet: Sheet, rng: np.random.Generator) -> Plane:
    paper = sheet.paper
    height, width = sheet.light.shape[:2]
    low, high = paper.bpm_range
    bpm = np.arange(low, high + 1, paper.line_bpm)
    rows = _lines(sheet, rng, height, sheet.fhr_y(bpm), bpm % paper.number_bpm == 0)
    panels = _span(sheet, height, paper.margin_mm, sheet.fhr_bottom_mm)
    if paper.toco_mm:
        toco = np.arange(0, 101, paper.toco_line)
        rows = np.maximum(rows, _lines(sheet, rng, height, sheet.toco_y(toco), toco % paper.toco_number == 0))
        panels = np.maximum(panels, _span(sheet, height, sheet.toco_top_mm, sheet.toco_top_mm + paper.toco_mm))
    along_mm, heavy = _columns(sheet)
    columns = _lines(sheet, rng, width, sheet.left_mm + along_mm, heavy, paper.column_weight)
    across = _ruled(sheet, rows, _span(sheet, width, sheet.left_mm, sheet.right_mm), paper.row_dashes)
    return np.maximum(across, _ruled(sheet, columns, panels, paper.column_dashes).T, out=across)


def _ruled(sheet: Sheet, lines: Plane, extent: Plane, dashes: tuple[float, float] | None) -> Plane:
    """Thin and heavy lines, drawn out over their extent."""
    if not dashes:
        return np.outer(lines.sum(axis=0), extent)
    drawn = np.arange(len(extent)) / sheet.px_per_mm % sum(dashes) < dashes[0]
    return lines.T @ np.stack([extent * drawn, extent])


def _lines(
    sheet: Sheet, rng: np.random.Generator, size_px: int, positions_mm: Signal, heavy: np.ndarray, weight: float = 1
) -> Plane:
    """The cover of the thin lines and of the heavy ones, in a cut across them."""
    paper = sheet.paper
    cover = np.zeros((2, size_px), np.float32)
    for position, is_heavy in zip(positions_mm, heavy, strict=True):
        width_mm, strength = (paper.heavy_line_mm, 1) if is_heavy else (paper.thin_line_mm, paper.thin_strength)
        half_mm = width_mm / 2 * weight * rng.lognormal(0, paper.unevenness)
        cover[int(is_heavy)] += _span(sheet, size_px, position - half_mm, position + half_mm) * strength
    return cover


def _span(sheet: Sheet, size_px: int, start_mm: float, end_mm: float) -> Plane:
    """How much of each pixel lies between two positions."""
    edges = np.clip(np.arange(size_px + 1), start_mm * sheet.px_per_mm, end_mm * sheet.px_per_mm)
    return np.diff(edges).astype(np.float32)


def _print_numbers(sheet: Sheet) -> list[Box]:
    paper = sheet.paper
    low, high = paper.bpm_range
    axis = [(bpm, float(sheet.fhr_y(bpm))) for bpm in range(low, high + 1) if bpm % paper.number_bpm == 0]
    if paper.toco_mm:
        top = 100 if paper.gap_mm > paper.number_mm else 99
        axis += [(toco, float(sheet.toco_y(toco))) for toco in range(0, top + 1, paper.toco_number)]
    numbers = [(value, x, y - paper.number_rise_mm) for x in _number_columns(sheet) for value, y in axis]
    if paper.second_bpm_range:
        beside_mm = 3 * paper.number_mm * paper.number_stretch
        for bpm, y in axis[: sum(y <= sheet.fhr_bottom_mm for _, y in axis)]:
            other = round(float(np.interp(bpm, paper.bpm_range, paper.second_bpm_range)))
            numbers += [(other, x + beside_mm, y) for x in _number_columns(sheet)]
    if paper.kpa_axis and paper.toco_mm:
        for x in sheet.each_fold(paper.first_numbers_mm - 30):
            numbers += [(kpa, x, float(sheet.toco_y(kpa * TOCO_PER_KPA))) for kpa in range(2, 13, 2)]
    colour = paper.number_colour or (BLACK if paper.numbers_in_margin else diluted(paper.colour, paper.number_strength))
    return [
        sheet.write(
            str(value),
            (x, y),
            paper.font,
            paper.number_mm,
            colour,
            stretch=paper.number_stretch,
            spacing=paper.number_spacing,
        )
        for value, x, y in numbers
    ]


def _number_columns(sheet: Sheet) -> list[float]:
    paper = sheet.paper
    if not paper.numbers_in_margin:
        return list(sheet.each_fold(paper.first_numbers_mm))
    out_mm = paper.margin_numbers_mm or paper.margin_mm / 2
    return [sheet.left_mm - out_mm if side == "left" else sheet.right_mm + out_mm for side in paper.margin_sides]


def _print_words(sheet: Sheet) -> list[Box]:
    """Returns the boxes of those that are inside the grid."""
    paper = sheet.paper
    foot_mm = sheet.toco_top_mm + paper.toco_mm + paper.margin_mm / 2
    for x in sheet.each_fold(paper.first_numbers_mm + 15) if paper.makers_marks else ():
        sheet.write("CTG PAPER 150-100", (x, foot_mm), paper.font, 1.8, paper.colour)
        sheet.fill((x, 0.5, x + INDEX_SQUARE_MM, min(INDEX_SQUARE_MM, paper.margin_mm - 2)), BLACK)
    for index, word in enumerate(paper.gap_words):
        height_mm = paper.gap_mm * (0.45 if word.isdigit() else 0.2)
        for x in sheet.each_fold(paper.first_numbers_mm + 22 + 37 * index):
            sheet.write(word, (x, sheet.fhr_bottom_mm + 0.3 + height_mm), paper.font, height_mm, paper.colour)
    beside_mm = 3.2 * paper.number_mm * paper.number_stretch
    placed = [("CAL", x + beside_mm, y) for x in _number_columns(sheet) for y in sheet.fhr_y(paper.cal_bpm)]
    placed += [
        (word, x, sheet.toco_top_mm + 2 + 4 * row)
        for x in sheet.each_fold(paper.first_numbers_mm + 50)
        for row, word in enumerate(paper.words)
    ]
    return [sheet.write(word, (x, y), paper.font, 1.7, paper.colour) for word, x, y in placed]
