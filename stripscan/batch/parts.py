"""Taking the several recordings on one sheet as separate recordings, each named as `sheet.jpg#2`."""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fhrcore.errors import InputError, UsageError
from fhrcore.files import write_atomically
from stripscan.batch.jobs import Job
from stripscan.batch.results import Item, Results
from stripscan.batch.store import exclusive

SCHEMA = 1
MOST_PARTS = 100


def split(results: Results, name: str, count: int) -> list[str]:
    """Take a sheet, named by itself or by a part, as so many recordings, in this batch and later ones. 1 joins them.

    Gives their names. `update_results` then reads them.
    """
    with exclusive(results):
        jobs = [item.job for item in results.items()]
        sheet = next((_sheet_of(job) for job in jobs if name in (job.name, _sheet_of(job).name)), None)
        if sheet is None:
            raise InputError(f"this batch has no {name!r}; see summary.csv for the names", results.folder)
        _replan(results, jobs, {sheet.name: count})
        return [job.name for job in _parts(sheet, count)]


def with_parts(results: Results, jobs: Iterable[Job]) -> Iterator[Job]:
    """Each job, or its parts if it has been split."""
    for job in jobs:
        yield from _parts(job, _count(results, job.name)) if job.options.part is None else [job]


def split_as_found(results: Results, every_sheet: bool) -> list[Item]:
    """Give each sheet that is split, or every sheet, as many parts as were found on it. Gives those to read."""
    items = list(results.items())
    found: dict[str, int] = {}
    for item in items:
        sheet = _sheet_of(item.job).name
        if _count(results, sheet) > 1 or (every_sheet and item.job.options.part is None):
            figures = item.outcome().figures
            # Corrections may hide the other strips, or say that a person took them for one recording.
            if figures.get("corrected") == "no":
                found[sheet] = max(found.get(sheet, 1), figures["recording_count"])
    counts = {sheet: count for sheet, count in found.items() if count != _count(results, sheet)}
    if not counts:
        return []
    _replan(results, [item.job for item in items], counts)
    return [item for item in results.items() if _sheet_of(item.job).name in counts]


def part_name(sheet: str, part: int | None) -> str:
    return sheet if part is None else f"{sheet}#{part}"


def _part_of(sheet: Job, part: int) -> Job:
    """A start that was given is that of the sheet's first recording."""
    options = replace(sheet.options, part=part, start_time=sheet.options.start_time if part == 1 else None)
    return replace(sheet, name=part_name(sheet.name, part), options=options)


def _sheet_of(job: Job) -> Job:
    part = job.options.part
    if part is None:
        return job
    return replace(job, name=job.name.removesuffix(part_name("", part)), options=replace(job.options, part=None))


def _parts(sheet: Job, count: int) -> list[Job]:
    return [sheet] if count == 1 else [_part_of(sheet, part) for part in range(1, count + 1)]


def _replan(results: Results, jobs: list[Job], counts: dict[str, int]) -> None:
    for name, count in counts.items():
        if not 1 <= count <= MOST_PARTS:
            raise UsageError(f"a sheet holds from 1 to {MOST_PARTS} recordings, not {count}")
        write_atomically(_mark_path(results, name), json.dumps({"schema": SCHEMA, "count": count}) + "\n")
    planned: dict[str, list[Job]] = {}
    for job in jobs:
        sheet = _sheet_of(job)
        if sheet.name in counts:
            planned.setdefault(sheet.name, _parts(sheet, counts[sheet.name]))
        else:
            planned[job.name] = [job]
    results.save_plan((job for its_jobs in planned.values() for job in its_jobs), results.skipped())


def _mark_path(results: Results, sheet: str) -> Path:
    return Path(f"{Item(results.folder, Job(sheet, ())).stem}.parts.json")


def _count(results: Results, sheet: str) -> int:
    path = _mark_path(results, sheet)
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on too long a name)
        return 1
    try:
        stored = json.loads(path.read_bytes())
        if stored["schema"] == SCHEMA and stored["count"] in range(1, MOST_PARTS + 1):
            return int(stored["count"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError("this is damaged, or comes from a newer version; delete it, and split the sheet again", path)
