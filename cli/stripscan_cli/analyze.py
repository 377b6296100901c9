"""`stripscan analyze`."""

import json
import shutil
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stripscan_cli import options, signals
from stripscan_cli.scan_options import CorrectionsFile, Part, corrections_for, print_warnings
from stripscan_cli.startup import start_quickly
from stripscan_cli.terminal import printable

if TYPE_CHECKING:
    from stripscan.reading import Reading

MOST_REASONS, MOST_DOUBTS = 6, 3
LABEL_WIDTH, PIPED_WIDTH = 17, 120
COLOURS = {"NORMAL": "green", "SUSPICIOUS": "yellow", "PATHOLOGICAL": "red"}


def _option(metavar: str, help_text: str) -> Any:
    return typer.Option(metavar=metavar, help=help_text, rich_help_panel=options.READING)


def analyze(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT", help="A scan or photo, the pages of one strip in order, or a signal file."),
    ],
    reports: Annotated[
        list[Path] | None,
        typer.Option(
            "--report", metavar="FILE", help="Also draw the reading, as .html, .pdf or .png. Repeat for more."
        ),
    ] = None,
    as_json: options.Json = False,
    guideline: options.Guideline = "figo",
    gestation: options.Gestation = None,
    start: Annotated[str | None, _option("TIME", "Read from here: minutes, or a time such as 14:30.")] = None,
    end: Annotated[str | None, _option("TIME", "Read up to here. The rest still serves as context.")] = None,
    method: Annotated[str | None, _option("NAME", "The baseline method; `stripscan methods` lists them.")] = None,
    detector: Annotated[str | None, _option("NAME", "Of events: standard, or the method's original.")] = None,
    preprocess: Annotated[str, _option("NAME", "standard, or toolbox as in the FHRMA toolbox.")] = "standard",
    channel: Annotated[str | None, _option("NAME", "The heart to read, if there are two: fhr1, fhr2, mhr.")] = None,
    keep_false_signal: options.KeepFalseSignal = False,
    speed: options.Speed = None,
    bpm_range: options.BpmRange = None,
    start_time: options.StartTime = None,
    corrections: CorrectionsFile = None,
    part: Part = None,
    sample_rate: signals.SampleRate = None,
    columns: signals.Columns = None,
    toco: signals.TocoFile = None,
) -> None:
    """Read a scan or a signal: baseline, variability, events, and the category with its reasons."""
    if not reports:
        start_quickly()
    from fhrcore.analysis import parse_gestation
    from fhrcore.clock import Clock
    from fhrcore.files import protect_inputs
    from fhrcore.guidelines import get_guideline
    from fhrcore.methods import get_method
    from stripscan.reading import interpret, is_signal_file, read_input
    from stripscan.report import check_report_name, write_report

    # A mistyped name is refused before the scan is read.
    get_guideline(guideline)
    get_method(method)
    gestation_weeks = None if gestation is None else parse_gestation(gestation)
    reports = reports or []
    protect_inputs([*inputs, *filter(None, [corrections, toco])], reports)
    for report in reports:
        check_report_name(report)

    is_scan = not is_signal_file(inputs[0])
    saved = corrections_for(inputs, corrections) if is_scan else None
    source = read_input(
        inputs,
        speed_cm_min=speed,
        bpm_range=bpm_range,
        start_time=start_time,
        corrections=saved,
        sample_rate_hz=sample_rate,
        columns=columns,
        toco_file=toco,
        part=part,
    )
    signals.print_notes(source.recording)
    if source.scan is not None:
        print_warnings(source.scan.warnings)
        _note_unused("a scan", {"--sample-rate": sample_rate, "--columns": columns, "--toco": toco})
    else:
        for_scans = {"--speed": speed, "--bpm-range": bpm_range, "--part": part, "--corrections": corrections}
        _note_unused("a signal file", for_scans)

    clock, duration_s = Clock(source.recording.start_time), source.recording.duration_s
    window = (
        0 if start is None else clock.seconds_at(start, duration_s),
        duration_s if end is None else clock.seconds_at(end, duration_s),
    )
    reading = interpret(
        source,
        method=method,
        detector=detector,
        preprocess=preprocess,
        channel=channel or (saved.channel if saved else None),
        window=window,
        guideline=guideline,
        gestation_weeks=gestation_weeks,
        keep_false_signal=keep_false_signal or bool(saved and saved.keep_false_signal),
    )
    print_warnings(reading.warnings)
    written = [f"{'replaced' if report.exists() else 'wrote'} {report}" for report in reports]
    for report in reports:
        write_report(reading, report)
    if as_json:
        print(json.dumps(reading.to_dict(), indent=2))
    else:
        _print_summary(reading)
    for line in written:
        print(f"stripscan: {line}", file=sys.stderr)


def _note_unused(kind: str, values: Mapping[str, object]) -> None:
    if given := [flag for flag, value in values.items() if value is not None]:
        print(f"stripscan: note: {kind} has no use for {', '.join(given)}", file=sys.stderr)


def _print_summary(reading: "Reading") -> None:
    from stripscan.report.summary import DISCLAIMER, summarise

    summary = summarise(reading)
    _show(f"{summary.title}: {summary.subtitle}", bold=True)
    print()
    if summary.caution:
        _show(summary.caution, fg="red", bold=True)
    _show(summary.verdict, fg=COLOURS.get(summary.category.name), bold=True)
    for reason in _first_of(summary.reasons, MOST_REASONS):
        _show(reason, label="  - ")
    for remark in _first_of(summary.remarks, MOST_DOUBTS):
        _show(remark, label="  - note: ")
    _show(summary.other_verdicts, dim=True)
    print()
    timeline = _first_of([f"{span}: {category}" for span, category in summary.timeline], MOST_REASONS)
    rows = [(label, [text]) for label, text in summary.figures]
    for label, lines in (*rows, ("Timeline", timeline), ("Not judged", _first_of(summary.not_judged, MOST_DOUBTS))):
        for index, line in enumerate(lines):
            _show(line, label=("" if index else label).ljust(LABEL_WIDTH))
    print()
    _show(DISCLAIMER, dim=True)


def _show(text: str, label: str = "", **style: Any) -> None:
    """Wrapped under its label, in what the terminal can encode."""
    text = printable(text.replace("–", "-"), sys.stdout.encoding or "utf-8")
    width = max(2 * LABEL_WIDTH, shutil.get_terminal_size((PIPED_WIDTH, 0)).columns - 1)
    indent = " " * len(label)
    typer.secho(
        textwrap.fill(text, width, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False), **style
    )


def _first_of(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most} more, in --report and --json"]
