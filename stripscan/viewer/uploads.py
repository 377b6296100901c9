"""Files that are dropped on a page. Each is stored within one folder, whole or not at all, and replaces nothing."""

import filecmp
import os
import re
import secrets
import shutil
import threading
import unicodedata
from collections.abc import AsyncIterator
from itertools import count
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from fhrcore.errors import InputError, OutputError
from fhrcore.files import atomic

MAX_SCAN_BYTES = 500_000_000
MAX_TABLE_BYTES = 20_000_000
MAX_FILES = 20_000
MAX_FOLDER_DEPTH = 10
MAX_NAME_BYTES = 200
SPARE_DISK_BYTES = 200_000_000
# A WFDB header finds its samples by name, so under another name it would find those of another recording.
PAIRED_SUFFIXES = (".hea", ".dat")

# A study may be moved to Windows, which allows the fewest names.
FORBIDDEN_CHARACTERS = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]')
DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]|conin\$|conout\$) *(\.|$)", re.IGNORECASE)

_settling = threading.Lock()


def portable(name: str) -> str:
    """The name of one file or folder, as every system can store it and none hides it."""
    name = FORBIDDEN_CHARACTERS.sub("_", unicodedata.normalize("NFC", name)).strip(". ")
    if not name:
        raise InputError("a name needs a letter or a digit; choose another")
    if len(name.encode()) > MAX_NAME_BYTES:
        raise InputError(f"a name may have up to {MAX_NAME_BYTES} letters, or fewer with accents; shorten it")
    return f"_{name}" if DEVICE_NAME.match(name) else name


def place_in(folder: Path, name: str) -> Path:
    """Where a file goes that the browser calls `name`, such as `2019/scan.jpg`."""
    parts = name.split("/")
    if len(parts) > MAX_FOLDER_DEPTH + 1:
        raise InputError(f"it lies over {MAX_FOLDER_DEPTH} folders deep; drop a folder that is nearer to it")
    path = folder.joinpath(*map(portable, parts))
    if not path.resolve().is_relative_to(folder.parent.resolve() / folder.name):
        raise InputError("its folder in the study is a link to another place; rename the folder and drop it again")
    return path


async def receive(path: Path, content: AsyncIterator[bytes], size: int) -> tuple[Path, bool]:
    """Store a file, under a numbered name if another has its own. Gives its place, and whether it is new."""
    existing = next(folder for folder in path.parents if folder.exists())
    if shutil.disk_usage(existing).free < size + SPARE_DISK_BYTES:
        raise OutputError("the disk is too full for this file; free some space and drop it again")
    # Hidden, so that a batch that is under way does not take half a file for a scan.
    arrival = path.with_name(f".arriving-{secrets.token_hex(6)}")
    try:
        with atomic(arrival) as scratch, scratch.open("wb") as file:
            async for chunk in content:
                file.write(chunk)
        return await run_in_threadpool(_settle, arrival, path)
    except ClientDisconnect:
        raise InputError("only a part of it arrived; drop it again") from None
    finally:
        if arrival.exists():
            arrival.unlink()


def numbered(path: Path, number: int) -> Path:
    return path if number == 1 else path.with_name(f"{path.stem} ({number}){path.suffix}")


def _settle(arrival: Path, path: Path) -> tuple[Path, bool]:
    with _settling:
        places = (numbered(path, number) for number in count(1))
        place = next(each for each in places if not os.path.lexists(each) or filecmp.cmp(each, arrival, shallow=False))
        if place.exists():
            return place, False
        if place != path and path.suffix.lower() in PAIRED_SUFFIXES:
            raise InputError("the study has another recording of this name; drop this one in a folder of its own")
        try:
            return arrival.rename(place), True
        except OSError as error:
            raise OutputError(f"it cannot be stored ({error.strerror}); shorten its name and drop it again") from error
