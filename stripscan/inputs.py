"""From a file of either kind, scan or signal, to its recording."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import fhrcore
import stripscan
from fhrcore.errors import UsageError
from fhrcore.files import AnyPath, AnyPaths, as_paths
from fhrcore.formats.choices import ColumnChoice
from fhrcore.formats.content import identify
from fhrcore.recording import Recording
from stripscan.corrections import Corrections
from stripscan.scan import Scan


@dataclass(frozen=True, eq=False)
class Source:
    """A recording and where it came from. `scan` is None for a signal file."""

    recording: Recording
    scan: Scan | None = None
    paths: tuple[Path, ...] = ()
    corrected: bool = False

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.paths) or "recording"


def is_signal_file(path: AnyPath) -> bool:
    """By its content, or by its suffix if it cannot be opened."""
    kind = identify(path)
    return kind is not None and kind.family == "signal"


def read_input(
    paths: AnyPaths,
    *,
    speed_cm_min: float | None = None,
    bpm_range: tuple[float, float] | None = None,
    start_time: datetime | None = None,
    corrections: Corrections | None = None,
    sample_rate_hz: float | None = None,
    columns: ColumnChoice | None = None,
    toco_file: AnyPath | None = None,
    part: int | None = None,
) -> Source:
    """Read one signal file as `fhrcore.read` does, or the scans of one recording as `stripscan.digitize` does.

    Both take `start_time`, and each passes over the options of the other.
    """
    files = tuple(as_paths(paths))
    signals = [file for file in files if is_signal_file(file)]
    if not signals:
        scan = stripscan.digitize(
            files,
            speed_cm_min=speed_cm_min,
            bpm_range=bpm_range,
            start_time=start_time,
            corrections=corrections,
            **({} if part is None else {"part": part}),
        )
        return Source(scan.recording, scan, files, corrected=corrections is not None)
    if len(files) > 1:
        raise UsageError(
            "a signal file is a whole recording; give it alone, name a file of contractions with --toco, "
            "or use `stripscan batch`",
            signals[0],
        )
    recording = fhrcore.read(files[0], sample_rate_hz=sample_rate_hz, columns=columns, toco_file=toco_file)
    return Source(recording if start_time is None else replace(recording, start_time=start_time), None, files)
