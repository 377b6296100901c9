"""One recording in the viewer: read and analysed once, for as long as its corrections stay the same."""

import threading
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from fhrcore.doubts import ReadingWarning
from fhrcore.errors import InputError, StripscanError, UsageError
from fhrcore.files import readable
from fhrcore.methods import get_method
from stripscan.batch.jobs import Options
from stripscan.batch.process import read_job
from stripscan.corrections import Corrections
from stripscan.reading import Reading, Source, interpret
from stripscan.scan import ScanWarning
from stripscan.viewer import pictures
from stripscan.viewer.edits import AnnotationFile, CorrectionsFile
from stripscan.viewer.library import Entry

PLAIN_PICTURES = (b"\xff\xd8", b"\x89PNG", b"II*", b"MM\0")

# Held for all heavy work: PDFium and matplotlib are not safe in threads. Saving an edit never waits for it.
heavy_work = threading.RLock()


@dataclass(frozen=True)
class Choices:
    """How the page wants a recording analysed. None leaves it to the entry's own options."""

    method: str | None = None
    channel: str | None = None
    gestation_weeks: float | None = None
    keep_false_signal: bool | None = None


@dataclass(eq=False)
class Opened:
    """An entry as it reads under one set of corrections: its `source`, or else its `refusal`."""

    entry: Entry
    corrections: Corrections
    outcome: Source | StripscanError
    readings: dict[Choices, Reading] = field(default_factory=dict)

    @property
    def source(self) -> Source:
        if isinstance(self.outcome, StripscanError):
            raise self.outcome
        return self.outcome

    @property
    def options(self) -> Options:
        return self.entry.options.under(self.corrections)

    def reading(self, choices: Choices) -> Reading:
        options, keep = self.options, choices.keep_false_signal
        choices = Choices(
            get_method(choices.method or options.method).name,
            choices.channel or options.channel,
            choices.gestation_weeks or options.gestation_weeks,
            bool(options.keep_false_signal) if keep is None else keep,
        )
        with heavy_work:
            if choices not in self.readings:
                self.readings[choices] = interpret(self.source, guideline=options.guideline, **vars(choices))
            return self.readings[choices]

    @cached_property
    def refusal(self) -> StripscanError | None:
        """Why there is no reading by the entry's own options. There may be a signal to look at all the same."""
        try:
            self.reading(Choices())
        except StripscanError as error:
            return error.with_traceback(None)
        return None

    @property
    def scan_doubts(self) -> list[ScanWarning]:
        scan = None if self.refusal else self.source.scan
        return [warning for warning in scan.warnings if warning.needs_review] if scan else []

    @property
    def reading_doubts(self) -> list[ReadingWarning]:
        settled = self.refusal or self.corrections.accepted
        return [] if settled else [warning for warning in self.reading(Choices()).warnings if warning.needs_review]

    def verdict(self) -> tuple[str, str]:
        """The status, and the reason for it."""
        if self.refusal:
            return "refused", self.refusal.message
        if reasons := [each.message for each in self.scan_doubts] + [each.message for each in self.reading_doubts]:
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
        self._read_at: list[tuple[int, ...]] = []

    @property
    def is_waiting(self) -> bool:
        return self.verdict[0] in ("review", "refused")

    @cached_property
    def pages(self) -> list[bytes]:
        """The scan's pages as JPEG. There are none if it is no picture."""
        if not self.entry.is_scan or self.entry.stopped_worker:
            return []
        try:
            # Plain pictures need not wait for the next scan in the queue, which is being read ahead.
            with heavy_work if any(map(_may_hold_pdf, self.entry.inputs)) else nullcontext():
                return pictures.page_previews(self.entry.inputs)
        except InputError:
            return []

    @property
    def own_pages(self) -> list[bytes]:
        """The paper of this recording alone: its pages, or its straightened strips if it shares a sheet."""
        outcome = self.opened(afresh=False).outcome if self.entry.options.part else None
        scan = outcome.scan if isinstance(outcome, Source) else None
        return [pictures.jpeg(strip.picture) for strip in scan.strips] if scan else self.pages

    def opened(self, *, afresh: bool) -> Opened:
        """As last read. `afresh` reads it again if its files or its corrections have changed since."""
        if self._opened and not afresh:
            return self._opened
        with heavy_work:
            corrections, stamp = self.corrections.read(), self._stamp()
            known = self._opened
            if not known or known.corrections != corrections or stamp != self._read_at:
                known = self._opened = Opened(self.entry, corrections, self._read(corrections))
                self._read_at = stamp
                scan = None if isinstance(known.outcome, StripscanError) else known.outcome.scan
                self.corrections.placed = (corrections, scan.corrections) if scan and scan.corrections.frames else None
            verdict = known.verdict()
            # An answer for all scans on its paper may have come while it was being read.
            if self.verdict[0] not in ("unusable", "gone") and self.corrections.read() == corrections:
                self.verdict = verdict
            return known

    def follow(self, entry: Entry) -> None:
        """Take over what the batch now says of it."""
        if (entry.job, entry.stopped_worker) != (self.entry.job, self.entry.stopped_worker):
            self.forget()
        self.entry = self.annotation.entry = self.corrections.entry = entry
        if (self.verdict[0], entry.status) != ("accepted", "ok"):
            self.verdict = entry.status, entry.reason

    def forget(self) -> None:
        self._opened = None
        vars(self).pop("pages", None)

    def _stamp(self) -> list[tuple[int, ...]]:
        try:
            return [(it.st_size, it.st_mtime_ns, it.st_ctime_ns) for it in map(Path.stat, self.entry.inputs)]
        except OSError:
            return []

    def _read(self, corrections: Corrections) -> Source | StripscanError:
        if self.entry.stopped_worker:
            return InputError(self.entry.reason)
        try:
            return read_job(self.entry.job, None if corrections == Corrections() else corrections)
        except (InputError, UsageError) as error:  # any other is a fault of the computer, and not of this recording
            return error.with_traceback(None)


def _may_hold_pdf(path: Path) -> bool:
    with readable(path).open("rb") as file:
        return not file.read(4).startswith(PLAIN_PICTURES)
