"""What a batch shows in the terminal."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stripscan_cli.terminal import NAMES_SHOWN, console, quoted, say, some

if TYPE_CHECKING:
    from stripscan.batch.run import Batch
    from stripscan.batch.workers import Progress

LOG_EVERY_S = 60
# Files differ much in size, so the pace is taken over a long stretch.
PACE_PERIOD_S = 1800


@contextmanager
def showing_progress() -> Iterator["Progress"]:
    """A bar in a terminal; in a log, a line a minute."""
    from rich import progress as bars

    stderr = console(stderr=True)
    columns = ("{task.description}", bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn(), "left")
    bar = bars.Progress(*columns, console=stderr, transient=True, speed_estimate_period=PACE_PERIOD_S)
    logged_at = 0.0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal logged_at
        if not done:
            bar.add_task(stage, total=total)
        task = bar.tasks[-1]
        bar.update(task.id, completed=done)
        if not stderr.is_terminal and (done in (0, total) or time.monotonic() - logged_at > LOG_EVERY_S):
            logged_at = time.monotonic()
            left = f", {timedelta(seconds=task.time_remaining)} left" if task.time_remaining else ""
            say(f"{stage}: {done} of {total}{left}", stderr=True)

    try:
        with bar if stderr.is_terminal else nullcontext():
            yield show
    except KeyboardInterrupt:
        say("Stopped. Run the same command to carry on.", stderr=True)
        raise


def print_batch(batch: "Batch", folder: Path) -> None:
    from stripscan.batch.summary import agreement_state
    from stripscan.batch.wording import plural

    counts = batch.counts
    reused = f" ({batch.reused:,} done before)" if batch.reused else ""
    verdicts = f"{counts['ok']:,} ok, {counts['review']:,} to review, {counts['refused']:,} refused"
    unusable = f", {counts['unusable']:,} marked unusable" if counts["unusable"] else ""
    say(f"{plural(counts.total(), 'recording')}{reused}: {verdicts}{unusable}")
    for name, reason in islice(batch.refusals.items(), NAMES_SHOWN):
        say(f"refused: {name}: {reason}", stderr=True)
    if skipped := batch.results.skipped():
        say(f"Neither scans nor signals: {some(skipped)}")
    say(f"Results: {folder / 'index.html'} and {folder / 'summary.csv'}")
    if counts["review"] or counts["refused"]:
        say(f"To check and correct them: stripscan view {quoted(folder)}")
    if batch.agreement:
        print()
        print_agreement(batch.agreement, folder)
    elif agreement_state(batch.results) == "outdated":
        say("The agreement report in this folder is of earlier results; remake it with --reads.")


def print_agreement(report: dict[str, Any], folder: Path) -> None:
    from stripscan.batch.agreement import answer, tables

    say(answer.scope(report))
    for label, sentence in (*answer.answer(report), *answer.other_methods(report)):
        say(f"  {label}: {sentence}")
    # The answer has given the number that were unclassified.
    titles = {name: title.lower() for name, title in tables.LEFT_OUT.items() if name != "unclassified"}
    if left_out := [f"{title}: {len(report[name]):,}" for name, title in titles.items() if report[name]]:
        say(f"Left out of some figures: {'; '.join(left_out)}")
    if unmatched := report["reads_without_scan"]:
        say(
            f"Names in the reads that fit no recording: {some([tables.place(entry) for entry in unmatched])}",
            stderr=True,
        )
    if report["ignored_columns"]:
        say(f"Unused columns of the reads: {some(report['ignored_columns'])}", stderr=True)
    say(f"The full report: {folder / 'agreement.html'}")
