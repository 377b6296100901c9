"""A plain refusal for a picture that is within the limits, but beyond this computer's memory."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from fhrcore.errors import InputError, StripscanError
from fhrcore.files import AnyPath

# OpenCV and onnxruntime say so in errors of their own.
OUT_OF_MEMORY = re.compile(r"Insufficient memory|Failed to allocate|bad[_ ]alloc")


class OutOfMemory(InputError, MemoryError):
    """A refusal that may not hold on another computer, or when less else is running."""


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
