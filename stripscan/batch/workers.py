"""Calls in long-lived child processes, so that a crash or a hang costs one call.

The standard process pools lose every pending call when a worker dies, cannot stop one that hangs, and cannot be
started from a Dask worker. Here a thread, local or Dask's, waits on a child process of its own.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from fhrcore.errors import StripscanError
from stripscan.imaging.cores import usable_cores

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "OPENCV_FOR_THREADS_NUM"),
    "1",
)
# Otherwise glibc hands the arrays of each scan back to the system, and pays to have them zeroed for the next.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
# On Windows, a wait without a timeout does not notice Ctrl-C.
WAKE_EVERY_S = 0.5

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Progress = Callable[[str, int, int], None]  # the stage, how many are done, and out of how many


@dataclass(frozen=True)
class Failure:
    """A call that gave no answer, and may give one another time."""

    reason: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, MemoryError):
            return cls("there was not enough memory; run the batch again with fewer --jobs")
        return cls(f"a fault in stripscan ({type(error).__name__}: {' '.join(str(error).split())}); please report it")


class Workers:
    """As many processes as there are calls at once. They start when needed and are used again."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[subprocess.Popen[bytes]] = []
        self._busy: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    def call(self, function: Callable[[Task], Answer], task: Task, timeout_s: float) -> Answer | Failure:
        """`function(task)` in a worker. A StripscanError that it raises is raised here."""
        process = self._take()
        assert process.stdin and process.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(min(timeout_s, threading.TIMEOUT_MAX), give_up)
        timer.start()
        try:
            # Pickled twice, so that the worker imports the function in its main thread and not its listener.
            pickle.dump(pickle.dumps((function, task)), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            _stop(process)
            answer = Failure(
                f"not finished after {timeout_s:g} s; try it alone, or raise --timeout"
                if late.is_set()
                else f"the worker crashed (status {process.returncode}); run the batch again, with fewer --jobs "
                "if memory is short"
            )
        finally:
            timer.cancel()
            timer.join()
        if late.is_set():
            _stop(process)
        with self._lock:
            self._busy.remove(process)
            self._idle.append(process)
        if isinstance(answer, StripscanError):
            raise answer
        return answer

    def stop_idle(self) -> None:
        with self._lock:
            while self._idle:
                _stop(self._idle.pop())

    def interrupt(self) -> None:
        """End the calls under way, and refuse new ones."""
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()

    def _take(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been stopped")
            while self._idle and self._idle[-1].poll() is not None:
                _stop(self._idle.pop())
            process = self._idle.pop() if self._idle else _start()
            self._busy.add(process)
            return process


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "stripscan.batch.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD | KEEP_MEMORY | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:  # leaving the block closes the pipes
        process.wait()


@dataclass(frozen=True)
class Pool:
    """Somewhere to run tasks. Only `backlog` of them are handed over at a time, which keeps memory flat."""

    submit: Callable[[Callable[[Any], Any], Any], Future[Any]]
    backlog: int
    answer_of: Callable[[Future[Any]], Any] = Future.result

    def run(self, function: Callable[[Task], Answer], tasks: Iterable[Task]) -> Iterator[tuple[Task, Answer | Failure]]:
        """Each task with its answer, in the order in which they finish."""
        tasks = iter(tasks)
        running: dict[Future[Any], Task] = {}
        while True:
            running |= {self.submit(function, task): task for task in islice(tasks, self.backlog - len(running))}
            if not running:
                return
            for future in wait(running, WAKE_EVERY_S, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), self.answer_of(future)


@contextmanager
def local_pool(jobs: int | None, timeout_s: float) -> Iterator[Pool]:
    """`jobs` workers on this computer; by default one for each core that this process may use."""
    jobs = jobs or usable_cores()
    workers = Workers()
    threads = ThreadPoolExecutor(jobs)
    try:
        yield Pool(lambda function, task: threads.submit(workers.call, function, task, timeout_s), backlog=2 * jobs)
    finally:
        workers.interrupt()
        threads.shutdown(cancel_futures=True)
        workers.stop_idle()


def with_progress(answers: Iterable[Answer], stage: str, total: int, progress: Progress | None) -> Iterator[Answer]:
    if progress and total:
        progress(stage, 0, total)
    for done, answer in enumerate(answers, 1):
        yield answer
        if progress:
            progress(stage, done, total)
