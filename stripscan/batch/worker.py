"""The program that a worker process runs: pickled calls on standard input, their answers on standard output."""

import os
import pickle
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO

from fhrcore.errors import StripscanError
from stripscan.batch.workers import Failure


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops its workers
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that a library's print cannot corrupt an answer
    # On Windows, loading NumPy hangs while another thread waits to read descriptor 0 (numpy issue 24290).
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[pipe, calls], daemon=True).start()
    while True:
        function, argument = pickle.loads(calls.get())
        answer: Any
        try:
            answer = function(argument)
        except StripscanError as error:
            answer = error
        except Exception as error:
            answer = Failure.of(error)
        answers.write(pickle.dumps(answer))
        answers.flush()


def _listen(pipe: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent dies, however it dies, and no worker may go on writing after that."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
