"""Memory for pictures: keeping it between stages, and a plain refusal when this computer has too little."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fhrcore.errors import InputError, StripscanError
from fhrcore.files import AnyPath

# OpenCV and onnxruntime say so in errors of their own.
OUT_OF_MEMORY = re.compile(r"Insufficient memory|Failed to allocate|bad[_ ]alloc")
LARGEST_KEPT_BYTES = 2**25 - 2**16


class OutOfMemory(InputError, MemoryError):
    """A refusal that may not hold on another computer, or when less else is running."""


def keep_freed_memory() -> None:
    """Until it has freed so large a block, glibc hands each stage's arrays back, and pays to have new ones zeroed."""
    np.empty(LARGEST_KEPT_BYTES, np.uint8)


@contextmanager
def within_memory(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except StripscanError:
        raise
    except Exception as error:
        if not isinstance(error, MemoryError) and not OUT_OF_MEMORY.search(str(error)):
            raise
        raise OutOfMemory(
            "there is not enough memory for this picture; close other programs, or scan at 200 dpi or in parts", path
        ) from None
