"""A reading for people: its summary in words, and reports with the trace drawn to scale."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, protect_inputs

if TYPE_CHECKING:
    from stripscan.reading import Reading

# Each of these modules has `write(reading, path)`.
_MODULES = {".html": "page", ".htm": "page", ".pdf": "pdf", ".png": "png"}


def check_report_name(path: AnyPath) -> None:
    """Refuse a name whose format is unknown, before any work is done."""
    if Path(path).suffix.lower() not in _MODULES:
        raise UsageError("a report cannot be written in this format; end the name in .html, .pdf or .png", path)


def write_report(reading: "Reading", path: AnyPath) -> None:
    """Write a self-contained HTML page, an A4 PDF or one PNG picture, as the suffix says."""
    check_report_name(path)
    protect_inputs(reading.source.paths, [path])
    import_module(f"{__name__}.{_MODULES[Path(path).suffix.lower()]}").write(reading, Path(path))
