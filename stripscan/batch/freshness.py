"""Whether a stored result still stands: it depends on the inputs, their corrections, the options and the version."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

from fhrcore.formats import files_of
from stripscan.batch.results import Item
from stripscan.corrections_file import path_for


@cache
def product_version() -> str:
    return metadata.version("stripscan")


def digest(item: Item) -> str:
    """Changes when the result would. Moving or touching an input leaves it alone."""
    return _fingerprint(item, _content)


def stamp(item: Item) -> str:
    """Changes whenever the digest does, and needs no scan to be read through."""
    return _fingerprint(item, _size_and_times)


def inputs_digest(item: Item) -> str | None:
    """Of the inputs' content alone, or None if one cannot be read."""
    try:
        return " ".join(map(_content, item.job.inputs))
    except OSError:
        return None


def is_current(item: Item) -> bool:
    outcome = item.outcome()
    if outcome.digest is None or not is_whole(item):
        return False
    return outcome.stamp == stamp(item) or outcome.digest == digest(item)


def is_whole(item: Item) -> bool:
    """Whether its files are all there at their full size, which a power cut or a tidy-up may have changed."""
    outputs = item.outputs
    try:
        return all(outputs[kind].stat().st_size == size for kind, size in item.outcome().output_bytes.items())
    except OSError:
        return False


def _fingerprint(item: Item, describe: Callable[[Path], object]) -> str:
    def described(path: Path) -> object:
        try:
            return describe(path) if path.is_file() else None
        except OSError:
            return None

    job = item.job
    recordings = [*job.inputs, *filter(None, [job.toco_path])]
    sources = [*(file for path in recordings for file in files_of(path)), path_for(item.stem), path_for(job.inputs[0])]
    recipe = [product_version(), item.job.options.to_dict(), [described(path) for path in sources]]
    return hashlib.sha256(json.dumps(recipe).encode()).hexdigest()


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _size_and_times(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
