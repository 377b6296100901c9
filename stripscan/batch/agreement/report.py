"""The agreement report of a batch: agreement.json, and the same as a page and as a table of cases."""

import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from functools import partial
from typing import Any

from fhrcore.agreement.comparison import compare, compare_readers
from fhrcore.agreement.findings import CATEGORIES, CONDITIONS, Findings
from fhrcore.agreement.reads import Read, Reads
from fhrcore.files import write_atomically
from fhrcore.formats.tables import write_table
from fhrcore.guidelines import get_guideline
from fhrcore.methods import get_method
from stripscan.batch.agreement import answer, tables
from stripscan.batch.agreement.cases import (
    Case,
    ReadsByWindow,
    gather_cases,
    group_reads,
    measure_what_is_missing,
    says_something,
    unusable,
)
from stripscan.batch.agreement.plots import baseline_plots
from stripscan.batch.agreement.study import describe_study
from stripscan.batch.freshness import product_version
from stripscan.batch.html import write_page
from stripscan.batch.kept_reads import keep_reads
from stripscan.batch.results import Item, Results
from stripscan.batch.store import write_each
from stripscan.batch.summary import YES_OR_NO, results_digest
from stripscan.batch.workers import Pool, Progress
from stripscan.reading import ROW_HISTOGRAM

SCHEMA = 1
WORST_SHOWN = 12
# Baselines are commonly read to the nearest 5 bpm, so less is no disagreement.
NOTABLE_DIFFERENCE_BPM = 5

Json = dict[str, Any]


def write_agreement(
    results: Results,
    reads: Reads,
    other_methods: Sequence[str],
    guideline: str | None,
    pool: Pool,
    progress: Progress | None,
) -> Json:
    """The batch's own method and the readers' main guideline come first, and their figures also stand at the top."""
    items = list(results.items())
    options = items[0].job.options
    method, default_guideline = get_method(options.method).name, get_guideline(guideline or options.guideline).name
    methods = list(dict.fromkeys([method, *other_methods, ROW_HISTOGRAM]))
    refused = {item.job.name: reason for item in items if (reason := unusable(item))}
    analysed = [item for item in items if item.job.name not in refused]
    grouped = {name: group_reads(its.rows) for name, its in reads.by_guideline(default_guideline).items()}
    guideline = next(iter(grouped))

    def with_reads(name: str) -> list[tuple[Item, ReadsByWindow]]:
        return [(item, grouped[name][item.job.name]) for item in analysed if item.job.name in grouped[name]]

    failures = measure_what_is_missing(with_reads(guideline), methods, pool, progress)
    cases_by_guideline = {name: gather_cases(with_reads(name), methods, name, failures) for name in grouped}
    figures = {name: _figures(cases_by_guideline[name], grouped[name], methods) for name in grouped}
    cases = cases_by_guideline[guideline]
    left_out = _left_out(items, reads.rows, set(grouped[guideline]), refused, cases)
    counts = {
        "recordings": len(items),
        "reads": len(reads.rows),
        "recordings_compared": len(with_reads(guideline)),
        "cases": len(cases),
        "cases_to_review": sum(case.status == "review" for case in cases),
    }
    report = {
        "schema": SCHEMA,
        "results_sha256": results_digest(results),
        "version": product_version(),
        "method": method,
        "guideline": guideline,
        "study": describe_study(analysed, [*filter(says_something, reads.rows)], method),
        "counts": counts | {name: len(entries) for name, entries in left_out.items()},
        **figures[guideline]["methods"][method],
        **figures[guideline],
        "guidelines": figures,
        "worst": _worst(cases, method),
        **left_out,
        "ignored_columns": list(reads.ignored_columns),
        "notes": list(reads.notes),
    }
    plots = {
        name: baseline_plots(_baselines(cases, name), report["methods"][name]["baseline"], name) for name in methods
    }
    report["unwritten"] = write_each(
        partial(_write_cases, results, cases_by_guideline, methods),
        partial(write_page, "agreement.html", results, report=report, plots=plots, answer=answer, tables=tables),
        partial(keep_reads, results, reads, default_guideline),
    )
    # The JSON goes last, because the index takes it as the sign that the whole report is up to date.
    text = json.dumps(report, indent=1, allow_nan=False)
    report["unwritten"] += write_each(partial(write_atomically, results.reports["agreement.json"], text))
    return report


def _figures(cases: Sequence[Case], grouped: dict[str, ReadsByWindow], methods: Sequence[str]) -> Json:
    return {
        "methods": {name: _compare(cases, name) for name in methods},
        "tied": sum("category" in case.tied for case in cases),
        "without_review": _compare([case for case in cases if case.status != "review"], methods[0]),
        "readers": compare_readers([case for windows in grouped.values() for case in windows.values()]),
    }


def _compare(cases: Sequence[Case], method: str) -> Json:
    return compare([(case.reference, case.found[method]) for case in cases])


def _baselines(cases: Sequence[Case], method: str) -> list[tuple[float, float]]:
    pairs = ((case.reference.baseline_bpm, case.found[method].baseline_bpm) for case in cases)
    return [(read, found) for read, found in pairs if read is not None and found is not None]


def _where(case: Case) -> Json:
    return {"file": case.item.job.name, "start_min": case.window_min[0], "end_min": case.window_min[1]}


def _left_out(
    items: Sequence[Item], reads: Sequence[Read], read_names: set[str], refused: dict[str, str], cases: Sequence[Case]
) -> dict[str, list[Json]]:
    """All that is missing from some figure."""

    def row(read: Read) -> Json:
        return {"file": read.file, "source": read.source, "row": read.row}

    marked = {item.job.name for item in items if item.job.name in refused and item.unusable_mark()}
    return {
        "reads_without_scan": [row(read) for read in reads if read.recording is None],
        "empty_reads": [row(read) for read in reads if read.recording is not None and not says_something(read)],
        "scans_without_read": [{"file": item.job.name} for item in items if item.job.name not in read_names],
        "refused_scans": [
            {"file": name, "reason": why, "has_read": name in read_names, "unusable": name in marked}
            for name, why in refused.items()
        ],
        "not_analysed": [_where(case) | {"reasons": case.failures} for case in cases if case.failures],
        "no_consensus": [_where(case) | {"findings": case.tied} for case in cases if case.tied],
        "unclassified": [_where(case) | {"methods": case.unclassified} for case in cases if case.unclassified],
    }


def _worst(cases: Sequence[Case], method: str) -> dict[str, list[Json]]:
    """The largest disagreements of each kind. Of equal ones, something missed comes before a false alarm."""

    def baseline(read: Findings, found: Findings) -> float:
        gap = abs(read.baseline_bpm - found.baseline_bpm) if read.baseline_bpm and found.baseline_bpm else 0
        return gap if gap > NOTABLE_DIFFERENCE_BPM else 0

    def conditions(read: Findings, found: Findings) -> float:
        answers = [(getattr(read, name), getattr(found, name)) for name in CONDITIONS]
        return 2 * answers.count((True, False)) + answers.count((False, True))

    def category(read: Findings, found: Findings) -> float:
        if not (read.category and found.category):
            return 0
        missed_steps = CATEGORIES.index(read.category) - CATEGORIES.index(found.category)
        return 2 * abs(missed_steps) + (missed_steps > 0)

    worst = {}
    for gravity in (baseline, conditions, category):
        graded = [(grade, case) for case in cases if (grade := gravity(case.reference, case.found[method]))]
        graded.sort(key=lambda pair: -pair[0])
        worst[gravity.__name__] = [_disagreement(case, method) for _, case in graded[:WORST_SHOWN]]
    return worst


def _disagreement(case: Case, method: str) -> Json:
    item = case.item
    pictures = {kind: item.within_folder(kind) for kind in ("overlay", "thumbnail")}
    pictures["page"] = item.within_folder("report" if "report" in item.outcome().output_bytes else "overlay")
    findings = {"reference": asdict(case.reference), "found": asdict(case.found[method])}
    return _where(case) | {"status": case.status, **findings, **pictures}


def _write_cases(results: Results, by_guideline: dict[str, list[Case]], methods: Sequence[str]) -> None:
    """The categories of any further guideline follow in columns of their own."""

    def row(number: int, case: Case, *by_others: Case) -> list[object]:
        answers = [said for findings in (case.reference, *case.found.values()) for said in astuple(findings)]
        answers += [findings.category for other in by_others for findings in (other.reference, *other.found.values())]
        cells = [YES_OR_NO[said] if isinstance(said, bool) else said for said in answers]
        return [number, *_where(case).values(), case.status, *cells]

    header = [f"{who}_{finding.name}" for who in ("read", *methods) for finding in fields(Findings)]
    header += [f"{who}_category_{name}" for name in list(by_guideline)[1:] for who in ("read", *methods)]
    write_table(
        results.reports["agreement.csv"],
        ["number", "file", "start_min", "end_min", "status", *header],
        (row(number, *cases) for number, cases in enumerate(zip(*by_guideline.values(), strict=True), 1)),
    )
