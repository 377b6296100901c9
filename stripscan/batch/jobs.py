"""What there is to do: the files of one recording, and how to read them."""

import os
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path, PurePath
from typing import Any

from stripscan.batch.location import stored_path
from stripscan.corrections import Corrections

# These are stored even when they are None, as they were in the first release.
FIRST_OPTIONS = ("speed_cm_min", "bpm_range", "start_time", "method", "channel", "guideline")


@dataclass(frozen=True)
class Options:
    """How one recording is read. None leaves the choice to the product.

    `toco_file` is relative to the folder of the recording's own file. `part` is one of several recordings on a sheet.
    """

    speed_cm_min: float | None = None
    bpm_range: tuple[float, float] | None = None
    start_time: datetime | None = None
    method: str | None = None
    channel: str | None = None
    guideline: str | None = None
    sample_rate_hz: float | None = None
    columns: str | None = None
    toco_file: str | None = None
    gestation_weeks: float | None = None
    part: int | None = None
    keep_false_signal: bool | None = None

    def under(self, corrections: Corrections | None) -> "Options":
        """With the heart, and the treatment of false signal, that a person chose for this one recording."""
        chosen = {name: getattr(corrections, name, None) for name in ("channel", "keep_false_signal")}
        return replace(self, **{name: value for name, value in chosen.items() if value is not None})

    def to_dict(self) -> dict[str, Any]:
        stored = asdict(self) | {"start_time": self.start_time.isoformat() if self.start_time else None}
        return {name: value for name, value in stored.items() if value is not None or name in FIRST_OPTIONS}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Options":
        bpm_range, start_time = stored["bpm_range"], stored["start_time"]
        return replace(
            cls(**stored),
            bpm_range=bpm_range and tuple(bpm_range),
            start_time=start_time and datetime.fromisoformat(start_time),
        )


@dataclass(frozen=True)
class Job:
    """One recording. `name` is the path of its first file within the archive, with forward slashes.

    `inputs` are absolute, in page order. `group` is the name that a manifest gave to those pages.
    """

    name: str
    inputs: tuple[Path, ...]
    options: Options = Options()
    group: str | None = None

    @property
    def archive(self) -> Path:
        return self.inputs[0].parents[self.name.count("/")]

    @property
    def toco_path(self) -> Path | None:
        toco_file = self.options.toco_file
        return None if toco_file is None else Path(os.path.normpath(self.inputs[0].parent / toco_file))

    def to_dict(self) -> dict[str, Any]:
        inputs = [str(path) for path in self.inputs]
        return {"name": self.name, "inputs": inputs, "options": self.options.to_dict(), "group": self.group}

    @classmethod
    def from_dict(cls, stored: dict[str, Any], archive: Path | None = None) -> "Job":
        """With `archive`, the inputs are taken to lie there, wherever they were when the job was stored."""
        name = Path(stored["name"])
        if name.anchor or not name.name or ".." in name.parts:
            raise ValueError("a name leads out of the folder")
        was_at = stored_archive(stored)
        pages = [stored_path(page).relative_to(was_at).parts for page in stored["inputs"]]
        inputs = tuple((archive or Path(was_at.as_posix())).joinpath(*parts) for parts in pages)
        job = cls(stored["name"], inputs, Options.from_dict(stored["options"]), stored["group"])
        if any(".." in parts for parts in pages) or (job.toco_path and not job.toco_path.is_relative_to(job.archive)):
            raise ValueError("an input leads out of the archive")
        return job


def stored_archive(job: dict[str, Any]) -> PurePath:
    return stored_path(job["inputs"][0]).parents[job["name"].count("/")]
