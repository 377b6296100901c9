"""Opening inputs with clear refusals, and writing outputs whole or not at all."""

import errno
import os
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from fhrcore.errors import InputError, OutputError, UsageError

AnyPath = str | os.PathLike[str]
AnyPaths = AnyPath | Iterable[AnyPath]
PARTIAL_PREFIX = ".partial-"
# On Windows a virus scanner or an indexer holds each new file for a moment, and meanwhile access is denied.
RETRY_DELAYS_S = (0.05, 0.15, 0.4, 1.0)

Result = TypeVar("Result")


def patiently(action: Callable[[], Result]) -> Result:
    """Do something to a file, trying again for a while if access is denied."""
    for delay_s in RETRY_DELAYS_S:
        try:
            return action()
        except PermissionError:
            time.sleep(delay_s)
    return action()


def write_fault(error: OSError) -> str:
    """Why a file cannot be written, and what to do about it."""
    if isinstance(error, PermissionError):
        remedy = "close it in any other program, such as Excel, or check its permissions"
    elif error.errno in (errno.ENOENT, errno.ENAMETOOLONG):  # the first is how Windows refuses over 260 characters
        remedy = "its path may be too long, so use shorter names or a folder nearer the top of the drive"
    elif error.errno in (errno.EINVAL, errno.EILSEQ, errno.EEXIST, errno.EISDIR, errno.ENOTDIR):
        remedy = "choose another name"
    else:
        remedy = "free some space or choose another place"
    return f"cannot be written ({error.strerror or error}); {remedy}"


def as_paths(paths: AnyPaths) -> list[Path]:
    """One path or several."""
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def readable(path: AnyPath) -> Path:
    """The path of a file that exists, opens and is not empty."""
    path = Path(path)
    if path.is_dir():
        raise InputError("this is a folder; name a file, or use `stripscan batch` for a folder", path)
    try:
        with patiently(lambda: path.open("rb")) as file:
            empty = not file.read(1)
    except FileNotFoundError:
        raise InputError("no such file; check the name and the folder", path) from None
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror}); check the name and its permissions", path) from None
    if empty:
        raise InputError("the file is empty; copy or export it again", path)
    return path


def protect_inputs(inputs: Iterable[AnyPath], outputs: Iterable[AnyPath | None]) -> None:
    """Refuse outputs that are one of the inputs, under any name, or that are each other."""
    sources = [Path(source) for source in inputs if Path(source).exists()]
    targets = [Path(output) for output in outputs if output is not None]
    for index, target in enumerate(targets):
        if target.exists() and any(target.samefile(source) for source in sources):
            raise UsageError("this is an input and would be overwritten; choose another name for the output", target)
        if any(target.resolve() == earlier.resolve() for earlier in targets[:index]):
            raise UsageError("two outputs have this name; give each its own", target)


@contextmanager
def atomic(path: AnyPath) -> Iterator[Path]:
    """A scratch path, with the same suffix, that becomes `path` only if the block succeeds."""
    path = Path(path)
    scratch = path.parent / f"{PARTIAL_PREFIX}{secrets.token_hex(6)}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        patiently(lambda: scratch.replace(path))
    except OSError as error:
        raise OutputError(write_fault(error), path) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: AnyPath, content: bytes | str) -> None:
    """Write bytes, or text as UTF-8."""
    with atomic(path) as scratch:
        scratch.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
