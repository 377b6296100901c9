"""Reading recordings in the format that their content shows, and writing them in the one that the suffix names."""

from collections.abc import Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath, readable
from fhrcore.formats import content
from fhrcore.formats.choices import Choices, ColumnChoice, check_choices

if TYPE_CHECKING:
    from fhrcore.formats.channels import Contents
    from fhrcore.recording import Recording

# Each of these modules has `write(recording, path)`, and each that a Kind names has `read(path, choices)`.
_WRITTEN = {".fhr": "fhr", ".fhrm": "fhr", ".hea": "physionet", ".edf": "edf", ".csv": "signal_table"}
SIGNAL_SUFFIXES = tuple(content.SIGNAL_KINDS)
# In a folder, these are taken on trust and refused if need be. Others, such as .txt, must show a heart rate.
TRUSTED_SUFFIXES = frozenset({".fhr", ".fhrm", ".rcf", ".rcfm", ".hea", ".edf", ".csv", ".tsv", ".xlsx"})


def read(
    path: AnyPath,
    *,
    sample_rate_hz: float | None = None,
    columns: ColumnChoice | None = None,
    toco_file: AnyPath | None = None,
) -> "Recording":
    """Read a signal file: FHRMA, WFDB, EDF, MATLAB, JSON, or a table. Raises InputError if it cannot be read.

    `sample_rate_hz` outranks the file's own times. `columns` says which is which, in order ("time,fhr,toco") or by
    heading or number ("fhr=HR1,toco=3", or a mapping). `toco_file` has the contractions, if they are kept apart.
    """
    from fhrcore.formats.channels import to_recording, with_toco

    choices = check_choices(sample_rate_hz, columns)
    path = readable(path)
    if toco_file is None:
        if sample_rate_hz is None and content.identify(path) is content.TOOLBOX:
            return _reader(path).read_recording(path)
        return to_recording(_contents(path, choices), path)
    toco_file = readable(toco_file)
    named = {role: column for role, column in choices.columns.items() if role != "toco"}
    hearts = _contents(path, replace(choices, columns=named, alone=True))
    return to_recording(with_toco(hearts, _contents(toco_file, _for_toco(choices)), toco_file), path)


def write(recording: "Recording", path: AnyPath) -> None:
    """Write a .fhr, .fhrm, WFDB .hea (with its .dat), .edf or .csv file, whole or not at all."""
    path = Path(path)
    check_signal_name(path)
    if not len(recording):
        raise UsageError("the recording has no samples; there is nothing to write", path)
    import_module(f"{__name__}.{_WRITTEN[path.suffix.lower()]}").write(recording, path)


def check_signal_name(path: AnyPath) -> None:
    """Refuse a name that `write` would, before the work that it is for."""
    if Path(path).suffix.lower() not in _WRITTEN:
        raise UsageError(f"this names no signal format; end the name in one of {', '.join(_WRITTEN)}", path)


def files_of(path: AnyPath) -> list[Path]:
    """The files that make up a recording, starting with `path`: a WFDB header has its samples beside it."""
    path = Path(path)
    if content.identify(path) is not content.WFDB:
        return [path]
    from fhrcore.formats.wfdb_header import files_of_record

    return list(dict.fromkeys([path, *files_of_record(path)]))


def seems_a_recording(path: Path) -> bool:
    """Whether a file that was found in a folder, and not named, is to be read as a signal."""
    kind = content.identify(path)
    if kind is None or kind.family != "signal" or (kind is content.WFDB and content.header_beside(path)):
        return False
    if path.suffix.lower() in TRUSTED_SUFFIXES or kind in (content.TOOLBOX, content.WFDB, content.EDF):
        return True
    try:
        return kind.reader is not None and _reader(path).shows_heart_rate(path)
    except (InputError, OSError):
        return False


def find_recordings(paths: Iterable[AnyPath], *, besides: Iterable[AnyPath] = ()) -> list[Path]:
    """The files that are named, and the signal files at any depth in the folders, but for hidden ones and `besides`."""
    left_out = [Path(path).resolve() for path in besides]
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        for file in _signal_files_in(path) if path.is_dir() else [readable(path)]:
            if file.resolve() not in left_out:
                found.setdefault(file.resolve(), file)
    return list(found.values())


def _signal_files_in(folder: Path) -> list[Path]:
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if not any(part.startswith(".") for part in file.relative_to(folder).parts) and seems_a_recording(file)
    ]
    if not files:
        raise InputError("there is no .fhr or other signal file here; for scans, run `stripscan batch` first", folder)
    return files


def _reader(path: Path) -> ModuleType:
    kind = content.identify(path)
    if kind is None:
        raise InputError("this is not a signal file of a kind that is known; export the recording as CSV or EDF", path)
    if kind.family == "scan":
        raise InputError(f"this is {kind.name}, not a signal file; `stripscan digitize` makes one from a scan", path)
    if kind.reader is None:
        raise kind.refusal(path)
    return import_module(f"{__name__}.{kind.reader}")


def _contents(path: Path, choices: Choices) -> "Contents":
    from fhrcore.formats.channels import at_given_rate

    return at_given_rate(_reader(path).read(path, choices), choices.sample_rate_hz, choices.wanted)


def _for_toco(choices: Choices) -> Choices:
    """Columns that are given in order describe both files, with the contractions where the heart rate is."""
    columns = {role: column for role, column in choices.columns.items() if role.startswith(("time", "toco"))}
    if choices.in_order:
        columns["toco"] = choices.columns.get("fhr1")
    return replace(choices, columns=columns, wanted="toco", alone=True)
