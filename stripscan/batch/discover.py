"""From folders, files and patterns to the recordings of an archive, each with a name of its own."""

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from fhrcore.agreement.reads_columns import rough_name
from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath
from fhrcore.formats import TRUSTED_SUFFIXES, seems_a_recording
from fhrcore.formats.content import TABLE, WORKBOOK, ends_in_numbers, identify, opening_text
from fhrcore.formats.headings import exact_role, likely_channel
from fhrcore.formats.tables import columns_in
from stripscan.batch.results import is_results
from stripscan.pages import SCAN_SUFFIXES

OWN_SIDE_FILES = (".corrections.json", ".annotation.json")
SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


@dataclass(frozen=True)
class Archive:
    """`names` and `skipped` are relative to `root`, with forward slashes. `searched` are the folders looked through."""

    root: Path
    names: list[str]
    skipped: list[str]
    searched: list[Path]


def discover(paths: Sequence[AnyPath], output: Path, leave_out: Sequence[AnyPath] = ()) -> Archive:
    """A file that is named is always taken; one that is found is taken if it is a scan or a signal."""
    named: set[str] = set()
    found: set[str] = set()
    searched = []
    for given in map(str, paths):
        path = _absolute(given)
        if path.is_dir():
            searched.append(path)
            found.update(_files_below(path, output))
        elif os.path.lexists(path):
            named.add(str(path))
        else:
            searched.append(_absolute(Path(*takewhile(lambda part: not glob.has_magic(part), Path(given).parts))))
            found.update(_matches(given, searched[-1], output))
    root = _common_folder([*searched, *(Path(file).parent for file in named)])
    left_out = {os.path.realpath(path) for path in leave_out}
    names: list[str] = []
    skipped: list[str] = []
    for file in named | found:
        path = Path(file)
        if os.path.realpath(file) not in left_out and not _belongs_to_another(path):
            taken = file in named or _is_recording(path)
            (names if taken else skipped).append(path.relative_to(root).as_posix())
    if not names:
        raise InputError("there are no scans or signal files here; check the folder or the pattern", root)
    return Archive(root, sorted(names), sorted(skipped), searched)


def _absolute(path: AnyPath) -> Path:
    """Links are left as they are, so that the results mirror what the user sees."""
    path = Path(path).expanduser()
    return path.resolve() if ".." in path.parts else path.absolute()


def _common_folder(folders: list[Path]) -> Path:
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:
        raise UsageError("name one or more inputs, all on one drive") from None


def _matches(pattern: str, base: Path, output: Path) -> Iterator[str]:
    matches = glob.glob(os.path.expanduser(pattern), recursive=True)  # noqa: PTH111, PTH207 (a pattern is no path)
    if not matches:
        raise InputError("no such file or folder, and no match as a pattern; check the name", pattern)
    for path in map(_absolute, matches):
        if any(_holds_results(part, output) for part in (path, *path.parents) if base in part.parents):
            continue
        if not path.is_dir():
            yield str(path)
        elif "**" not in pattern:  # which has been through the folders already
            yield from _files_below(path, output)


def _holds_results(folder: Path, output: Path) -> bool:
    return folder.resolve() == output or is_results(folder)


def _files_below(top: Path, output: Path) -> Iterator[str]:
    """Linked folders are followed once. A folder that cannot be listed is given as a file, to be refused by name."""
    seen = set()
    unreadable: list[OSError] = []
    for folder, subfolders, files in os.walk(top, onerror=unreadable.append, followlinks=True):
        real = Path(folder).resolve()
        is_alias = real.is_relative_to(top.resolve()) and real != top.resolve() / Path(folder).relative_to(top)
        if is_alias or real in seen or (Path(folder) != top and _holds_results(real, output)):
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(filter(_is_visible, subfolders))
        yield from (str(Path(folder, name)) for name in files if _is_visible(name))
    yield from (error.filename for error in unreadable)


def _is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in SYSTEM_FILES


def _belongs_to_another(path: Path) -> bool:
    return path.name.endswith(OWN_SIDE_FILES) or (path.suffix == ".dat" and path.with_suffix(".hea").exists())


def _is_recording(path: Path) -> bool:
    if not os.access(path, os.R_OK):
        return True  # nobody can say, and a refusal is noticed
    if not path.is_file():
        return False
    kind = identify(path)
    if kind is None or kind.family != "signal":
        # What is named as a recording and is none is refused with the reason, where skipping it would hide a loss.
        return (kind is not None and kind.family == "scan") or path.suffix.lower() in SCAN_SUFFIXES | TRUSTED_SUFFIXES
    if kind in (TABLE, WORKBOOK) and _lists_files(path):
        return False
    return seems_a_recording(path) or ends_in_numbers(opening_text(path))


def _lists_files(table: Path) -> bool:
    """A table of files, or of cases and answers, with no column of samples is an index, a manifest or reads."""

    def telling(heading: str) -> str | None:
        return "fhr1" if (exact_role(heading) or likely_channel(heading)) == "fhr1" else rough_name(heading)

    try:
        kinds = {name.split()[0] for name in columns_in(table, telling)}
    except InputError:
        return False
    return "fhr1" not in kinds and ("file" in kinds or {"case", "answers"} <= kinds)
