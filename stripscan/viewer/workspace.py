"""The work behind the viewer: reading and analysing what was opened, once, and keeping a batch up to date."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fhrcore.errors import InputError, StripscanError
from fhrcore.evaluation import load_reference
from fhrcore.guidelines import get_guideline
from fhrcore.methods import DEFAULT_METHOD, get_method
from stripscan.corrections import Corrections
from stripscan.reading import Reading, Source, interpret, read_input
from stripscan.viewer import pictures
from stripscan.viewer.edits import AnnotationFile, CorrectionsFile
from stripscan.viewer.library import Entry, Library

KEPT_RECORDINGS = 3
# A batch's results are remade once the corrections pause, since each would otherwise cost two readings.
REDO_DELAY_S = 3.0

# Held for all heavy work: PDFium and matplotlib are not safe in threads. Saving an edit never waits for it.
heavy_work = threading.RLock()
log = logging.getLogger(__name__)


@dataclass(eq=False)
class Opened:
    """An entry as it reads under one set of corrections: its `source`, or else its `refusal`."""

    entry: Entry
    corrections: Corrections
    outcome: Source | StripscanError
    readings: dict[tuple[str, str | None], Reading] = field(default_factory=dict)

    @property
    def source(self) -> Source:
        if isinstance(self.outcome, StripscanError):
            raise self.outcome
        return self.outcome

    def reading(self, method: str | None, channel: str | None) -> Reading:
        name = get_method(method or self.entry.options.method).name
        channel = channel or self.entry.options.channel
        with heavy_work:
            if (name, channel) not in self.readings:
                self.readings[name, channel] = interpret(self.source, method=name, channel=channel)
            return self.readings[name, channel]

    def verdict(self) -> tuple[str, str]:
        """The status, and the reason for it."""
        if isinstance(self.outcome, StripscanError):
            return "refused", self.outcome.message
        warnings = self.outcome.scan.warnings if self.outcome.scan else ()
        if reasons := [warning.message for warning in warnings if warning.needs_review]:
            return "review", reasons[0]
        return "accepted" if self.corrections.accepted else "ok", ""


class Item:
    """An entry with its files of edits, and what is known of it so far."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.annotation = AnnotationFile(entry)
        self.corrections = CorrectionsFile(entry)
        self.verdict = entry.status, entry.reason
        self._opened: Opened | None = None

    @cached_property
    def pages(self) -> list[bytes]:
        """The scan's pages as JPEG. There are none if it is no picture."""
        if not self.entry.is_scan or self.entry.stopped_worker:
            return []
        try:
            with heavy_work:
                return pictures.page_previews(self.entry.inputs)
        except InputError:
            return []

    def opened(self, *, afresh: bool) -> Opened:
        """As last read. `afresh` reads it again if it was refused or its corrections have changed since."""
        if self._opened and not afresh:
            return self._opened
        with heavy_work:
            corrections = self.corrections.read()
            known = self._opened
            if not known or known.corrections != corrections or isinstance(known.outcome, StripscanError):
                known = self._opened = Opened(self.entry, corrections, self._read(corrections))
            self.verdict = known.verdict()
            return known

    def forget(self) -> None:
        self._opened = None
        vars(self).pop("pages", None)

    def _read(self, corrections: Corrections) -> Source | StripscanError:
        if self.entry.stopped_worker:
            return InputError(self.entry.reason)
        options = self.entry.options
        try:
            return read_input(
                self.entry.inputs,
                speed_cm_min=options.speed_cm_min,
                bpm_range=options.bpm_range,
                start_time=options.start_time,
                corrections=None if corrections == Corrections() else corrections,
            )
        except StripscanError as error:
            return error.with_traceback(None)


class Workspace:
    """`methods` are those shown at first, and `reference` is a file or folder of experts' analyses."""

    def __init__(
        self, library: Library, methods: Sequence[str] = (), guideline: str | None = None, reference: Path | None = None
    ) -> None:
        self.results = library.results
        self.items = [Item(entry) for entry in library.entries]
        options = library.entries[0].options
        self.methods = list(
            dict.fromkeys(get_method(name).name for name in methods or [options.method or DEFAULT_METHOD])
        )
        self.guideline = get_guideline(guideline or options.guideline).name
        self.reference = load_reference(reference) if reference else None
        self._recent: list[Item] = []
        self._outdated: set[str] = set()
        self._redo_timer: threading.Timer | None = None

    def open(self, item: Item, *, afresh: bool = False) -> Opened:
        """Only the last few stay in memory, since a scan's pictures are large."""
        self._recent = [item, *(other for other in self._recent if other is not item)]
        for other in self._recent[KEPT_RECORDINGS:]:
            other.forget()
        del self._recent[KEPT_RECORDINGS:]
        return item.opened(afresh=afresh)

    def note_correction(self, item: Item) -> None:
        if item.corrections.read().accepted:
            item.verdict = "accepted", ""
        if self.results:
            self._outdated.add(item.entry.name)
            if self._redo_timer:
                self._redo_timer.cancel()
            self._redo_timer = threading.Timer(REDO_DELAY_S, self.update_results)
            self._redo_timer.daemon = True
            self._redo_timer.start()

    def update_results(self) -> None:
        """Remake the batch's results for the scans that were corrected."""
        from stripscan.batch.run import redo

        with heavy_work:
            while self.results and self._outdated:
                name = self._outdated.pop()
                try:
                    redo(self.results, name)
                except StripscanError as error:
                    log.warning("The corrections to %s are saved, and count from the next batch on (%s)", name, error)
