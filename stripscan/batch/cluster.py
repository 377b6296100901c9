"""The same workers on a Dask cluster whose machines share a file system."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from fhrcore.errors import StripscanError, UsageError
from stripscan.batch.workers import Failure, Pool, Workers

CONNECT_TIMEOUT_S = 15
FIRST_WORKER_TIMEOUT_S = 600
# Enough to feed workers that join after the start.
SPARE_BACKLOG = 256

_workers = Workers()  # those of the Dask worker that has imported this module


@contextmanager
def cluster_pool(address: str, timeout_s: float) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs Dask; install it with: pip install 'dask[distributed]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs a traceback for each error that it raises
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise UsageError(f"no Dask scheduler answers at {address}; check it, such as tcp://HOST:8786") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_TIMEOUT_S)
        except TimeoutError:
            raise UsageError(f"the scheduler has no workers; start some with: dask worker {address}") from None
        executor = client.get_executor(pure=False)

        def submit(function: Callable[[Any], Any], task: Any) -> Future[Any]:
            with _cluster_faults():
                return executor.submit(_call, function, task, timeout_s)

        try:
            yield Pool(submit, 2 * sum(client.nthreads().values()) + SPARE_BACKLOG, _answer_of)
        finally:
            with suppress(Exception):  # the cluster may be gone, and then so are its workers
                executor.shutdown(wait=False)
                client.run(_stop_idle, on_error="ignore")


def _call(function: Callable[[Any], Any], task: Any, timeout_s: float) -> Any:
    return _workers.call(function, task, timeout_s)


def _stop_idle() -> None:
    _workers.stop_idle()


def _answer_of(future: Future[Any]) -> Any:
    from distributed import KilledWorker

    with _cluster_faults():
        try:
            return future.result()
        except KilledWorker:
            return Failure("every Dask worker that took it died; run the batch again, with more memory for each")


@contextmanager
def _cluster_faults() -> Iterator[None]:
    try:
        yield
    except StripscanError:
        raise
    except Exception as error:
        raise StripscanError(
            f"the cluster failed ({type(error).__name__}); check that it is running and that the scheduler and "
            "workers have this version of stripscan, then run the same command to carry on"
        ) from error
