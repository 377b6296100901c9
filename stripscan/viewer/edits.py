"""The files that the viewer edits. Each change is applied to what is on disk now, and saved at once."""

import json
import os
import threading
import zlib
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar

from fhrcore import annotation
from fhrcore.annotation import Annotation
from fhrcore.errors import InputError, OutputError
from stripscan import corrections_file
from stripscan.corrections import Corrections
from stripscan.viewer.library import Entry
from stripscan.viewer.wording import plain

KEPT_IF_EDITED = "If you edit here, that file is kept under another name."

Fields = dict[str, Any]
Content = TypeVar("Content")


@dataclass(frozen=True)
class Change:
    """Items to remove from and add to the lists of a file, and other fields to set."""

    add: dict[str, list[Any]] = field(default_factory=dict)
    remove: dict[str, list[Any]] = field(default_factory=dict)
    set: Fields = field(default_factory=dict)

    def applied_to(self, fields: Fields) -> Fields:
        changed = fields | self.set
        for name in self.remove.keys() | self.add.keys():
            if not isinstance(changed.get(name), list):
                raise InputError(f"there is no list {name!r}")
            added = self.add.get(name, [])
            unwanted = self.remove.get(name, []) + added
            changed[name] = [item for item in changed[name] if item not in unwanted] + added
        return changed


@dataclass(frozen=True)
class Edit:
    """`sequence` counts up within one tab, which repeats each edit until it hears that it was handled."""

    sequence: int
    change: Change


class EditedFile(ABC, Generic[Content]):
    """A file of an entry. Until it exists, `_fallbacks` are read in its place."""

    suffix: str
    empty: Content

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self.path = Path(f"{entry.stem}{self.suffix}")
        self._lock = threading.Lock()
        self._handled: dict[str, int] = {}
        self._replies = count()

    @abstractmethod
    def _load(self, path: Path) -> Content: ...

    @abstractmethod
    def _save(self, content: Content) -> None: ...

    @abstractmethod
    def _to_fields(self, content: Content) -> Fields: ...

    @abstractmethod
    def _from_fields(self, fields: Fields) -> Content: ...

    def _fallbacks(self) -> list[Path]:
        return []

    def _as_seen(self, content: Content) -> Content:
        """What the page is shown, and what its changes apply to."""
        return content

    def read(self) -> Content:
        """What the file holds. A missing or unreadable one is as good as empty; `exchange` tells of the latter."""
        return self._read()[0]

    def apply(self, change: Change) -> None:
        with self._lock:
            self._apply(change)

    def exchange(self, author: str, edits: list[Edit]) -> Fields:
        """Apply those of a tab's edits that are new, and tell it how the file now stands.

        `reply` numbers the answers, so that the tab can drop one that a later one has overtaken. `revision` changes
        with what is stored.
        """
        with self._lock:
            refusal = None
            for edit in edits:
                if edit.sequence > self._handled.get(author, 0):
                    try:
                        self._apply(edit.change)
                    except InputError as error:
                        refusal = f"That change was not made: {error}."
                    self._handled[author] = edit.sequence
            content, problem = self._read()
            return {
                "value": self._to_fields(self._as_seen(content)),
                "revision": zlib.crc32(repr(content).encode(errors="replace")),
                "name": self.path.name,
                "problem": problem and f"{self.path.name}: {plain(problem.message)}. {KEPT_IF_EDITED}",
                "refusal": refusal,
                "handled": self._handled.get(author, 0),
                "reply": next(self._replies),
            }

    def _read(self) -> tuple[Content, InputError | None]:
        places = filter(os.path.isfile, [self.path, *self._fallbacks()])
        try:
            return next(map(self._load, places), self.empty), None
        except InputError as error:
            return self.empty, error

    def _apply(self, change: Change) -> None:
        content, problem = self._read()
        changed = self._from_fields(change.applied_to(self._to_fields(self._as_seen(content))))
        if problem and problem.path == self.path:
            self._set_aside()
        self._save(changed)

    def _set_aside(self) -> None:
        """What cannot be read may still be somebody's work."""
        names = (self.path.with_name(f"{self.path.name}.old{number}") for number in count(1))
        try:
            self.path.rename(next(name for name in names if not name.exists()))
        except OSError as error:
            raise OutputError(f"cannot be renamed ({error.strerror}); move it away", self.path) from error


def is_empty(content: Annotation) -> bool:
    return content == Annotation(recording=content.recording, reader=content.reader)


class AnnotationFile(EditedFile[Annotation]):
    suffix = annotation.SUFFIX
    empty = Annotation()

    def _load(self, path: Path) -> Annotation:
        return annotation.load(path)

    def _save(self, content: Annotation) -> None:
        annotation.save(content, self.path)

    def _to_fields(self, content: Annotation) -> Fields:
        return content.to_dict()

    def _from_fields(self, fields: Fields) -> Annotation:
        return Annotation.from_dict(fields | {"recording": self.entry.inputs[0].name})


class CorrectionsFile(EditedFile[Corrections]):
    suffix = corrections_file.SUFFIX
    empty = Corrections()
    placed: tuple[Corrections, Corrections] | None = None
    """What was stored when the scan was last read, and the same as it falls on the strips that were then found."""

    def _as_seen(self, content: Corrections) -> Corrections:
        placed = self.placed
        return placed[1] if placed and placed[0] == content else content

    def _fallbacks(self) -> list[Path]:
        # Those beside a sheet count its strips, and not the strips of one of its parts.
        return [] if self.entry.options.part else [corrections_file.path_for(self.entry.inputs[0])]

    def _load(self, path: Path) -> Corrections:
        return corrections_file.load(path, self.entry.inputs)

    def _save(self, content: Corrections) -> None:
        # Frames alone correct nothing.
        is_empty = replace(content, frames=()) == self.empty
        corrections_file.save(self.empty if is_empty else content, self.path, self.entry.inputs)

    def _to_fields(self, content: Corrections) -> Fields:
        # Through JSON, so that tuples become the lists that a change is compared with.
        return json.loads(json.dumps(asdict(content)))

    def _from_fields(self, fields: Fields) -> Corrections:
        return corrections_file.from_dict(fields)
