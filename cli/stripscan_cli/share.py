"""`stripscan share`."""

from pathlib import Path
from typing import Annotated

import typer

from stripscan_cli.batch_output import showing_progress
from stripscan_cli.terminal import say, some


def share(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The results of `stripscan batch`.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="A new folder for the data set.")],
    key: Annotated[
        Path, typer.Option(metavar="FILE.csv", help="A new file for the real names, outside that folder. Keep it safe.")
    ],
    reads: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Tables of reads to share; by default those of the last agreement report."),
    ] = None,
) -> None:
    """Make a data set to pass on, under random names, with no picture of the paper, no free text and no date."""
    from stripscan.batch import sharing
    from stripscan.batch.wording import plural

    with showing_progress() as progress:
        done = sharing.share(results, output, key, reads=reads or (), progress=progress)
    waiting = f" ({done.to_review:,} still to review)" if done.to_review else ""
    say(f"Wrote {plural(done.recordings, 'recording')}{waiting} and {plural(done.reads, 'read')} to {output}")
    if done.left_out:
        say(f"Left out, as refused, unusable or not yet read: {some(list(done.left_out))}")
    say(f"The key is {key}. Never pass it on with the data.")
    say("What this cannot promise:")
    for limit in sharing.LIMITS:
        say(f"- {limit}")
