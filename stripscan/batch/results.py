"""The layout of a batch's folder, and reading it back. docs/maintainers/batch-state.md gives the form of each file."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, Literal

from fhrcore.errors import InputError
from fhrcore.files import AnyPath, atomic
from stripscan.batch.jobs import Job, stored_archive
from stripscan.batch.jobs import Options as Options
from stripscan.batch.location import directions, find_archive

SCHEMA = 1
STATE_FOLDER = "_batch"
# File systems allow 255 bytes, and the longest suffix must still fit.
MAX_NAME_BYTES = 220
OUTPUT_SUFFIXES = {
    "signal": ".fhr",
    "signal_with_mother": ".fhrm",
    "analysis": ".analysis.json",
    "overlay": ".overlay.jpg",
    "report": ".report.html",
}
OUTPUT_KINDS = (*OUTPUT_SUFFIXES, "thumbnail")

Status = Literal["ok", "review", "refused", "pending", "unusable"]
STATUSES: tuple[Status, ...] = ("refused", "review", "pending", "ok", "unusable")  # the most urgent first


@dataclass(frozen=True)
class Outcome:
    """What became of a job. `figures` hold its cells of summary.csv, and `output_bytes` the sizes of its files.

    `digest` covers all that the result depends on, and `stamp` does so without opening the inputs. Both are None
    after a failure that may not happen again.
    """

    status: Status = "pending"
    reason: str = ""
    figures: dict[str, Any] = field(default_factory=dict)
    output_bytes: dict[str, int] = field(default_factory=dict)
    digest: str | None = None
    stamp: str | None = None

    def to_json(self) -> str:
        return json.dumps({"schema": SCHEMA, **asdict(self)})


@dataclass(frozen=True)
class Item:
    """A job in its folder."""

    folder: Path
    job: Job

    @cached_property
    def stem(self) -> Path:
        """The results' path without their suffixes, such as `results/2019/scan.jpg`. Corrections go by it too."""
        path = self.folder / self.job.name
        if len(name := os.fsencode(path.name)) <= MAX_NAME_BYTES:
            return path
        return path.with_name(f"{name[: MAX_NAME_BYTES - 40].decode(errors='ignore')}-{self.key}")

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(os.fsencode(self.job.name)).hexdigest()[:24]

    @cached_property
    def outputs(self) -> dict[str, Path]:
        """Where each kind of result goes. The outcome says which of them exist."""
        return {kind: self.folder / self.within_folder(kind) for kind in OUTPUT_KINDS}

    def within_folder(self, kind: str) -> str:
        """The path of one kind of result from the batch's folder, with forward slashes."""
        if kind == "thumbnail":
            return f"{STATE_FOLDER}/thumbnails/{self.key}.jpg"
        folders, slash, _ = self.job.name.rpartition("/")
        return f"{folders}{slash}{self.stem.name}{OUTPUT_SUFFIXES[kind]}"

    @property
    def fullest_signal(self) -> Path:
        """A .fhr file has no channel for the mother's heart, so a recording that has one is also kept as .fhrm."""
        kind = "signal_with_mother"
        return self.outputs[kind if kind in self.outcome().output_bytes else "signal"]

    @property
    def outcome_path(self) -> Path:
        return self.folder / STATE_FOLDER / "outcomes" / f"{self.key}.json"

    @property
    def measurements_path(self) -> Path:
        return self.folder / STATE_FOLDER / "measurements" / f"{self.key}.json"

    @property
    def unusable_path(self) -> Path:
        return Path(f"{self.stem}.unusable.json")

    def outcome(self) -> Outcome:
        """The stored outcome, unless a person has marked the recording as unusable. Their note is then the reason."""
        outcome = self._stored_outcome()
        mark = self.unusable_mark()
        return outcome if mark is None else replace(outcome, status="unusable", reason=mark["note"], figures={})

    def unusable_mark(self) -> dict[str, Any] | None:
        """A mark that is damaged has lost its note, and still stands."""
        if not os.path.isfile(path := self.unusable_path):  # noqa: PTH113 (Path.is_file raises on too long a name)
            return None
        try:
            stored = json.loads(path.read_bytes())
            return stored | {"note": str(stored["note"])}
        except (OSError, ValueError, KeyError, TypeError):
            return {"note": ""}

    def _stored_outcome(self) -> Outcome:
        """One that is absent, damaged or of another schema is `pending`, and will be redone."""
        try:
            stored = json.loads(self.outcome_path.read_bytes())
            schema = stored.pop("schema")
            outcome = Outcome(**stored)
            known = outcome.status in STATUSES and outcome.output_bytes.keys() <= set(OUTPUT_KINDS)
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return Outcome()
        return outcome if schema == SCHEMA and known else Outcome()


@dataclass(frozen=True)
class Results:
    """A batch's folder. Nothing is held in memory: each call reads what is on disk now."""

    folder: Path

    @property
    def state(self) -> Path:
        return self.folder / STATE_FOLDER

    @property
    def plan_path(self) -> Path:
        return self.state / "plan.jsonl"

    @property
    def scratch(self) -> Path:
        return self.state / "scratch"

    @property
    def archive(self) -> Path:
        """The folder that holds the inputs, or that held them if it cannot be found."""
        return next(self.items()).job.archive

    @property
    def reports(self) -> dict[str, Path]:
        names = ("summary.csv", "index.html", "agreement.json", "agreement.html", "agreement.csv")
        return {name: self.folder / name for name in names}

    def items(self) -> Iterator[Item]:
        """The recordings of the latest run, by name."""
        with self._reading_plan() as (header, lines):
            jobs = map(json.loads, lines)
            if (first := next(jobs, None)) is None:
                return
            known_by = header.get("archive") or {"way": None, "landmarks": {first["name"]: None}}
            archive = find_archive(self.folder, stored_archive(first), known_by["way"], known_by["landmarks"])
            for job in chain([first], jobs):
                yield Item(self.folder, Job.from_dict(job, archive))

    def item(self, name: str) -> Item:
        for item in self.items():
            if item.job.name == name:
                return item
        raise InputError(f"this batch has no {name!r}; see summary.csv for the names", self.folder)

    def review_queue(self) -> list[Item]:
        """The recordings that need a person: refused ones, then those to review."""
        statuses = [(item.outcome().status, item) for item in self.items()]
        return [item for wanted in ("refused", "review") for status, item in statuses if status == wanted]

    def skipped(self) -> list[str]:
        """The files in the batch's folders that are neither scans nor signals."""
        with self._reading_plan() as (header, _):
            return list(header["skipped"])

    def save_plan(self, jobs: Iterable[Job], skipped: list[str]) -> None:
        jobs = list(jobs)
        archive = directions(self.folder, jobs[0].archive, [job.inputs[0] for job in jobs])
        with atomic(self.plan_path) as scratch, scratch.open("w", encoding="ascii") as file:
            print(json.dumps({"schema": SCHEMA, "skipped": skipped, "archive": archive}), file=file)
            file.writelines(json.dumps(job.to_dict()) + "\n" for job in jobs)

    @contextmanager
    def _reading_plan(self) -> Iterator[tuple[dict[str, Any], Iterator[bytes]]]:
        try:
            with self.plan_path.open("rb") as file:
                header = json.loads(file.readline())
                if header["schema"] != SCHEMA:
                    raise InputError("these results come from a newer version; update stripscan", self.folder)
                yield header, file
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError("this list is damaged; run the batch again to remake it", self.plan_path) from error


def is_results(folder: AnyPath) -> bool:
    return os.path.isfile(Results(Path(folder)).plan_path)  # noqa: PTH113 (Path.is_file raises where access is denied)


def open_results(folder: AnyPath) -> Results:
    """The results that `stripscan batch` wrote to a folder."""
    if not is_results(folder):
        raise InputError("these are not the results of a batch; name the folder that was given to -o", folder)
    return Results(Path(folder).resolve())
