"""Stored analyses of a set of recordings, from any of the files that hold them."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from fhrcore import annotation
from fhrcore.annotation import Annotation
from fhrcore.errors import InputError
from fhrcore.files import AnyPath
from fhrcore.formats import SIGNAL_SUFFIXES, event_table, matlab
from fhrcore.marks import Marks

ENDINGS = (".json", ".annotation", *SIGNAL_SUFFIXES)


@dataclass(frozen=True)
class Reference:
    """Analyses by `record_name`."""

    path: Path
    analyses: Mapping[str, Annotation | Marks]

    def marks(self, recording: AnyPath, length: int) -> Marks | None:
        """The analysis of a recording of `length` samples, exactly as it was stored."""
        found = self.analyses.get(record_name(recording))
        return Marks.from_annotation(found, length) if isinstance(found, Annotation) else found

    def find(self, recording: AnyPath) -> Annotation | None:
        """The analysis of a recording, in the form that a person can edit."""
        found = self.analyses.get(record_name(recording))
        return found.to_annotation(Path(recording).name, self.path.stem) if isinstance(found, Marks) else found


def load_reference(path: AnyPath, recordings: Iterable[AnyPath] = ()) -> Reference:
    """Read a toolbox .mat file, a JSON annotation or a folder of them, or a table of events.

    The names of the `recordings`, or else of the files beside it, settle the code page of a table that is not Unicode.
    """
    path = Path(path)
    named: Iterable[tuple[str, Annotation | Marks]]
    if path.is_dir():
        files = sorted(path.rglob(f"*{annotation.SUFFIX}")) or sorted(path.glob("*.json"))
        named = [_named_annotation(file) for file in files if not file.name.startswith(".")]
    elif path.suffix.lower() == ".json":
        named = [_named_annotation(path)]
    elif path.suffix.lower() == ".mat":
        named = matlab.read_marks(path).items()
    else:
        named = event_table.read_marks(path, list(recordings) or path.parent.glob("*")).items()
    analyses: dict[str, Annotation | Marks] = {}
    for name, analysis in named:
        if analyses.setdefault(record_name(name), analysis) is not analysis:
            raise InputError(f"{name} is there twice, perhaps spelt in two ways; keep one analysis of it", path)
    if not analyses:
        raise InputError("there is no analysis here; give a .mat file, JSON annotations or a table of events", path)
    return Reference(path, analyses)


def record_name(file: AnyPath) -> str:
    """A recording's name without its folder, letter case or suffix, by which files and analyses are matched."""
    name = unicodedata.normalize("NFC", PureWindowsPath(file).name).casefold()
    for ending in ENDINGS:
        name = name.removesuffix(ending)
    return name


def _named_annotation(file: Path) -> tuple[str, Annotation]:
    found = annotation.load(file)
    return found.recording or file.name, found
