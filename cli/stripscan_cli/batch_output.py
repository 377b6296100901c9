"""What a batch shows in the terminal."""

import shlex
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

    from stripscan.batch.run import Batch
    from stripscan.batch.wording import TextTable
    from stripscan.batch.workers import Progress

NAMES_SHOWN = 5
LOG_EVERY_S = 60
# Files differ much in size, so the pace is taken over a long stretch.
PACE_PERIOD_S = 1800
LOG_WIDTH = 160


@contextmanager
def showing_progress() -> Iterator["Progress"]:
    """A bar in a terminal; in a log, a line a minute."""
    from rich import progress as bars

    console = _console(stderr=True)
    columns = ("{task.description}", bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn(), "left")
    bar = bars.Progress(*columns, console=console, transient=True, speed_estimate_period=PACE_PERIOD_S)
    logged_at = 0.0

    def show(stage: str, done: int, total: int) -> None:
        nonlocal logged_at
        if not done:
            bar.add_task(stage, total=total)
        task = bar.tasks[-1]
        bar.update(task.id, completed=done)
        if not console.is_terminal and (done in (0, total) or time.monotonic() - logged_at > LOG_EVERY_S):
            logged_at = time.monotonic()
            left = f", {timedelta(seconds=task.time_remaining)} left" if task.time_remaining else ""
            console.print(f"{stage}: {done} of {total}{left}")

    try:
        with bar if console.is_terminal else nullcontext():
            yield show
    except KeyboardInterrupt:
        console.print("Stopped. Run the same command to carry on.")
        raise


def print_batch(batch: "Batch", folder: Path) -> None:
    from stripscan.batch.summary import agreement_state
    from stripscan.batch.wording import plural

    console, counts = _console(), batch.counts
    reused = f" ({batch.reused:,} done before)" if batch.reused else ""
    verdicts = f"{counts['ok']:,} ok, {counts['review']:,} to review, {counts['refused']:,} refused"
    console.print(f"{plural(counts.total(), 'recording')}{reused}: {verdicts}", style="bold")
    outcomes = ((item.job.name, item.outcome()) for item in batch.results.items())
    refusals = (f"{name}: {outcome.reason}" for name, outcome in outcomes if outcome.status == "refused")
    for line in islice(refusals, NAMES_SHOWN):
        _say(_console(stderr=True), f"refused: {line}")
    if skipped := batch.results.skipped():
        _say(console, f"Neither scans nor signals: {_some(skipped)}")
    _say(console, f"Results: {folder / 'index.html'} and {folder / 'summary.csv'}")
    if counts["review"] or counts["refused"]:
        _say(console, f"To check and correct them: stripscan view {shlex.quote(str(folder))}")
    if batch.agreement:
        console.print()
        print_agreement(batch.agreement, folder)
    elif agreement_state(batch.results) == "outdated":
        console.print("The agreement report in this folder is of earlier results; remake it with --reads.")


def print_agreement(report: dict[str, Any], folder: Path) -> None:
    from stripscan.batch import wording

    console = _console()
    console.print(wording.overview(report))
    for table in (*wording.method_tables(report), *wording.confusion_tables(report), *wording.reader_tables(report)):
        _print_table(console, table)
    console.print()
    for name, title in wording.LEFT_OUT.items():
        if report[name]:
            _say(console, f"{title}: {_some([wording.place(entry) for entry in report[name]])}")
    if report["ignored_columns"]:
        _say(console, f"Unused columns of the reads: {_some(report['ignored_columns'])}")
    _say(console, f"Plots and the worst disagreements: {folder / 'agreement.html'}")


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = LOG_WIDTH
    return console


def _printable(console: "Console", text: str) -> str:
    """A file's name may hold control characters, or ones that the terminal cannot encode."""
    text = "".join(character if character.isprintable() else "?" for character in text)
    return text.encode(console.encoding, "replace").decode(console.encoding)


def _say(console: "Console", line: str) -> None:
    console.print(_printable(console, line), soft_wrap=True)


def _some(names: list[str]) -> str:
    return f"{len(names):,} ({'; '.join(names[:NAMES_SHOWN])}{'; ...' if names[NAMES_SHOWN:] else ''})"


def _print_table(console: "Console", table: "TextTable") -> None:
    from rich import box
    from rich.table import Table

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate([table.title, *table.header[1:]]):
        grid.add_column(_printable(console, heading), justify="right" if place else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(_printable(console, cell) for cell in row))
    console.print()
    console.print(grid)
