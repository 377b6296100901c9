"""Finding a scan's saved corrections and passing on its warnings, for the commands that read one scan."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stripscan_cli.options import PAPER

if TYPE_CHECKING:
    from fhrcore.doubts import ReadingWarning
    from stripscan.corrections import Corrections
    from stripscan.scan import ScanWarning

CorrectionsFile = Annotated[
    Path | None,
    typer.Option(
        "--corrections",
        metavar="FILE",
        help="Corrections from `stripscan view`. Those beside the scan are used without being named.",
        rich_help_panel=PAPER,
    ),
]
Part = Annotated[
    int | None,
    typer.Option(
        "--part", metavar="N", min=1, help="Of several recordings on one sheet, the one to read.", rich_help_panel=PAPER
    ),
]


def corrections_for(paths: Sequence[Path], named: Path | None) -> "Corrections | None":
    from stripscan import corrections_file

    return corrections_file.find(paths) if named is None else corrections_file.load(named, paths)


def print_warnings(warnings: "Iterable[ScanWarning | ReadingWarning]") -> None:
    for warning in warnings:
        print(f"stripscan: {'review' if warning.needs_review else 'note'}: {warning.message}", file=sys.stderr)
