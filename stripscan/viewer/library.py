"""What was opened: the list of recordings, and where the edits to each are kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, readable
from stripscan.batch.discover import discover
from stripscan.batch.jobs import Job, Options
from stripscan.batch.parts import part_name
from stripscan.batch.process import read_job
from stripscan.batch.results import STATUSES, Item, is_results, open_results
from stripscan.pages import load_pages
from stripscan.reading import is_signal_file
from stripscan.viewer.study import Study, is_study


@dataclass(frozen=True)
class Entry:
    """One recording. Its edits are named after `stem`.

    The fields from `status` on are a batch's. `stopped_worker` says that it crashed or hung one, as it would the
    viewer, and `doubts` are the codes of the warnings that call for review.
    """

    name: str
    inputs: tuple[Path, ...]
    stem: Path
    options: Options
    status: str = "pending"
    reason: str = ""
    stopped_worker: bool = False
    doubts: tuple[str, ...] = ()
    paper_key: str | None = None

    @property
    def is_scan(self) -> bool:
        return not is_signal_file(self.inputs[0])

    @property
    def job(self) -> Job:
        return Job(self.name, self.inputs, self.options)

    def part(self, number: int) -> "Entry":
        """One of the several recordings on its sheet, named as a batch would name it."""
        options = replace(self.options, part=number, start_time=self.options.start_time if number == 1 else None)
        return Entry(part_name(self.name, number), self.inputs, Path(part_name(str(self.stem), number)), options)


@dataclass(frozen=True)
class Library:
    entries: tuple[Entry, ...]
    study: Study | None = None


def open_library(
    paths: Sequence[AnyPath], options: Options, *, edits_folder: Path | None = None, join: bool = False
) -> Library:
    """Files, folders and patterns, or one study or batch result. With `join`, the files are pages of one recording."""
    if any(is_results(path) or is_study(path) for path in paths):
        if len(paths) > 1 or edits_folder or join:
            raise UsageError("a batch result keeps its own edits; name it alone, without --output or --join")
        if options != Options():
            raise UsageError("a batch result keeps the options of its batch; correct a scan in the viewer instead")
        return of_study(Study.at(paths[0]) if is_study(paths[0]) else Study.of_batch(open_results(paths[0])))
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
    elif options.toco_file:
        raise UsageError("a file of contractions goes with one recording; name that one alone")
    return Library(entries)


def _check_opens(entry: Entry) -> None:
    """A lone file that the viewer could neither show nor mend is refused before a browser is started for it."""
    if entry.is_scan:
        next(load_pages(entry.inputs))
    else:
        read_job(entry.job, None)


def of_study(study: Study) -> Library:
    """Those that need a person come first. They are read as the batch read them, so that both show the same."""
    order: Sequence[str] = STATUSES
    entries = map(_entry, study.results.items() if study.has_results else ())
    return Library(tuple(sorted(entries, key=lambda entry: order.index(entry.status))), study)


def _entry(item: Item) -> Entry:
    job, outcome = item.job, item.outcome()
    return Entry(
        job.name,
        job.inputs,
        item.stem,
        job.options,
        outcome.status,
        outcome.reason,
        stopped_worker=outcome.status == "refused" and outcome.digest is None,
        doubts=tuple(outcome.figures.get("doubts", ())),
        paper_key=outcome.figures.get("paper_key"),
    )
