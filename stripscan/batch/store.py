"""Changing a batch's folder, so that a kill or a full disk at any moment leaves no result half written.

A recording's files are made in a scratch folder and then renamed into place. Its outcome goes last, and until that
is there the recording counts as not done.
"""

import errno
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from fhrcore.errors import OutputError
from fhrcore.files import PARTIAL_PREFIX, patiently, write_atomically, write_fault
from stripscan.batch.results import Item, Outcome, Results

LOCK_WAIT_S = 2
# These come from one file's name or length of path, or from a program that holds it, and need not stop the others.
FAULTS_OF_ONE_FILE = (
    *(errno.ENAMETOOLONG, errno.ENOENT, errno.EINVAL, errno.EILSEQ, errno.EEXIST, errno.EISDIR, errno.ENOTDIR),
    *(errno.EACCES, errno.EPERM, errno.EBUSY),
)


class FileFault(OutputError):
    """One file cannot be written, and the rest of the batch may go on."""


class Busy(OutputError):
    """Another run holds the folder."""


@contextmanager
def exclusive(results: Results) -> Iterator[None]:
    """Hold the folder against other runs, and clear what an interrupted one left."""
    lock = FileLock(results.state / "lock")
    with _disk_faults(results.folder):
        results.state.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=LOCK_WAIT_S)
        except Timeout:
            raise Busy("a batch is running in this folder; wait for it to end", results.folder) from None
    try:
        for folder in (results.folder, results.state):
            for leftover in folder.glob(f"{PARTIAL_PREFIX}*"):
                with suppress(OSError):
                    leftover.unlink()
        shutil.rmtree(results.scratch, ignore_errors=True)
        yield
    finally:
        shutil.rmtree(results.scratch, ignore_errors=True)
        lock.release()


class Draft:
    """The files of one recording, on their way to its place."""

    def __init__(self, item: Item, scratch: Path) -> None:
        self._item = item
        self._scratch = scratch
        self._files: dict[str, Path] = {}

    def path(self, kind: str) -> Path:
        """Where to write the output of this kind."""
        return self._files.setdefault(kind, self._scratch / f"{kind}{self._item.outputs[kind].suffix}")

    def publish(self, outcome: Outcome) -> Outcome:
        """Put these files in the place of any earlier ones."""
        item = self._item
        # A refusal may have come before a file was written.
        files = {kind: file for kind, file in self._files.items() if outcome.status != "refused" or file.exists()}
        outcome = replace(outcome, output_bytes={kind: file.stat().st_size for kind, file in files.items()})
        record = self._scratch / "outcome.json"
        write_atomically(record, outcome.to_json())
        target = item.outcome_path
        try:
            target.parent.mkdir(exist_ok=True)
            patiently(partial(target.unlink, missing_ok=True))
            self._withdraw()
            for file, target in [*((files[kind], item.outputs[kind]) for kind in files), (record, item.outcome_path)]:
                target.parent.mkdir(parents=True, exist_ok=True)
                patiently(partial(file.replace, target))
        except OSError as error:
            self._withdraw()
            raise OutputError(write_fault(error), target) from error
        return outcome

    def publish_document(self, text: str, path: Path) -> None:
        write_atomically(self._scratch / path.name, text)
        path.parent.mkdir(exist_ok=True)
        patiently(partial((self._scratch / path.name).replace, path))

    def _withdraw(self) -> None:
        for output in self._item.outputs.values():
            with suppress(OSError):
                output.unlink()


@contextmanager
def drafting(item: Item) -> Iterator[Draft]:
    """Raises FileFault for what concerns this recording only, and OutputError for what must end the run."""
    # Not a TemporaryDirectory: on Windows its files are for their owner alone, and stay so when they are renamed.
    scratch = Results(item.folder).scratch / secrets.token_hex(4)
    with _disk_faults(item.folder):
        scratch.parent.mkdir(exist_ok=True)
        scratch.mkdir()
        try:
            with _faults_of_one_file():
                yield Draft(item, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def record_failure(item: Item, reason: str) -> Outcome:
    """Refuse a recording for now. With no digest, it is tried again by the next run."""
    outcome = Outcome("refused", reason)
    with suppress(FileFault), drafting(item) as draft:
        draft.publish(outcome)
    return outcome


def write_each(*writers: Callable[[], object]) -> list[str]:
    """Write reports, going on where one is open in another program. Gives what went wrong with each that was lost."""
    faults = []
    for write in writers:
        try:
            with _faults_of_one_file():
                write()
        except FileFault as fault:
            faults.append(fault.message)
    return faults


@contextmanager
def _faults_of_one_file() -> Iterator[None]:
    """Turn a failure to write that need not stop the batch into a FileFault, which names the file."""
    try:
        yield
    except (OSError, OutputError) as error:
        cause = _os_error(error)
        if cause is None or cause.errno not in FAULTS_OF_ONE_FILE:
            raise
        path = error.path if isinstance(error, OutputError) else cause.filename2 or cause.filename
        raise FileFault(f"{Path(path or 'a result').name} {write_fault(cause)}") from None


def _os_error(error: Exception) -> OSError | None:
    cause = error if isinstance(error, OSError) else error.__cause__
    return cause if isinstance(cause, OSError) else None


@contextmanager
def _disk_faults(folder: Path) -> Iterator[None]:
    """A fault of the disk ends the run, and is told of the folder that the user knows and not of a scratch file."""
    try:
        yield
    except (OSError, OutputError) as error:
        if (cause := _os_error(error)) is None:
            raise
        raise OutputError(f"the results {write_fault(cause)}, then run the same command to carry on", folder) from error
