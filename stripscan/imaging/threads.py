"""Work on the parts of one picture side by side. OpenCV, NumPy and the networks leave Python's lock while they run."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

MAX_THREADS = 4

Part = TypeVar("Part")
Result = TypeVar("Result")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """A batch gives each worker its share of the cores through OMP_NUM_THREADS."""
    given = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(int(given) if given.isdecimal() else usable_cores(), MAX_THREADS), 1)


def in_parallel(work: Callable[[Part], Result], parts: Sequence[Part]) -> Iterator[Result]:
    """The results in order. Nothing is done until the first is asked for."""
    if (threads := min(thread_count(), len(parts))) < 2:
        yield from map(work, parts)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(work, parts)
