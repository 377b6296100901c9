"""Finding a batch's archive again, after the study has been moved to another folder or system."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import Any

MOST_LANDMARKS = 20
WINDOWS_START = re.compile(r"[A-Za-z]:[\\/]|\\\\")


def stored_path(text: str) -> PurePath:
    """An absolute path, read by the rules of the system that wrote it."""
    return PureWindowsPath(text) if WINDOWS_START.match(text) else PurePosixPath(text)


def directions(results_folder: Path, archive: Path, files: Sequence[Path]) -> dict[str, Any]:
    """The way from the results to the archive, and the sizes of some of its files to know it by."""
    try:
        way = Path(os.path.relpath(archive.resolve(), results_folder)).as_posix()
    except ValueError:  # they are on different drives
        way = None
    spread = files[:: len(files) // MOST_LANDMARKS + 1]
    return {"way": way, "landmarks": {file.relative_to(archive).as_posix(): _size(file) for file in spread}}


def find_archive(results_folder: Path, was_at: PurePath, way: str | None, landmarks: dict[str, int | None]) -> Path:
    """Where the archive is now, or else where it was. A landmark without a size is known by its name alone.

    The way comes before the old place, so that a copy of a study uses its own scans.
    """
    old_place = Path(was_at.as_posix())

    def places() -> Iterator[Path]:
        if way is not None:
            yield Path(os.path.normpath(results_folder / way))
        if old_place.is_absolute():
            yield old_place
        for near in (results_folder, results_folder.parent, results_folder.parent.parent):
            yield near / was_at.name

    def is_there(place: Path) -> bool:
        sizes = ((_size(place / name), expected) for name, expected in landmarks.items())
        return any(size is not None and expected in (size, None) for size, expected in sizes)

    return next(filter(is_there, places()), old_place)


def _size(file: Path) -> int | None:
    with suppress(OSError):
        return file.stat().st_size
    return None
