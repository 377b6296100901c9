"""The files that the page offers for download."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile

import fhrcore
from fhrcore.errors import InputError
from fhrcore.formats.matlab import write_expert
from fhrcore.formats.tables import write_table
from fhrcore.guidelines import get_guideline
from fhrcore.recording import Recording
from stripscan.batch import blind_reads
from stripscan.batch.results import Results
from stripscan.reading import Reading
from stripscan.viewer.edits import is_empty
from stripscan.viewer.items import Item, heavy_work
from stripscan.viewer.workspace import Workspace

CHUNK_BYTES = 1_000_000


def signal(recording: Recording, name: str) -> bytes:
    return _written(name, lambda path: fhrcore.write(recording, path))


def report(reading: Reading, guideline: str | None) -> bytes:
    from stripscan.report import write_report

    chosen = replace(reading, guideline=get_guideline(guideline or reading.guideline).name)
    with heavy_work:
        return _written("report.pdf", lambda path: write_report(chosen, path))


def expert_file(workspace: Workspace, items: Iterable[Item]) -> bytes:
    """The toolbox's expert file of those items that have been annotated."""
    annotated = [
        (replace(annotation, recording=item.entry.inputs[0].name), len(workspace.open(item).source.recording))
        for item in items
        if not is_empty(annotation := item.annotation.read())
    ]
    if not annotated:
        raise InputError("There is no annotation to export yet. Make one under Annotate.")
    return _written("expert.mat", lambda path: write_expert(annotated, path))


def blind_reads_table(results: Results) -> bytes:
    """In the form of a reads file, with the notes. A category has its own guideline, since a study's can change."""
    rows = [
        [name, reader, read.baseline_bpm, read.category, read.note, read.guideline]
        for reader in blind_reads.readers(results)
        for name, read in sorted(blind_reads.load(results, reader).items())
    ]
    header = ["file", "reader", "baseline_bpm", "category", "note", "guideline"]
    return _written("reads.csv", lambda path: write_table(path, header, rows))


def lies_within(path: Path, folder: Path) -> bool:
    """Whether this is a file of that folder, and not a link that leads out of it."""
    return path.is_file() and path.resolve().is_relative_to(folder)


def zipped(files: Iterable[Path], folder: Path) -> Iterator[bytes]:
    """Those of the files that are there. It is packed in their folder, since the system's may be small or shared."""
    with TemporaryFile(dir=folder) as scratch:
        with ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            for file in sorted(file for file in files if lies_within(file, folder)):
                archive.write(file, file.relative_to(folder).as_posix().encode(errors="replace").decode())
        scratch.seek(0)
        yield from iter(lambda: scratch.read(CHUNK_BYTES), b"")


def _written(name: str, write: Callable[[Path], object]) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path)
        return path.read_bytes()
