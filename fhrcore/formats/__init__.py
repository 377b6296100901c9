"""Reading and writing recordings, in the format that the file's suffix names."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath, readable

if TYPE_CHECKING:
    from fhrcore.recording import Recording

# Each of these modules has `read(path)` and `write(recording, path)`.
_WRITTEN = {".fhr": "fhr", ".fhrm": "fhr", ".hea": "physionet", ".csv": "signal_table"}
_READ = _WRITTEN | {".tsv": "signal_table", ".xlsx": "signal_table"}
SIGNAL_SUFFIXES = tuple(_READ)


def read(path: AnyPath) -> "Recording":
    """Read a .fhr, .fhrm or WFDB .hea file, or a table (.csv, .tsv, .xlsx). Raises InputError if it cannot be read."""
    path = readable(path)
    if (module := _READ.get(path.suffix.lower())) is None:
        raise InputError(f"this is not a signal file; give one that ends in {', '.join(_READ)}", path)
    return import_module(f"{__name__}.{module}").read(path)


def write(recording: "Recording", path: AnyPath) -> None:
    """Write a .fhr, .fhrm, WFDB .hea (with its .dat) or .csv file, whole or not at all."""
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
    """The files that make up a recording: a WFDB header has its samples beside it."""
    path = Path(path)
    return [path, path.with_suffix(".dat")] if path.suffix.lower() == ".hea" else [path]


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
        if file.suffix.lower() in _READ and not any(part.startswith(".") for part in file.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(f"there is no {', '.join(_READ)} file here; for scans, run `stripscan batch` first", folder)
    return files
