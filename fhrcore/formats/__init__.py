"""Reading and writing recordings, in the format that the file's suffix names."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath, readable

if TYPE_CHECKING:
    from fhrcore.recording import Recording

# Each of these modules has `read(path)` and `write(recording, path)`.
_MODULES = {".fhr": "fhr", ".fhrm": "fhr", ".hea": "physionet"}
SIGNAL_SUFFIXES = tuple(_MODULES)


def read(path: AnyPath) -> "Recording":
    """Read a .fhr, .fhrm, WFDB .hea or .csv file. Raises InputError if it cannot be read."""
    path = readable(path)
    if (module := _MODULES.get(path.suffix.lower())) is None:
        raise InputError(f"this is not a signal file; give one that ends in {', '.join(SIGNAL_SUFFIXES)}", path)
    return import_module(f"{__name__}.{module}").read(path)


def write(recording: "Recording", path: AnyPath) -> None:
    """Write a .fhr, .fhrm, WFDB .hea (with its .dat) or .csv file, whole or not at all."""
    path = Path(path)
    if (module := _MODULES.get(path.suffix.lower())) is None:
        raise UsageError(f"signals cannot be written so; end the name in {', '.join(SIGNAL_SUFFIXES)}", path)
    import_module(f"{__name__}.{module}").write(recording, path)
