"""The files that the page offers for download."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import fhrcore
from fhrcore.errors import InputError
from fhrcore.formats.matlab import write_expert
from fhrcore.guidelines import get_guideline
from fhrcore.recording import Recording
from stripscan.reading import Reading
from stripscan.viewer.edits import is_empty
from stripscan.viewer.workspace import Item, Workspace, heavy_work


def signal(recording: Recording, name: str) -> bytes:
    return _written(name, lambda path: fhrcore.write(recording, path))


def report(reading: Reading, guideline: str | None) -> bytes:
    from stripscan.report import write_report

    chosen = replace(reading, guideline=get_guideline(guideline).name)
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


def _written(name: str, write: Callable[[Path], object]) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path)
        return path.read_bytes()
