"""Changing a batch's folder, so that a kill or a full disk at any moment leaves no result half written.

A recording's files are made in a scratch folder and then renamed into place. Its outcome goes last, and until that
is there the recording counts as not done.
"""

import errno
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from fhrcore.errors import OutputError
from fhrcore.files import PARTIAL_PREFIX, write_atomically
from stripscan.batch.results import Item, Outcome, Results

LOCK_WAIT_S = 2
# These come from one recording's name, and need not stop the others.
NAME_FAULTS = (errno.ENAMETOOLONG, errno.EINVAL, errno.EILSEQ, errno.EEXIST, errno.EISDIR, errno.ENOTDIR)


@contextmanager
def exclusive(results: Results) -> Iterator[None]:
    """Hold the folder against other runs, and clear what an interrupted one left."""
    lock = FileLock(results.state / "lock")
    with _disk_faults(results.folder):
        results.state.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=LOCK_WAIT_S)
        except Timeout:
            raise OutputError("a batch is running in this folder; wait for it to end", results.folder) from None
    try:
        with _disk_faults(results.folder):
            for folder in (results.folder, results.state):
                for leftover in folder.glob(f"{PARTIAL_PREFIX}*"):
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
        item.outcome_path.parent.mkdir(exist_ok=True)
        item.outcome_path.unlink(missing_ok=True)
        self._withdraw()
        try:
            for kind, file in files.items():
                item.outputs[kind].parent.mkdir(parents=True, exist_ok=True)
                file.replace(item.outputs[kind])
            record.replace(item.outcome_path)
        except OSError as error:
            self._withdraw()
            if error.errno not in NAME_FAULTS:
                raise
            return record_failure(item, f"its results cannot be stored under this name ({error.strerror}); rename it")
        return outcome

    def publish_document(self, text: str, path: Path) -> None:
        write_atomically(self._scratch / path.name, text)
        path.parent.mkdir(exist_ok=True)
        (self._scratch / path.name).replace(path)

    def _withdraw(self) -> None:
        for output in self._item.outputs.values():
            with suppress(OSError):
                output.unlink()


@contextmanager
def drafting(item: Item) -> Iterator[Draft]:
    scratch = Results(item.folder).scratch
    with _disk_faults(item.folder):
        scratch.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
            yield Draft(item, Path(folder))


def record_failure(item: Item, reason: str) -> Outcome:
    """Refuse a recording for now. With no digest, it is tried again by the next run."""
    with drafting(item) as draft:
        return draft.publish(Outcome("refused", reason))


@contextmanager
def _disk_faults(folder: Path) -> Iterator[None]:
    """A fault of the disk ends the run, and is told of the folder that the user knows and not of a scratch file."""
    try:
        yield
    except (OSError, OutputError) as error:
        cause = error if isinstance(error, OSError) else error.__cause__
        if not isinstance(cause, OSError):
            raise
        raise OutputError(
            f"the results cannot be written ({cause.strerror or cause}); free some space or check the folder, "
            "then run the same command to carry on",
            folder,
        ) from error
