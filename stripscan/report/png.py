"""The report as one picture."""

from pathlib import Path

from PIL import Image

from fhrcore.errors import UsageError
from fhrcore.files import atomic
from stripscan.reading import Reading
from stripscan.report.blocks import (
    detail_blocks,
    heading_blocks,
    legend_block,
    overview_blocks,
    row_block,
    sheet_of,
    space,
)
from stripscan.report.rows import SCREEN_ROW_MM, rows_of
from stripscan.report.sheet import DPI
from stripscan.report.summary import summarise

NARROWEST_MM = 180
# About 60,000 pixels, beyond which few programs open a picture.
TALLEST_MM = 10_000


def write(reading: Reading, path: Path) -> None:
    rows = rows_of(reading, SCREEN_ROW_MM)
    width_mm = max(NARROWEST_MM, rows[0].width_mm)
    summary = summarise(reading)
    words = *heading_blocks(summary, width_mm), *detail_blocks(summary, width_mm)
    parts = [[space(8), *words, *overview_blocks(reading, width_mm), legend_block(rows[0])]]
    parts += [[row_block(reading, row), space(4)] for row in rows]
    if sum(block.height_mm for part in parts for block in part) > TALLEST_MM:
        raise UsageError("this is too long for one picture; write .pdf or .html, or use --start and --end", path)
    pictures = [Image.open(sheet_of(part, width_mm).picture()) for part in parts]
    whole = Image.new("RGB", (pictures[0].width, sum(picture.height for picture in pictures)))
    top = 0
    for picture in pictures:
        whole.paste(picture, (0, top))
        top += picture.height
        picture.close()
    with atomic(path) as scratch:
        whole.save(scratch, "PNG", dpi=(DPI, DPI))
