"""`stripscan view`."""

import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from fhrcore.errors import UsageError
from stripscan_cli.options import BpmRange, Gestation, KeepFalseSignal, Speed, StartTime
from stripscan_cli.signals import Columns, SampleRate, TocoFile


def view(
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[INPUT]",
            help="A scan, a signal file, a folder, a study or a batch's results. Leave it out for the start page.",
            show_default=False,
        ),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A method to show at first. Repeat it to stack several.")
    ] = None,
    guideline: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The guideline to show at first; by default figo, or a study's own."),
    ] = None,
    reference: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Experts' analyses to compare with: .mat, .json, .csv or a folder."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Keep annotations and corrections here, not beside the inputs. With no input: keep studies here.",
        ),
    ] = None,
    join: Annotated[
        bool, typer.Option("--join", metavar="", help="The files are the pages of one recording, in order.")
    ] = False,
    port: Annotated[int, typer.Option(metavar="N", show_default="any free one", help="The port to listen on.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", metavar="", help="Only print the address.")] = False,
    speed: Speed = None,
    bpm_range: BpmRange = None,
    start_time: StartTime = None,
    gestation: Gestation = None,
    keep_false_signal: KeepFalseSignal = False,
    sample_rate: SampleRate = None,
    columns: Columns = None,
    toco: TocoFile = None,
) -> None:
    """Work in the browser: run a whole study, check and correct a scan, annotate, and compare methods."""
    import webbrowser

    from fhrcore.analysis import parse_gestation
    from stripscan.batch.jobs import Options
    from stripscan.viewer.library import open_library
    from stripscan.viewer.server import Viewer
    from stripscan.viewer.shelf import Shelf
    from stripscan.viewer.workspace import Workspace

    options = Options(
        speed,
        bpm_range,
        start_time,
        sample_rate_hz=sample_rate,
        columns=columns,
        toco_file=str(toco.absolute()) if toco else None,
        gestation_weeks=parse_gestation(gestation) if gestation else None,
        keep_false_signal=keep_false_signal or None,
    )
    if inputs:
        library = open_library(inputs, options, edits_folder=output, join=join)
        viewer = Viewer(Workspace(library, method or (), guideline, reference), port)
    elif method or guideline or reference or join or options != Options():
        raise UsageError("the start page takes only --output, --port and --no-browser; name a file for the others")
    else:
        viewer = Viewer(Shelf(output), port)
    print(viewer.address, flush=True)
    print("The viewer is at this address, on this computer only. Press Ctrl+C to stop it.", file=sys.stderr)
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[viewer.address], daemon=True).start()
    viewer.run()
