"""How much of the processor this process may use."""

import os
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

MAX_THREADS = 4


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """For the networks. A batch holds each of its workers to one through OMP_NUM_THREADS."""
    given = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(int(given) if given.isdecimal() else usable_cores(), MAX_THREADS), 1)


def one_blas_thread() -> AbstractContextManager[object]:
    """A scan's matrices are small, and threads that spin while they wait for the next one nearly double its time."""
    limits: AbstractContextManager[object] = _libraries().limit(limits=1, user_api="blas")
    return limits


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
