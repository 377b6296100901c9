"""What was opened: the list of recordings, and where the edits to each are kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import fhrcore
from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, readable
from stripscan.batch.discover import discover
from stripscan.batch.results import STATUSES, Options, Results, is_results, open_results
from stripscan.pages import load_pages
from stripscan.reading import is_signal_file


@dataclass(frozen=True)
class Entry:
    """One recording. Its edits are named after `stem`.

    `status` and `reason` are a batch's, and `stopped_worker` says that it crashed or hung one, as it would the viewer.
    """

    name: str
    inputs: tuple[Path, ...]
    stem: Path
    options: Options
    status: str = "pending"
    reason: str = ""
    stopped_worker: bool = False

    @property
    def is_scan(self) -> bool:
        return not is_signal_file(self.inputs[0])


@dataclass(frozen=True)
class Library:
    entries: tuple[Entry, ...]
    results: Results | None = None


def open_library(
    paths: Sequence[AnyPath], options: Options, *, edits_folder: Path | None = None, join: bool = False
) -> Library:
    """Files, folders and patterns, or the results of one batch. With `join`, the files are pages of one recording."""
    if any(map(is_results, paths)):
        if len(paths) > 1 or edits_folder or join:
            raise UsageError("a batch result keeps its own edits; name it alone, without --output or --join")
        return _of_batch(open_results(paths[0]), options)
    if join:
        pages = tuple(readable(path).absolute() for path in paths)
        if any(map(is_signal_file, pages)):
            raise UsageError("only scans can be joined; leave out --join to step through signal files")
        return Library((Entry(pages[0].name, pages, (edits_folder or pages[0].parent) / pages[0].name, options),))
    archive = discover(paths, output=Path())
    home = edits_folder or archive.root
    entries = tuple(Entry(name, (archive.root / name,), home / name, options) for name in archive.names)
    if len(entries) == 1:
        _check_opens(entries[0])
    return Library(entries)


def _check_opens(entry: Entry) -> None:
    """A lone file that the viewer could neither show nor mend is refused before a browser is started for it."""
    if entry.is_scan:
        next(load_pages(entry.inputs))
    else:
        fhrcore.read(entry.inputs[0])


def _of_batch(results: Results, options: Options) -> Library:
    """Those that need a person come first. They are read as the batch read them, so that both show the same."""
    if options != Options():
        raise UsageError("a batch result keeps the options of its batch; correct a scan in the viewer instead")
    entries = []
    for item in results.items():
        job, outcome = item.job, item.outcome()
        stopped = outcome.status == "refused" and outcome.digest is None
        entries.append(Entry(job.name, job.inputs, item.stem, job.options, outcome.status, outcome.reason, stopped))
    order: Sequence[str] = STATUSES
    entries.sort(key=lambda entry: order.index(entry.status))
    return Library(tuple(entries), results)
