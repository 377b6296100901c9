"""What is on the paper before the monitor prints: bands, lines, numbers and the maker's words."""

import numpy as np

from fhrcore.recording import Signal
from stripscan.render.sheet import Box, Plane, Sheet
from stripscan.render.style import BLACK, diluted

TOCO_PER_KPA = 7.5
CLEARANCE_MM = 0.3
INDEX_SQUARE_MM = 4.5


def print_paper(sheet: Sheet, rng: np.random.Generator) -> None:
    paper = sheet.paper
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
    along_mm = np.arange(0, sheet.grid_mm + 0.01, paper.column_mm)
    columns = _lines(
        sheet, rng, width, sheet.left_mm + along_mm, along_mm % paper.heavy_column_mm == 0, paper.column_weight
    )
    return np.maximum(np.outer(rows, _span(sheet, width, sheet.left_mm, sheet.right_mm)), np.outer(panels, columns))


def _lines(
    sheet: Sheet, rng: np.random.Generator, size_px: int, positions_mm: Signal, heavy: np.ndarray, weight: float = 1
) -> Plane:
    paper = sheet.paper
    cover = np.zeros(size_px, np.float32)
    for position, is_heavy in zip(positions_mm, heavy, strict=True):
        half_mm = (
            (paper.heavy_line_mm if is_heavy else paper.thin_line_mm) / 2 * weight * rng.lognormal(0, paper.unevenness)
        )
        cover += _span(sheet, size_px, position - half_mm, position + half_mm) * (
            1 if is_heavy else paper.thin_strength
        )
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
    columns = [paper.margin_mm / 2] if paper.numbers_in_margin else list(sheet.each_fold(paper.first_numbers_mm))
    numbers = [(value, x, y) for x in columns for value, y in axis]
    if paper.kpa_axis and paper.toco_mm:
        for x in sheet.each_fold(paper.first_numbers_mm - 30):
            numbers += [(kpa, x, float(sheet.toco_y(kpa * TOCO_PER_KPA))) for kpa in range(2, 13, 2)]
    colour = BLACK if paper.numbers_in_margin else diluted(paper.colour, paper.number_strength)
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


def _print_words(sheet: Sheet) -> list[Box]:
    paper = sheet.paper
    foot_mm = sheet.toco_top_mm + paper.toco_mm + paper.margin_mm / 2
    for x in sheet.each_fold(paper.first_numbers_mm + 15):
        sheet.write("CTG PAPER 150-100", (x, foot_mm), paper.font, 1.8, paper.colour)
        sheet.fill((x, 0.5, x + INDEX_SQUARE_MM, min(INDEX_SQUARE_MM, paper.margin_mm - 2)), BLACK)
    return [
        sheet.write(word, (x, sheet.toco_top_mm + 2 + 4 * row), paper.font, 1.7, paper.colour)
        for x in sheet.each_fold(paper.first_numbers_mm + 50)
        for row, word in enumerate(paper.words)
    ]
