"""`stripscan view`."""

import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from stripscan_cli.options import BpmRange, Speed, StartTime


def view(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT", help="A scan, a signal file, a folder or a batch's results.")
    ],
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A method to show at first. Repeat it to stack several.")
    ] = None,
    guideline: Annotated[
        str | None, typer.Option(metavar="NAME", help="The guideline to show at first: figo, rcog or nichd.")
    ] = None,
    reference: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Experts' analyses to compare with: .mat, .json, .csv or a folder."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Keep annotations and corrections here, not beside the inputs."
        ),
    ] = None,
    join: Annotated[
        bool, typer.Option("--join", metavar="", help="The files are the pages of one recording, in order.")
    ] = False,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, show_default="any free one", help="The port to listen on.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", metavar="", help="Only print the address.")] = False,
    speed: Speed = None,
    bpm_range: BpmRange = None,
    start_time: StartTime = None,
) -> None:
    """Look at recordings in the browser: check and correct a scan, annotate, and compare methods."""
    import webbrowser

    from stripscan.batch.results import Options
    from stripscan.viewer.library import open_library
    from stripscan.viewer.server import Viewer
    from stripscan.viewer.workspace import Workspace

    library = open_library(inputs, Options(speed, bpm_range, start_time), edits_folder=output, join=join)
    viewer = Viewer(Workspace(library, method or (), guideline, reference), port)
    print(viewer.address, flush=True)
    print("The viewer is at this address, on this computer only. Press Ctrl+C to stop it.", file=sys.stderr)
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[viewer.address], daemon=True).start()
    viewer.run()
