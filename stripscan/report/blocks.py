"""The parts of a report as blocks of known height, which each format stacks in its own way."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from unicodedata import east_asian_width

import numpy as np

from fhrcore.features.limits import BRADYCARDIA_BPM, TACHYCARDIA_BPM
from fhrcore.preprocess import display_range
from stripscan.reading import Reading
from stripscan.report import ctg, paper
from stripscan.report import sheet as colour
from stripscan.report.fonts import drawable
from stripscan.report.rows import Row
from stripscan.report.sheet import GRADE_COLOURS, MARGIN_MM, Sheet
from stripscan.report.summary import DISCLAIMER, Summary

TEXT_PT, SMALL_PT = 9, 7
LINE_MM_PER_PT, LETTER_MM_PER_PT = 0.5, 0.2
LABEL_MM = 30
OVERVIEW_MM, TALL_OVERVIEW_MM, OVERVIEW_POINTS = 28, 70, 3000
LONGEST_SQUEEZED_S = 45 * 60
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
            sheet.text(left_mm, top_mm + 1, text, SMALL_PT, color=shade)
            left_mm += 1.35 * len(text) + 4

    return Block(6, draw)


def overview_blocks(reading: Reading, width_mm: float) -> list[Block]:
    """The whole window on one line, over each guideline's timeline. A single half hour needs none."""
    return [_overview_block(reading, width_mm)] if len(reading.classification.timeline) > 1 else []


def whole_trace_block(reading: Reading, row: Row, width_mm: float) -> Block:
    """The whole window in the width of a page: as a CTG if it can still be read so, and else as an overview."""
    span = reading.analysis.summary.span
    if span.duration_s > LONGEST_SQUEEZED_S:
        return _overview_block(reading, width_mm, TALL_OVERVIEW_MM)
    squeezed = replace(row, span=span, speed_cm_min=min(row.speed_cm_min, 6 * width_mm / span.duration_s))
    caption = "The whole trace, " + (f"at {row.scale}" if squeezed.speed_cm_min == row.speed_cm_min else "not to scale")

    def draw(sheet: Sheet, top_mm: float) -> None:
        sheet.text(MARGIN_MM, top_mm + 1, caption, SMALL_PT, color=colour.FAINT)
        ctg.draw_row(sheet, top_mm + paper.CAPTION_MM, reading, squeezed)

    return Block(paper.CAPTION_MM + ctg.height_mm(squeezed), draw)


def _overview_block(reading: Reading, width_mm: float, trace_mm: float = OVERVIEW_MM) -> Block:
    analysis = reading.analysis
    span = analysis.summary.span

    def draw(sheet: Sheet, top_mm: float) -> None:
        axes = sheet.panel(top_mm, width_mm, trace_mm, (span.start, span.end))
        times_s, rate, baseline = ctg.samples_of(span, analysis.signal.fhr, analysis.baseline)
        step = max(1, len(rate) // OVERVIEW_POINTS)
        axes.axhspan(BRADYCARDIA_BPM, TACHYCARDIA_BPM, color=ctg.NORMAL_BAND, lw=0)
        axes.plot(times_s[::step], rate[::step], color=colour.INK, lw=0.3)
        axes.plot(times_s[::step], np.where(np.isnan(rate), np.nan, baseline)[::step], color=colour.BASELINE, lw=0.8)
        axes.set_ylim(display_range(rate))
        for level in (BRADYCARDIA_BPM, TACHYCARDIA_BPM):
            ctg.label_left(axes, str(level), level)
        for index, classification in enumerate(analysis.classification.values()):
            axes = sheet.panel(top_mm + trace_mm + index * ctg.BAR_MM, width_mm, ctg.BAR_MM, (span.start, span.end))
            ctg.draw_categories(axes, classification, span, width_mm / span.duration_s)
            ctg.label_left(axes, classification.guideline.title, 0.5)
        every_min = next(step for step in TIME_STEPS_MIN if span.duration_s <= 60 * step * MOST_TIME_LABELS)
        ctg.label_times(axes, reading, span, every_min)

    height_mm = trace_mm + len(analysis.classification) * ctg.BAR_MM + ctg.TIMES_MM + 2
    return Block(height_mm, draw)


def heading_blocks(summary: Summary, width_mm: float) -> Iterator[Block]:
    """The name and the category."""
    lines = partial(_lines, width_mm=width_mm)
    yield from lines(summary.title, size=14, weight="bold")
    yield from lines(f"{summary.subtitle}. {DISCLAIMER}", color=colour.FAINT)
    yield space(3)
    if summary.caution:
        yield from lines(summary.caution, weight="bold", color=colour.DECELERATION)
    yield from lines(summary.verdict, size=13, weight="bold", color=GRADE_COLOURS[summary.category][0])


def detail_blocks(summary: Summary, width_mm: float) -> Iterator[Block]:
    """The reasons and figures. A block for each line, so that they can run over pages."""
    lines = partial(_lines, width_mm=width_mm)
    for reason in (*summary.reasons, *(f"note: {remark}" for remark in summary.remarks)):
        yield from lines(reason, label="•", indent_mm=4)
    yield from lines(summary.other_verdicts, color=colour.FAINT)
    yield space(3)
    for label, text in summary.figures:
        yield from lines(text, label=label, indent_mm=LABEL_MM)
    for label, texts in (("Not judged", summary.not_judged), ("Warnings", summary.warnings)):
        for index, text in enumerate(texts):
            yield from lines(text, label="" if index else label, indent_mm=LABEL_MM)
    yield from lines(summary.about_methods, size=SMALL_PT, color=colour.FAINT)
    yield space(3)


def _lines(
    text: str, width_mm: float, size: float = TEXT_PT, label: str = "", indent_mm: float = 0, **style: Any
) -> Iterator[Block]:
    def draw(label: str, line: str, sheet: Sheet, top_mm: float) -> None:
        base_mm = top_mm + 0.75 * size * LINE_MM_PER_PT
        sheet.text(MARGIN_MM, base_mm, label, size, va="baseline", color=colour.FAINT)
        sheet.text(MARGIN_MM + indent_mm, base_mm, line, size, va="baseline", **style)

    letter_mm = size * LETTER_MM_PER_PT * (1.15 if "weight" in style else 1)
    shown, _ = drawable(text)
    if any(east_asian_width(letter) in "WF" for letter in shown):
        letter_mm *= 2
    for index, line in enumerate(textwrap.wrap(shown, int((width_mm - indent_mm) / letter_mm))):
        yield Block(size * LINE_MM_PER_PT, partial(draw, "" if index else label, line))
