"""`stripscan batch` and `stripscan agreement`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from fhrcore.errors import OutputError
from stripscan_cli import options
from stripscan_cli.batch_output import print_agreement, print_batch, showing_progress
from stripscan_cli.signals import Columns, SampleRate
from stripscan_cli.terminal import SOME_REFUSED_STATUS, say, some

WORKERS = "Workers"

READS_HELP = "A table with a column 'file' and any of baseline_bpm, tachycardia, bradycardia, category."
Guideline = Annotated[str | None, typer.Option(metavar="NAME", help="Of the category, as for `analyze`.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", help="Files at once; by default one a core.", rich_help_panel=WORKERS),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on a Dask cluster that shares these folders.", rich_help_panel=WORKERS),
]
Timeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="Give up on a file after this long.", rich_help_panel=WORKERS)
]


def batch(
    paths: Annotated[list[str], typer.Argument(metavar="PATH", help='Folders, files or patterns like "**/*.pdf".')],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")],
    reads: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=READS_HELP)] = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of speeds, scales or page groups, by file.")
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The baseline method. Repeat it to compare more with the reads."),
    ] = None,
    guideline: Guideline = None,
    channel: Annotated[str | None, typer.Option(metavar="NAME", help="The heart to analyse: fhr1, fhr2, mhr.")] = None,
    gestation: options.Gestation = None,
    keep_false_signal: options.KeepFalseSignal = False,
    separate: Annotated[
        bool, typer.Option("--separate", help="Take the several recordings on a sheet as separate recordings.")
    ] = False,
    speed: options.Speed = None,
    bpm_range: options.BpmRange = None,
    start_time: options.StartTime = None,
    sample_rate: SampleRate = None,
    columns: Columns = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = 600,
    as_json: options.Json = False,
) -> None:
    """Read a whole archive of scans and signals. If it is interrupted, the same command carries on."""
    from fhrcore.analysis import parse_gestation
    from stripscan.batch.jobs import Options
    from stripscan.batch.run import run_batch

    first_method, *other_methods = method or [""]
    chosen = Options(
        speed,
        bpm_range,
        start_time,
        first_method,
        channel,
        guideline,
        sample_rate_hz=sample_rate,
        columns=columns,
        gestation_weeks=None if gestation is None else parse_gestation(gestation),
        keep_false_signal=keep_false_signal or None,
    )
    with showing_progress() as progress:
        done = run_batch(
            paths,
            output,
            chosen,
            manifest=manifest,
            reads=reads or (),
            other_methods=other_methods,
            jobs=jobs,
            scheduler=scheduler,
            timeout_s=timeout,
            progress=progress,
            separate=separate,
        )
    if done.ignored_manifest_columns:
        say(f"Unused columns of the manifest: {some(done.ignored_manifest_columns)}", stderr=True)
    if as_json:
        print(json.dumps(done.to_dict(), indent=2))
    else:
        print_batch(done, output)
    _refuse_unwritten(done.unwritten, output)
    if done.counts["refused"]:
        raise typer.Exit(SOME_REFUSED_STATUS)


def agreement(
    results: Annotated[Path, typer.Argument(metavar="DIR", help="The results of `stripscan batch`.")],
    reads: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=READS_HELP)] = None,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A method to show beside the batch's own. Repeatable.")
    ] = None,
    guideline: Guideline = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = 600,
    as_json: options.Json = False,
) -> None:
    """Compare a batch's results with the viewer's blind reads, and with any tables of reads."""
    from stripscan.batch.run import report_agreement

    with showing_progress() as progress:
        report = report_agreement(
            results,
            reads or (),
            other_methods=method or (),
            guideline=guideline,
            jobs=jobs,
            scheduler=scheduler,
            timeout_s=timeout,
            progress=progress,
        )
    if as_json:
        print(json.dumps(report, indent=2))
    else:
        print_agreement(report, results)
    _refuse_unwritten(report["unwritten"], results)


def _refuse_unwritten(faults: Sequence[str], folder: Path) -> None:
    if faults:
        raise OutputError(f"{' | '.join(faults)}, and run the same command again. All else is written", folder)
