"""A whole batch: plan it, do what is not yet done, and report."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any

from fhrcore.agreement.names import Known
from fhrcore.agreement.reads import load_reads
from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, protect_inputs
from fhrcore.guidelines import get_guideline
from fhrcore.methods import get_method
from stripscan.batch import freshness, summary
from stripscan.batch.agreement import write_agreement
from stripscan.batch.cluster import cluster_pool
from stripscan.batch.discover import discover
from stripscan.batch.manifest import Entry, load_manifest
from stripscan.batch.plan import checked, keep_apart, known_names, plan_jobs
from stripscan.batch.process import process
from stripscan.batch.results import SCHEMA, Item, Options, Outcome, Results, Status, open_results
from stripscan.batch.store import exclusive, record_failure
from stripscan.batch.workers import Failure, Pool, Progress, local_pool, with_progress

DEFAULT_TIMEOUT_S = 600.0


@dataclass(frozen=True)
class Batch:
    """How a run ended. `reused` results were there already. `agreement` is what agreement.json holds."""

    results: Results
    counts: Counter[Status]
    reused: int
    agreement: dict[str, Any] | None
    ignored_manifest_columns: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        counts = {status: self.counts[status] for status in ("ok", "review", "refused")}
        return {"schema": SCHEMA, **counts, "reused": self.reused, "agreement": self.agreement}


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
) -> Batch:
    """Read every recording in these folders, files and patterns into `folder`, carrying on from any earlier run.

    With `reads`, also report the agreement of `options.method`, of `other_methods` and of row-histogram.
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
    loaded = load_reads(reads, known_names(plan_jobs(archive, options, entries))) if reads else None
    with workers as pool, exclusive(results):
        results.save_plan(plan_jobs(archive, options, entries), archive.skipped)
        reused = _process_all(results, pool, progress)
        summary.write_summary(results)
        agreement = write_agreement(results, loaded, other_methods, None, pool, progress) if loaded else None
        summary.write_index(results)
        return Batch(results, summary.count_statuses(results), reused, agreement, ignored)


def report_agreement(
    folder: AnyPath,
    reads: AnyPath | Sequence[AnyPath],
    *,
    other_methods: Sequence[str] = (),
    guideline: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = DEFAULT_TIMEOUT_S,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Remake the agreement report from a batch's results alone, and give what agreement.json holds."""
    other_methods = [get_method(name).name for name in other_methods]
    guideline = guideline and get_guideline(guideline).name
    workers = _pool(jobs, scheduler, timeout_s)
    results = open_results(folder)
    protect_inputs(_listed(reads), results.reports.values())
    loaded = load_reads(_listed(reads), known_names(item.job for item in results.items()))
    with workers as pool, exclusive(results):
        agreement = write_agreement(results, loaded, other_methods, guideline, pool, progress)
        summary.write_index(results)
        return agreement


def redo(results: Results, name: str) -> Outcome:
    """Read one recording again in this process, as after a correction, and bring the summary and index up to date."""
    with exclusive(results):
        item = results.item(name)
        outcome = _settled(item, process(item, freshness.product_version()))
        summary.write_summary(results)
        summary.write_index(results)
        return outcome


def _listed(paths: AnyPath | Sequence[AnyPath]) -> list[AnyPath]:
    return list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]


def _pool(jobs: int | None, scheduler: str | None, timeout_s: float) -> AbstractContextManager[Pool]:
    if jobs is not None and (scheduler or jobs < 1):
        raise UsageError("--jobs is 1 or more, and is for this computer only; a cluster sets its own number of workers")
    if not timeout_s > 0:
        raise UsageError(f"a --timeout of {timeout_s:g} leaves no time; give the seconds that one file may take")
    return cluster_pool(scheduler, timeout_s) if scheduler else local_pool(jobs, timeout_s)


def _process_all(results: Results, pool: Pool, progress: Progress | None) -> int:
    """Do the recordings whose results are missing or outdated, and count the others."""
    due = [not freshness.is_current(item) for item in results.items()]
    work = partial(process, version=freshness.product_version())
    for item, answer in with_progress(pool.run(work, compress(results.items(), due)), "Reading", sum(due), progress):
        _settled(item, answer)
    return due.count(False)


def _settled(item: Item, answer: Outcome | Failure) -> Outcome:
    return record_failure(item, answer.reason) if isinstance(answer, Failure) else answer
