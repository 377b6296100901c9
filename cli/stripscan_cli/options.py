"""The options that several commands share."""

from datetime import datetime
from typing import Annotated

import typer

PAPER = "Paper (read from the scan unless given)"

Speed = Annotated[
    float | None,
    typer.Option("--speed", metavar="CM_PER_MIN", help="Paper speed, usually 1, 2 or 3.", rich_help_panel=PAPER),
]
BpmRange = Annotated[
    tuple[float, float] | None,
    typer.Option(
        "--bpm-range",
        metavar="LOW HIGH",
        help="Heart rate at the bottom and top lines of the grid, such as 50 210.",
        rich_help_panel=PAPER,
    ),
]
StartTime = Annotated[
    datetime | None,
    typer.Option(
        "--start-time",
        formats=["%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S"],
        metavar="'YYYY-MM-DD HH:MM'",
        help="Date and time at the left edge of the grid.",
        rich_help_panel=PAPER,
    ),
]
# Without the empty metavar, the help would show a switch as if it took a value.
Json = Annotated[bool, typer.Option("--json", metavar="", help="Print the result as JSON.")]

READING = "Reading"

Guideline = Annotated[
    str,
    typer.Option("--guideline", metavar="NAME", help="figo, nice, rcog, nichd or figo1987.", rich_help_panel=READING),
]
Gestation = Annotated[
    str | None,
    typer.Option(
        "--gestation",
        metavar="WEEKS",
        help="Of an antenatal trace, for the non-stress test: such as 34, or 34+3 in weeks and days.",
        rich_help_panel=READING,
    ),
]
KeepFalseSignal = Annotated[
    bool,
    typer.Option(
        "--keep-false-signal",
        metavar="",
        help="Read the stretches that seem to be the mother's heart, or half or double the rate, as the fetus's.",
        rich_help_panel=READING,
    ),
]
