"""Long work, such as reading an archive, done one task at a time while the pages are still answered."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from fhrcore.errors import StripscanError
from stripscan.batch.workers import Progress

Work = Callable[[Progress], object]

log = logging.getLogger(__name__)


class _StoppedError(Exception):
    """Raised through a task's progress reports, to end it."""


@dataclass(frozen=True)
class Activity:
    """How far a task has come. `total` is 0 until it knows."""

    task: str
    done: int = 0
    total: int = 0


class Background:
    """Tasks have names. One that is asked for twice before it starts is done once."""

    def __init__(self) -> None:
        self.failures: dict[str, StripscanError] = {}
        self._waiting: dict[str, Work] = {}
        self._running: Activity | None = None
        self._stopping = False
        self._changed = threading.Condition()

    @property
    def activities(self) -> list[Activity]:
        """The task under way, and those that wait for it."""
        with self._changed:
            return [*filter(None, [self._running]), *map(Activity, self._waiting)]

    def ask(self, task: str, work: Work) -> None:
        with self._changed:
            self.failures.pop(task, None)
            self._waiting[task] = work
            if not self._running:
                threading.Thread(target=self._work_off, args=[self._next()], daemon=True).start()

    def stop(self) -> None:
        """Drop the tasks that wait, and end the one under way at its next report of progress."""
        with self._changed:
            self._waiting.clear()
            self._stopping = self._running is not None

    def wait(self) -> None:
        with self._changed:
            # With a timeout, since on Windows a wait without one ignores Ctrl+C.
            while self._running:
                self._changed.wait(0.5)

    def _next(self) -> tuple[str, Work] | None:
        with self._changed:
            task = next(iter(self._waiting), None)
            self._running, self._stopping = None if task is None else Activity(task), False
            self._changed.notify_all()
            return None if task is None else (task, self._waiting.pop(task))

    def _work_off(self, turn: tuple[str, Work] | None) -> None:
        while turn:
            self._do(*turn)
            turn = self._next()

    def _do(self, task: str, work: Work) -> None:
        def progress(_stage: str, done: int, total: int) -> None:
            if self._stopping:
                raise _StoppedError
            self._running = Activity(task, done, total)

        try:
            work(progress)
        except _StoppedError:
            pass
        except StripscanError as error:
            self.failures[task] = error
        except Exception as error:
            log.exception("The task %r failed", task)
            self.failures[task] = StripscanError(f"a fault in stripscan ({type(error).__name__}); please report it")
