"""From what was found, the options and a manifest to a job for each recording."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fhrcore.agreement.names import Known
from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, protect_inputs
from fhrcore.formats.choices import check_choices
from fhrcore.guidelines import get_guideline
from fhrcore.methods import get_method
from fhrcore.preprocess import HEART_CHANNELS
from stripscan.batch.discover import Archive
from stripscan.batch.jobs import Job, Options
from stripscan.batch.manifest import Entry, overridden
from stripscan.batch.parts import part_name
from stripscan.batch.results import Item, Results
from stripscan.calibration.given import check_paper
from stripscan.inputs import is_signal_file


def checked(options: Options) -> Options:
    """With the defaults named, so that spelling one out redoes nothing. A slip is refused now, not once a file."""
    check_paper(options.speed_cm_min, options.bpm_range)
    check_choices(options.sample_rate_hz, options.columns)
    if options.channel not in (None, *HEART_CHANNELS):
        raise UsageError(f"there is no channel {options.channel!r}; choose from {', '.join(HEART_CHANNELS)}")
    return replace(options, method=get_method(options.method).name, guideline=get_guideline(options.guideline).name)


def plan_jobs(archive: Archive, options: Options, entries: Sequence[Entry]) -> Iterator[Job]:
    """A file that the manifest makes a later page, or the contractions of another, is no recording of its own."""
    by_first_page = defaultdict(list)
    for entry in entries:
        by_first_page[entry.pages[0]].append(entry)
    spoken_for = {name for entry in entries for name in (*entry.pages, entry.toco)}
    for name in archive.names:
        for entry in by_first_page[name] if name in spoken_for else [Entry((name,), Options(), None)]:
            own = _applicable(overridden(options, entry.options), archive.root / name)
            pages = tuple(archive.root / page for page in entry.pages)
            yield Job(part_name(name, own.part), pages, own, entry.group)


def _applicable(options: Options, path: Path) -> Options:
    """Without the options for the other kind of file, so that changing those redoes nothing."""
    for_scans = replace(options, sample_rate_hz=None, columns=None)
    for_signals = replace(options, speed_cm_min=None, bpm_range=None, part=None)
    if for_scans == for_signals:  # which spares opening the file
        return options
    return for_signals if is_signal_file(path) else for_scans


def known_names(jobs: Iterable[Job]) -> list[Known]:
    """A read may name a recording by any of its pages, or by its name in the manifest."""
    known = []
    for job in jobs:
        root = job.archive
        known += [Known(job.name, page.relative_to(root).as_posix(), root.name) for page in job.inputs]
        if job.options.part:
            known.append(Known(job.name, job.name, root.name))
        if job.group:
            known.append(Known(job.name, job.group, root.name))
    return known


def keep_apart(archive: Archive, results: Results, tables: Iterable[AnyPath]) -> None:
    """Refuse results that would overwrite an input, or be taken for inputs by the next run."""
    # A results folder within a searched one is known and passed over.
    searched = {folder.resolve() for folder in archive.searched} - set(results.folder.parents)
    reports = list(results.reports.values())
    protect_inputs(tables, reports)
    inputs = {str((archive.root / name).resolve()) for name in archive.names}
    for name in archive.names:
        outputs = Item(results.folder, Job(name, ())).outputs
        if not searched.isdisjoint(outputs["signal"].parents):
            raise UsageError("the results would be mixed with the inputs; give -o a folder of its own", results.folder)
        _refuse_among(outputs.values(), inputs)
    _refuse_among(reports, inputs)


def _refuse_among(outputs: Iterable[Path], inputs: set[str]) -> None:
    for output in outputs:
        if str(output) in inputs:
            raise UsageError("this is an input and would be overwritten; give -o a folder of its own", output)
