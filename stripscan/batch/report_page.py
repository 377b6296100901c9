"""The page that a recording opens as: its reading in words, its trace redrawn, and the paper to check it against."""

from pathlib import Path
from typing import Any

import numpy as np

from stripscan.batch.chart import chart_of
from stripscan.batch.html import fill
from stripscan.batch.results import Item, Outcome
from stripscan.batch.wording import CATEGORY_KINDS, UNCLASSIFIED
from stripscan.reading import Reading
from stripscan.report.summary import summarise


def write_report_page(reading: Reading, stored: dict[str, Any], item: Item, outcome: Outcome, path: Path) -> None:
    """`stored` is the reading's JSON form. The page links to its neighbours as if it stood in its final place."""
    analysis, severity = reading.analysis, outcome.figures["severity"]
    baseline = np.where(analysis.signal.missing, np.nan, analysis.baseline)
    fill(
        "report.html",
        path,
        job=item.job,
        outcome=outcome,
        summary=summarise(reading),
        kind=UNCLASSIFIED if severity is None else CATEGORY_KINDS[severity],
        chart=chart_of(reading.source.recording, stored, baseline),
        files={kind: output.name for kind, output in item.outputs.items()},
        root="../" * item.job.name.count("/"),
        notes=reading.source.recording.notes,
        is_scan=reading.source.scan is not None,
    )
