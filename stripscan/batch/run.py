"""A whole batch: plan it, do what is not yet done, and report."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from fhrcore.agreement.names import Known
from fhrcore.agreement.reads import load_reads
from fhrcore.errors import InputError, OutputError, UsageError
from fhrcore.files import AnyPath, protect_inputs
from fhrcore.guidelines import get_guideline
from fhrcore.methods import get_method
from stripscan.batch import freshness
from stripscan.batch.agreement.report import write_agreement
from stripscan.batch.blind_reads import with_blind_reads
from stripscan.batch.cluster import cluster_pool
from stripscan.batch.discover import discover
from stripscan.batch.jobs import Options
from stripscan.batch.manifest import Entry, load_manifest
from stripscan.batch.overview import write_overview
from stripscan.batch.parts import split_as_found, with_parts
from stripscan.batch.plan import checked, keep_apart, known_names, plan_jobs
from stripscan.batch.process import process
from stripscan.batch.results import SCHEMA, Item, Outcome, Results, Status, open_results
from stripscan.batch.store import exclusive, record_failure
from stripscan.batch.workers import Failure, Pool, Progress, local_pool, with_progress

DEFAULT_TIMEOUT_S = 600.0


@dataclass(frozen=True)
class Batch:
    """How a run ended. `reused` results were there already. `agreement` is what agreement.json holds.

    `refusals` gives the reason for each refused recording, and `unwritten` names each report that could not be
    written, such as a summary that is open in Excel, with the cause.
    """

    results: Results
    counts: Counter[Status]
    reused: int
    agreement: dict[str, Any] | None
    ignored_manifest_columns: tuple[str, ...]
    refusals: dict[str, str] = field(default_factory=dict)
    unwritten: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        counts = {status: self.counts[status] for status in ("ok", "review", "refused", "unusable")}
        rest = {"reused": self.reused, "agreement": self.agreement, "unwritten": list(self.unwritten)}
        return {"schema": SCHEMA, **counts, **rest}


def run_batch(
    paths: AnyPath | Sequence[AnyPath],
    folder: AnyPath,
    options: Options | None = None,
    *,
    manifest: AnyPath | None = None,
    reads: AnyPath | Sequence[AnyPath] = (),
    other_methods: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    progress: Progress | None = None,
    separate: bool = False,
) -> Batch:
    """Read every recording in these folders, files and patterns into `folder`, carrying on from any earlier run.

    With `reads`, also report the agreement of `options.method`, of `other_methods` and of row-histogram.
    With `separate`, the several recordings on a sheet are each taken as a recording of their own.
    """
    options, reads = checked(options or Options()), _listed(reads)
    other_methods = [get_method(name).name for name in other_methods]
    if other_methods and not reads:
        raise UsageError("further methods are only compared with reads; add --reads, or give one --method")
    workers = _pool(jobs, scheduler, timeout_s)
    results = Results(Path(folder).resolve())
    tables = [*reads, *([manifest] if manifest else [])]
    archive = discover(_listed(paths), results.folder, leave_out=tables)
    keep_apart(archive, results, tables)
    entries: list[Entry] = []
    ignored: tuple[str, ...] = ()
    if manifest:
        entries, ignored = load_manifest(manifest, [Known(name, name, archive.root.name) for name in archive.names])
    # Before the night's work, so that a slip in the reads is not found in the morning.
    planned = list(with_parts(results, plan_jobs(archive, options, entries)))
    loaded = load_reads(reads, known_names(planned)) if reads else None
    with workers as pool, exclusive(results):
        results.save_plan(planned, archive.skipped)
        reused, failed = _process_all(list(results.items()), pool, progress)
        if parts := split_as_found(results, every_sheet=separate):
            failed |= _process_all(parts, pool, progress)[1]
            loaded = loaded and load_reads(reads, known_names(item.job for item in results.items()))
        if not loaded:
            return _finished(results, reused, failed, None, ignored)
        # The figures are there to use even if the comparison is interrupted.
        write_overview(results, failed)
        agreement = write_agreement(results, with_blind_reads(results, loaded), other_methods, None, pool, progress)
        return _finished(results, reused, failed, agreement, ignored)


def update_results(
    folder: AnyPath,
    names: Collection[str] | None = None,
    *,
    jobs: int | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    progress: Progress | None = None,
) -> Batch:
    """Read again those recordings of a batch, or those among `names`, whose results are missing or outdated.

    A recording whose input cannot be found keeps its results.
    """
    results = open_results(folder)
    with _pool(jobs, None, timeout_s) as pool, exclusive(results):
        items = [item for item in results.items() if names is None or item.job.name in names]
        reused, failed = _process_all([item for item in items if _can_be_redone(item)], pool, progress)
        return _finished(results, reused, failed)


def report_agreement(
    folder: AnyPath,
    reads: AnyPath | Sequence[AnyPath] = (),
    *,
    other_methods: Sequence[str] = (),
    guideline: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Remake the agreement report from a batch's results alone, and give what agreement.json holds.

    The blind reads that were made in the viewer always count, beside those in the files `reads`.
    """
    other_methods = [get_method(name).name for name in other_methods]
    guideline = guideline and get_guideline(guideline).name
    workers = _pool(jobs, scheduler, timeout_s)
    results = open_results(folder)
    protect_inputs(_listed(reads), results.reports.values())
    loaded = with_blind_reads(results, load_reads(_listed(reads), known_names(item.job for item in results.items())))
    if not loaded.rows:
        raise UsageError("there are no reads yet; make some by blind reading in the viewer, or give a table of them")
    with workers as pool, exclusive(results):
        agreement = write_agreement(results, loaded, other_methods, guideline, pool, progress)
        unwritten = [*agreement["unwritten"], *write_overview(results).unwritten]
        return agreement | {"unwritten": unwritten}


def redo(results: Results, name: str) -> Outcome:
    """Read one recording again in this process, as after a correction, and bring the summary and index up to date."""
    with exclusive(results):
        item = results.item(name)
        if not _can_be_redone(item):
            raise InputError("this input cannot be found; put the archive back beside its results", item.job.inputs[0])
        answer = process(item, freshness.product_version())
        outcome = record_failure(item, answer.reason) if isinstance(answer, Failure) else answer
        if unwritten := write_overview(results).unwritten:
            raise OutputError(unwritten[0])
        return outcome


def _listed(paths: AnyPath | Sequence[AnyPath]) -> list[AnyPath]:
    return list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]


def _pool(jobs: int | None, scheduler: str | None, timeout_s: float) -> AbstractContextManager[Pool]:
    if jobs is not None and (scheduler or jobs < 1):
        raise UsageError("--jobs is 1 or more, and is for this computer only; a cluster sets its own number of workers")
    if not timeout_s > 0:
        raise UsageError(f"a --timeout of {timeout_s:g} leaves no time; give the seconds that one file may take")
    return cluster_pool(scheduler, timeout_s) if scheduler else local_pool(jobs, timeout_s)


def _can_be_redone(item: Item) -> bool:
    return item.outcome().status == "pending" or all(page.exists() for page in item.job.inputs)


def _process_all(items: Sequence[Item], pool: Pool, progress: Progress | None) -> tuple[int, dict[str, Outcome]]:
    """Do the recordings whose results are missing or outdated. Gives the number of the others, and the failures."""
    due = [item for item in items if not freshness.is_current(item)]
    work = partial(process, version=freshness.product_version())
    failed = {}
    for item, answer in with_progress(pool.run(work, due), "Reading", len(due), progress):
        if isinstance(answer, Failure):
            failed[item.job.name] = record_failure(item, answer.reason)
    return len(items) - len(due), failed


def _finished(
    results: Results,
    reused: int,
    failed: dict[str, Outcome],
    agreement: dict[str, Any] | None = None,
    ignored: tuple[str, ...] = (),
) -> Batch:
    overview = write_overview(results, failed)
    counts = Counter(outcome.status for _, outcome in overview.rows)
    refusals = {item.job.name: outcome.reason for item, outcome in overview.rows if outcome.status == "refused"}
    unwritten = (*overview.unwritten, *(agreement["unwritten"] if agreement else ()))
    return Batch(results, counts, reused, agreement, ignored, refusals, unwritten)
