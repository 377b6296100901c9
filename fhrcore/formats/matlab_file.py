"""Opening a MATLAB file within limits. On a damaged one, scipy's reader may take the whole process down."""

import io
import math
import struct
import subprocess
import sys
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scipy.io import loadmat, whosmat

from fhrcore.errors import InputError

LARGEST_CONTENT_MB = 1000
MOST_ELEMENTS = 100_000
HEADER_BYTES, TAG_BYTES = 128, 8
BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
COMPRESSED = 15
CONTAINERS = ("struct", "cell", "object")
TRIAL = "import sys, scipy.io; scipy.io.loadmat(sys.argv[1], variable_names=sys.argv[2:] or None)"


def load_variable(path: Path, name: str) -> Any:
    """One variable of a file of version 5 to 7, or None if it is not there."""
    return load_variables(path, name).get(name)


def load_variables(path: Path, only: str | None = None) -> dict[str, Any]:
    """The variables of a file of version 5 to 7, by name."""
    _check_size(path.stat().st_size, path)
    content = path.read_bytes()
    byte_order = BYTE_ORDERS.get(content[HEADER_BYTES - 4 : HEADER_BYTES])
    if byte_order is None:
        raise InputError("this is not a MATLAB file of version 5 to 7; save it in MATLAB with `save -v7`", path)
    try:
        variables = list(_variables(content, byte_order))
        for kind, body in variables:
            if kind == COMPRESSED:
                _check_packed(body, path)
        listed = [entry for entry in whosmat(io.BytesIO(content)) if only in (None, entry[0])]
        for name, shape, holds in listed:
            # Numbers take the room that was measured above; each element of these takes far more.
            if holds in CONTAINERS and math.prod(shape) > MOST_ELEMENTS:
                raise InputError(f"`{name}` has more than the limit of {MOST_ELEMENTS:,} elements; split it up", path)
        if not (names := [name for name, _, _ in listed]):
            return {}
        if any(kind != COMPRESSED for kind, _ in variables):  # no checksum vouches for it, so try it elsewhere first
            trial = [sys.executable, "-P", "-c", TRIAL, str(path.absolute()), *filter(None, [only])]
            subprocess.run(trial, check=True, capture_output=True)
        with warnings.catch_warnings(action="ignore"):
            loaded = loadmat(io.BytesIO(content), variable_names=names)
        return {name: loaded[name] for name in names if name in loaded}
    except InputError:
        raise
    except Exception as error:  # scipy names no kinds of error for a damaged file
        raise InputError("the file is damaged or cut short; copy or export it again", path) from error


def _variables(content: bytes, byte_order: str) -> Iterator[tuple[int, memoryview]]:
    position = HEADER_BYTES
    while position < len(content):
        kind, size = struct.unpack_from(f"{byte_order}II", content, position)
        if not size:
            raise ValueError("a variable has no content")
        position += TAG_BYTES + size
        yield kind, memoryview(content)[position - size : position]


def _check_packed(body: memoryview, path: Path) -> None:
    """Unpack without keeping anything, to test the size and the checksum before scipy parses it."""
    inflater, total = zlib.decompressobj(), 0
    for start in range(0, len(body), io.DEFAULT_BUFFER_SIZE):
        total += len(inflater.decompress(body[start : start + io.DEFAULT_BUFFER_SIZE]))
        _check_size(total, path)
    if not inflater.eof:
        raise EOFError


def _check_size(size_bytes: int, path: Path) -> None:
    if size_bytes > LARGEST_CONTENT_MB * 1e6:
        raise InputError(f"it holds more than the limit of {LARGEST_CONTENT_MB} MB; split it into parts", path)
