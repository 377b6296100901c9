"""The report as one HTML page that loads nothing."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from fhrcore.events import Event
from fhrcore.files import write_atomically
from stripscan.reading import Reading
from stripscan.report.blocks import Block, overview_blocks, row_block, sheet_of
from stripscan.report.ctg import LEGEND
from stripscan.report.rows import SCREEN_ROW_MM, rows_of
from stripscan.report.sheet import GRADE_COLOURS
from stripscan.report.summary import DISCLAIMER, summarise, verdict_of


def write(reading: Reading, path: Path) -> None:
    rows, clock = rows_of(reading, SCREEN_ROW_MM), reading.analysis.clock
    width_mm = rows[0].width_mm
    overview = overview_blocks(reading, width_mm)
    # Paper has grain, which costs ten times as much in a PNG.
    kind = "png" if reading.source.scan is None else "jpeg"
    environment = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    page = environment.get_template("report.html").render(
        summary=summarise(reading),
        result=reading.to_dict(),
        classifications=reading.analysis.classification.values(),
        overview=_picture(overview, width_mm, "png") if overview else None,
        rows=[(clock.span(row.span), _picture([row_block(reading, row)], width_mm, kind)) for row in rows],
        scale=rows[0].scale,
        legend=LEGEND,
        colours=GRADE_COLOURS,
        disclaimer=DISCLAIMER,
        verdict_of=verdict_of,
        when=lambda entry: clock.span(Event(entry["start_s"], entry["end_s"])),
    )
    write_atomically(path, page)


def _picture(blocks: list[Block], width_mm: float, kind: str) -> dict[str, Any]:
    sheet = sheet_of(blocks, width_mm)
    content = b64encode(sheet.picture(kind).getvalue()).decode()
    return {"source": f"data:image/{kind};base64,{content}", "width_mm": round(sheet.width_mm, 1)}
