"""A study: scans, their batch's results, and the tables and data sets that go with them, in one folder.

The results of a plain `stripscan batch` serve as a study too, though no scans can be added to them.
"""

import json
import os
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from fhrcore.agreement.names import Known
from fhrcore.agreement.reads import load_reads
from fhrcore.errors import InputError, OutputError
from fhrcore.files import AnyPath, atomic, write_atomically
from fhrcore.guidelines import get_guideline
from stripscan.batch.discover import discover
from stripscan.batch.jobs import Options
from stripscan.batch.manifest import load_manifest
from stripscan.batch.plan import known_names
from stripscan.batch.results import Results, is_results
from stripscan.batch.workers import Progress

SCHEMA = 1
SETTINGS_FILE = "study.json"

TableKind = Literal["reads", "details"]


@dataclass(frozen=True)
class DataSet:
    """A shared data set as one zip file, and the key to its names, which is kept in another folder."""

    number: int
    archive: Path
    key: Path


@dataclass(frozen=True)
class Study:
    """`scans` is None for the results of a plain batch, whose scans lie elsewhere."""

    name: str
    folder: Path
    results: Results
    scans: Path | None = None

    @classmethod
    def at(cls, folder: AnyPath) -> "Study":
        folder = Path(folder).resolve()
        return cls(folder.name, folder, Results(folder / "results"), folder / "scans")

    @classmethod
    def of_batch(cls, results: Results) -> "Study":
        if results.folder.name == "results" and is_study(results.folder.parent):
            return cls.at(results.folder.parent)
        return cls(results.folder.name, results.folder / "_study", results)

    @property
    def has_results(self) -> bool:
        return is_results(self.results.folder)

    @property
    def recording_count(self) -> int:
        try:
            return sum(1 for _ in self.results.items())
        except InputError:
            return 0

    @property
    def changed_at(self) -> float:
        """In seconds since 1970."""
        return (self.results.folder if self.has_results else self.folder).stat().st_mtime

    @property
    def guideline(self) -> str:
        if self.scans is None:
            return get_guideline(next(self.results.items()).job.options.guideline).name
        path = self.folder / SETTINGS_FILE
        try:
            settings = json.loads(path.read_bytes())
            if settings["schema"] != SCHEMA:
                raise InputError("this study comes from a newer version; update stripscan", path)
            return get_guideline(settings["guideline"]).name
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f'it is damaged; make it read {{"schema": {SCHEMA}, "guideline": "figo"}}', path
            ) from error

    def set_guideline(self, name: str | None) -> None:
        settings = {"schema": SCHEMA, "guideline": get_guideline(name).name}
        write_atomically(self.folder / SETTINGS_FILE, json.dumps(settings) + "\n")

    def scan_files(self) -> list[Path]:
        """All that was dropped, be it a recording or not."""
        found = self.scans.rglob("*") if self.scans else ()
        return [path for path in found if not path.name.startswith(".") and not path.is_dir()]

    def read_scans(self, progress: Progress) -> None:
        from stripscan.batch.run import run_batch

        assert self.scans
        manifest = next(iter(self.tables("details")), None)
        options = Options(guideline=self.guideline)
        _check(run_batch(self.scans, self.results.folder, options, manifest=manifest, progress=progress).unwritten)

    def update(self, names: Collection[str], progress: Progress) -> None:
        from stripscan.batch.run import update_results

        _check(update_results(self.results.folder, names, progress=progress).unwritten)

    def tables(self, kind: TableKind) -> list[Path]:
        """The dropped tables of experts' reads, or the one of details, which a batch calls its manifest."""
        return sorted(path for path in (self.folder / kind).glob("*") if not path.name.startswith((".", "~$")))

    def check_tables(self, kind: TableKind, tables: Collection[Path]) -> None:
        """Refuse at once what would stop the next report or reading."""
        if kind == "reads":
            load_reads(list(tables), known_names(item.job for item in self.results.items()))
        elif self.scans is None or len(tables) > 1:
            raise InputError("a study made in the browser takes one table of details; remove any earlier one first")
        else:
            archive = discover([self.scans], self.results.folder)
            [table] = tables
            load_manifest(table, [Known(name, name, archive.root.name) for name in archive.names])

    def report_agreement(self, progress: Progress) -> None:
        from stripscan.batch.run import report_agreement

        _check(report_agreement(self.results.folder, self.tables("reads"), progress=progress)["unwritten"])

    def data_sets(self) -> list[DataSet]:
        numbers = (path.stem.removeprefix("data-set-") for path in (self.folder / "shared").glob("data-set-*.zip"))
        return [self._data_set(number) for number in sorted(int(each) for each in numbers if each.isdecimal())]

    def share(self, progress: Progress) -> dict[str, str]:
        """Make a further data set, and say why any recording is not in it. An earlier one keeps its key."""
        from stripscan.batch.sharing import share

        unused = (each for each in map(self._data_set, count(1)) if not (each.key.exists() or each.archive.exists()))
        made = next(unused)
        draft = made.archive.with_name(f".{made.archive.stem}")
        shutil.rmtree(draft, ignore_errors=True)
        try:
            shared = share(self.results.folder, draft, made.key, reads=self.tables("reads"), progress=progress)
            _zip(draft, made.archive)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return shared.left_out

    def _data_set(self, number: int) -> DataSet:
        return DataSet(
            number, self.folder / "shared" / f"data-set-{number}.zip", self.folder / "keys" / f"key-{number}.csv"
        )


def is_study(folder: AnyPath) -> bool:
    """Other programs have a study.json too, so the folder of scans must be there as well."""
    return os.path.isfile(Path(folder, SETTINGS_FILE)) and os.path.isdir(Path(folder, "scans"))  # noqa: PTH112, PTH113


def _check(unwritten: Sequence[str]) -> None:
    """A table that could not be written, as when it is open in Excel, must not be offered as if it were new."""
    if unwritten:
        raise OutputError(unwritten[0])


def _zip(folder: Path, path: Path) -> None:
    """In the order of their random names and with no dates, which would tell the order of the scans."""
    with atomic(path) as scratch, ZipFile(scratch, "w") as archive:
        for file in sorted(filter(Path.is_file, folder.rglob("*"))):
            member = ZipInfo(file.relative_to(folder).as_posix())
            member.external_attr = 0o644 << 16
            archive.writestr(member, file.read_bytes(), ZIP_DEFLATED)
