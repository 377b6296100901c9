"""The parts of a report as blocks of known height, which each format stacks in its own way."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fhrcore.features.limits import BRADYCARDIA_BPM, TACHYCARDIA_BPM
from fhrcore.preprocess import display_range
from stripscan.reading import Reading
from stripscan.report import ctg, paper
from stripscan.report import sheet as colour
from stripscan.report.rows import Row
from stripscan.report.sheet import GRADE_COLOURS, MARGIN_MM, Sheet
from stripscan.report.summary import DISCLAIMER, Summary

TEXT_PT = 9
LINE_MM_PER_PT, LETTER_MM_PER_PT = 0.5, 0.2
LABEL_MM = 30
OVERVIEW_MM, OVERVIEW_POINTS = 28, 3000
TIME_STEPS_MIN = (10, 30, 60, 120, 360, 720, 1440)
MOST_TIME_LABELS = 12


@dataclass(frozen=True)
class Block:
    """`draw` takes a sheet and the top of the block on it."""

    height_mm: float
    draw: Callable[[Sheet, float], None]


def stack(blocks: Sequence[Block], sheet: Sheet, top_mm: float = 0) -> Sheet:
    for block in blocks:
        block.draw(sheet, top_mm)
        top_mm += block.height_mm
    return sheet


def sheet_of(blocks: Sequence[Block], width_mm: float) -> Sheet:
    """A sheet that is just large enough."""
    return stack(blocks, Sheet(width_mm + 2 * MARGIN_MM, sum(block.height_mm for block in blocks)))


def space(height_mm: float) -> Block:
    return Block(height_mm, lambda sheet, top_mm: None)


def row_block(reading: Reading, row: Row) -> Block:
    """A row of CTG, under its stretch of the scan if there is one."""
    scan = reading.source.scan
    paper_mm = 0 if scan is None else paper.height_mm(scan, row)

    def draw(sheet: Sheet, top_mm: float) -> None:
        if scan is not None:
            paper.draw_row(sheet, top_mm, scan, row)
        ctg.draw_row(sheet, top_mm + paper_mm, reading, row)

    return Block(paper_mm + ctg.height_mm(row), draw)


def legend_block(row: Row) -> Block:
    def draw(sheet: Sheet, top_mm: float) -> None:
        left_mm: float = MARGIN_MM
        for text, shade in (*ctg.LEGEND, (row.scale, colour.FAINT)):
            sheet.text(left_mm, top_mm + 1, text, 7, color=shade)
            left_mm += 1.35 * len(text) + 4

    return Block(6, draw)


def overview_blocks(reading: Reading, width_mm: float) -> list[Block]:
    """The whole window on one line, over each guideline's timeline. A single half hour needs none."""
    analysis = reading.analysis
    span = analysis.summary.span

    def draw(sheet: Sheet, top_mm: float) -> None:
        axes = sheet.panel(top_mm, width_mm, OVERVIEW_MM, (span.start, span.end))
        times_s, rate, baseline = ctg.samples_of(span, analysis.signal.fhr, analysis.baseline)
        step = max(1, len(rate) // OVERVIEW_POINTS)
        axes.axhspan(BRADYCARDIA_BPM, TACHYCARDIA_BPM, color=ctg.NORMAL_BAND, lw=0)
        axes.plot(times_s[::step], rate[::step], color=colour.INK, lw=0.3)
        axes.plot(times_s[::step], np.where(np.isnan(rate), np.nan, baseline)[::step], color=colour.BASELINE, lw=0.8)
        axes.set_ylim(display_range(rate))
        for level in (BRADYCARDIA_BPM, TACHYCARDIA_BPM):
            ctg.label_left(axes, str(level), level)
        for index, (name, classification) in enumerate(analysis.classification.items()):
            axes = sheet.panel(top_mm + OVERVIEW_MM + index * ctg.BAR_MM, width_mm, ctg.BAR_MM, (span.start, span.end))
            ctg.draw_categories(axes, classification, span, width_mm / span.duration_s)
            ctg.label_left(axes, name.upper(), 0.5)
        every_min = next(step for step in TIME_STEPS_MIN if span.duration_s <= 60 * step * MOST_TIME_LABELS)
        ctg.label_times(axes, reading, span, every_min)

    height_mm = OVERVIEW_MM + len(analysis.classification) * ctg.BAR_MM + ctg.TIMES_MM + 2
    return [Block(height_mm, draw)] if len(reading.classification.timeline) > 1 else []


def summary_blocks(reading: Reading, summary: Summary, width_mm: float) -> Iterator[Block]:
    """A block for each line, so that a long summary can run over pages."""
    lines = partial(_lines, width_mm=width_mm)
    yield from lines(summary.title, size=14, weight="bold")
    yield from lines(f"{summary.subtitle}. {DISCLAIMER}", color=colour.FAINT)
    yield space(3)
    if summary.caution:
        yield from lines(summary.caution, weight="bold", color=colour.DECELERATION)
    yield from lines(summary.verdict, size=13, weight="bold", color=GRADE_COLOURS[summary.category][0])
    for reason in (*summary.reasons, *(f"note: {remark}" for remark in summary.remarks)):
        yield from lines(reason, label="•", indent_mm=4)
    yield from lines(summary.other_verdicts, color=colour.FAINT)
    yield space(3)
    for label, text in summary.figures:
        yield from lines(text, label=label, indent_mm=LABEL_MM)
    for label, texts in (("Not judged", summary.not_judged), ("Warnings", summary.warnings)):
        for index, text in enumerate(texts):
            yield from lines(text, label="" if index else label, indent_mm=LABEL_MM)
    yield space(3)
    yield from overview_blocks(reading, width_mm)


def _lines(
    text: str, width_mm: float, size: float = TEXT_PT, label: str = "", indent_mm: float = 0, **style: Any
) -> Iterator[Block]:
    def draw(label: str, line: str, sheet: Sheet, top_mm: float) -> None:
        base_mm = top_mm + 0.75 * size * LINE_MM_PER_PT
        sheet.text(MARGIN_MM, base_mm, label, size, va="baseline", color=colour.FAINT)
        sheet.text(MARGIN_MM + indent_mm, base_mm, line, size, va="baseline", **style)

    letter_mm = size * LETTER_MM_PER_PT * (1.15 if "weight" in style else 1)
    for index, line in enumerate(textwrap.wrap(text, int((width_mm - indent_mm) / letter_mm))):
        yield Block(size * LINE_MM_PER_PT, partial(draw, "" if index else label, line))
