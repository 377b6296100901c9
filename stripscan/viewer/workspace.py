"""What was opened, as numbered items, and the work of keeping its study up to date."""

import logging
import os
import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from fhrcore.errors import InputError
from fhrcore.evaluation import load_reference
from fhrcore.guidelines import get_guideline
from fhrcore.methods import get_method
from stripscan.batch import freshness
from stripscan.batch.discover import discover
from stripscan.batch.jobs import Options
from stripscan.batch.parts import split
from stripscan.batch.workers import Progress
from stripscan.corrections_file import path_for
from stripscan.viewer.background import Background
from stripscan.viewer.items import Item, Opened
from stripscan.viewer.library import Library, of_study
from stripscan.viewer.study import Study

KEPT_RECORDINGS = 3
# A batch's results are remade once the corrections pause, since each would otherwise cost two readings.
UPDATE_DELAY_S = 3.0

log = logging.getLogger(__name__)


class Workspace:
    """`methods` are those shown at first, and `reference` is a file or folder of experts' analyses.

    An item keeps its number for as long as the server runs, since a page that is open edits it by that number.
    """

    def __init__(
        self, library: Library, methods: Sequence[str] = (), guideline: str | None = None, reference: Path | None = None
    ) -> None:
        self.study = library.study
        self.items = [Item(entry) for entry in library.entries]
        options = library.entries[0].options if library.entries else Options()
        self.methods = list(dict.fromkeys(get_method(name).name for name in methods or [options.method or ""]))
        self._guideline = guideline and get_guideline(guideline).name
        self.reference = load_reference(reference) if reference else None
        self.background = Background()
        self.left_out_of_data_set: dict[str, str] = {}
        self.has_unread_scans = bool(self.study and self._finds_unread_scans(self.study))
        self.scan_file_count = len(self.study.scan_files()) if self.study else 0
        self._recent: list[Item] = []
        self._outdated = set(_corrected_since(self.study)) if self.study else set()
        self._updating: set[str] = set()
        self._timer: threading.Timer | None = None
        self.update_results()

    @property
    def guideline(self) -> str:
        return self._guideline or (self.study.guideline if self.study else get_guideline().name)

    @property
    def is_behind(self) -> bool:
        """Whether the study's results lack scans or corrections."""
        return self.has_unread_scans or bool(self._outdated) or any(it.verdict[0] == "pending" for it in self.items)

    @cached_property
    def result_files(self) -> set[Path]:
        """Every page, table, signal and picture that the study's results may have."""
        assert self.study
        results = self.study.results
        items = results.items() if self.study.has_results else ()
        return {*results.reports.values(), *(path for item in items for path in item.outputs.values())}

    def open(self, item: Item, *, afresh: bool = False) -> Opened:
        self.keep(item)
        return item.opened(afresh=afresh)

    def keep(self, item: Item) -> Item:
        """Only the last few stay in memory, since a scan's pictures are large."""
        self._recent = [item, *(other for other in self._recent if other is not item)]
        for other in self._recent[KEPT_RECORDINGS:]:
            other.forget()
        del self._recent[KEPT_RECORDINGS:]
        return item

    def note_correction(self, item: Item) -> None:
        if item.is_waiting and item.corrections.read().accepted:
            item.verdict = "accepted", ""
        if self.study:
            self._outdated.add(item.entry.name)
            self._cancel_timer()
            self._timer = threading.Timer(UPDATE_DELAY_S, self.update_results)
            self._timer.daemon = True
            self._timer.start()

    def update_results(self) -> None:
        """Start remaking the results of the scans that were corrected."""
        self._cancel_timer()
        if self._outdated:
            self.background.ask("update", self._update)

    def hurry(self) -> None:
        """Do not wait for the corrections to pause."""
        if self._timer:
            self.update_results()

    def read_scans(self) -> None:
        """Start reading all that has no results yet."""
        if self.study and self.study.scans:
            self.background.ask("read", self._read)
        else:
            due = (item for item in self.items if item.verdict[0] == "pending" or item.entry.stopped_worker)
            self._outdated.update(item.entry.name for item in due)
        self.update_results()

    def separate(self, item: Item, count: int) -> list[int]:
        """Take a sheet as so many recordings, or with 1 as one again. Gives their numbers."""
        parts = [item.entry.part(number) for number in range(1, count + 1)] if count > 1 else [item.entry]
        if self.study:
            self.update_results()
            self.background.wait()
            self._outdated.update(split(self.study.results, item.entry.name, count))
            self.follow_results()
            self.update_results()
        else:
            item.verdict = "gone", ""
            self.items += map(Item, parts)
        names = {part.name for part in parts}
        return [number for number, each in enumerate(self.items) if each.entry.name in names]

    def follow_results(self) -> None:
        """Bring the list into line with the study's results."""
        assert self.study
        entries = {entry.name: entry for entry in of_study(self.study).entries}
        stale = self._outdated | self._updating
        for item in self.items:
            if (entry := entries.pop(item.entry.name, None)) is None:
                item.verdict = "gone", ""
            elif entry.name not in stale or {entry.status, item.verdict[0]} & {"unusable", "gone"}:
                item.follow(entry)
        self.items += map(Item, entries.values())
        vars(self).pop("result_files", None)

    def close(self) -> None:
        """Give up long work, which can be taken up again, and finish what the results are owed for corrections."""
        self._cancel_timer()
        self.background.stop()
        self.background.wait()
        self.update_results()
        self.background.wait()
        if error := self.background.failures.get("update"):
            log.warning("The corrections are saved, and count from the next batch on (%s)", error)

    def _cancel_timer(self) -> None:
        timer, self._timer = self._timer, None
        if timer:
            timer.cancel()

    def _read(self, progress: Progress) -> None:
        assert self.study
        self.has_unread_scans = False
        try:
            self.study.read_scans(progress)
        except BaseException:
            self.has_unread_scans = True
            raise
        finally:
            self.follow_results()

    def _update(self, progress: Progress) -> None:
        assert self.study
        names = self._updating = {self._outdated.pop() for _ in range(len(self._outdated))}
        try:
            self.study.update(names, progress)
        except BaseException:
            self._outdated.update(names)
            raise
        finally:
            self._updating = set()
            self.follow_results()

    def _finds_unread_scans(self, study: Study) -> bool:
        try:
            names = discover([study.scans], study.results.folder).names if study.scans else []
        except InputError:
            return False
        planned = {path for item in self.items for path in (*item.entry.inputs, item.entry.job.toco_path)}
        return any(study.scans / name not in planned for name in names if study.scans)


def _corrected_since(study: Study) -> list[str]:
    """The recordings whose corrections are newer than their results, as after a viewer that was killed."""

    def changed_at(path: Path) -> float:
        return path.stat().st_mtime if os.path.isfile(path) else 0  # noqa: PTH113 (the name may be too long)

    return [
        item.job.name
        for item in (study.results.items() if study.has_results else ())
        if changed_at(path_for(item.stem)) > changed_at(item.outcome_path)
        and item.job.inputs[0].exists()
        and not freshness.is_current(item)
    ]
