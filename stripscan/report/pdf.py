"""The report on A4 pages, true to scale when printed at 100 %."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages

from fhrcore.files import atomic
from stripscan.reading import Reading
from stripscan.report.blocks import (
    Block,
    detail_blocks,
    heading_blocks,
    legend_block,
    row_block,
    stack,
    whole_trace_block,
)
from stripscan.report.rows import Row, rows_of
from stripscan.report.sheet import FAINT, MARGIN_MM, Sheet
from stripscan.report.summary import Summary, summarise

PAGE_MM = (210, 297)
TOP_MM, FOOTER_MM = 8, 15
WIDTH_MM, BODY_MM = PAGE_MM[0] - 2 * MARGIN_MM, PAGE_MM[1] - TOP_MM - FOOTER_MM
LONGEST_NAME = 60
TRUETYPE = 42


def write(reading: Reading, path: Path) -> None:
    summary, rows = summarise(reading), rows_of(reading, WIDTH_MM)
    pages = _pages(_blocks(reading, summary, rows))
    with atomic(path) as scratch, rc_context({"pdf.fonttype": TRUETYPE}), PdfPages(scratch) as document:
        for number, blocks in enumerate(pages, 1):
            sheet = stack(blocks, Sheet(*PAGE_MM), TOP_MM)
            legend_block(rows[0]).draw(sheet, TOP_MM + BODY_MM)
            footer = (
                f"Page {number} of {len(pages)}. Printed at 100 %, a row is true to scale unless it says otherwise."
            )
            sheet.text(MARGIN_MM, TOP_MM + BODY_MM + 5, footer, 7, color=FAINT)
            sheet.text(
                PAGE_MM[0] - MARGIN_MM, TOP_MM + BODY_MM + 8, summary.title[:LONGEST_NAME], 7, color=FAINT, ha="right"
            )
            sheet.save(document, "pdf")


def _blocks(reading: Reading, summary: Summary, rows: list[Row]) -> list[Block]:
    """The first page always shows the whole trace: after the reasons and figures if they leave room, else before."""
    heading, details = list(heading_blocks(summary, WIDTH_MM)), list(detail_blocks(summary, WIDTH_MM))
    whole = whole_trace_block(reading, rows[0], WIDTH_MM)
    first = [*heading, *details, whole]
    if sum(block.height_mm for block in first) > BODY_MM:
        first = [*heading, whole, *details]
    if len(rows) == 1 and reading.source.scan is None:
        return first
    return [*first, *(row_block(reading, row) for row in rows)]


def _pages(blocks: Iterable[Block]) -> list[list[Block]]:
    pages: list[list[Block]] = [[]]
    for block in blocks:
        if sum(each.height_mm for each in pages[-1]) + block.height_mm > BODY_MM:
            pages.append([])
        pages[-1].append(block)
    return pages
