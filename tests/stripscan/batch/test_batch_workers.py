import operator
import os
import signal
import time
from functools import partial

import pytest

from fhrcore.errors import InputError
from fhrcore.files import readable
from stripscan.batch.workers import Failure, local_pool


def run(pool, *calls):
    answers = dict(pool.run(operator.call, calls))
    return [answers[call] for call in calls]


def test_a_crash_or_a_fault_costs_one_call():
    with local_pool(2, timeout_s=60) as pool:
        killed, fault, *others = run(
            pool,
            partial(signal.raise_signal, signal.SIGTERM),
            partial(int, "x"),
            *(partial(abs, -number) for number in range(8)),
        )
    assert "crashed" in killed.reason
    assert "ValueError" in fault.reason
    assert others == list(range(8))


def test_a_hang_costs_one_call():
    with local_pool(1, timeout_s=3) as pool:
        answers = run(pool, partial(time.sleep, 1000), partial(abs, -1))
    assert answers == [Failure("not finished after 3 s; try it alone, or raise --timeout"), 1]


def test_workers_are_reused_use_one_thread_may_print_and_end_with_the_pool(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    with local_pool(1, timeout_s=60) as pool:
        calls = partial(os.getpid), partial(print, "noise", flush=True), partial(os.getenv, "OMP_NUM_THREADS")
        first, _, threads, last = run(pool, *calls, partial(os.getpid))
    assert (first, threads) == (last, "1")
    with pytest.raises(ProcessLookupError):
        os.kill(first, 0)


def test_a_worker_keeps_to_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    with local_pool(1, 60) as pool:
        limits = run(pool, partial(os.getenv, "OMP_NUM_THREADS"), partial(os.getenv, "OPENBLAS_NUM_THREADS"))
    assert limits == ["1", "1"]


def test_the_products_own_errors_reach_the_caller(tmp_path):
    with local_pool(1, timeout_s=60) as pool, pytest.raises(InputError, match="no such file"):
        run(pool, partial(readable, tmp_path / "absent"))


def test_tasks_are_taken_only_as_they_are_needed():
    tasks = iter(range(1000))
    with local_pool(1, timeout_s=60) as pool:
        next(pool.run(abs, tasks))
    assert next(tasks) == pool.backlog
