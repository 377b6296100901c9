"""Reads that were made in the viewer with no finding in sight: a versioned file for each reader, in `_reads/`."""

import hashlib
import json
import unicodedata
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from filelock import FileLock

from fhrcore.agreement.answers import PLAUSIBLE_BASELINE_BPM
from fhrcore.agreement.findings import CATEGORIES, Findings
from fhrcore.agreement.reads import MAX_READERS, Read, Reads
from fhrcore.errors import InputError, OutputError
from fhrcore.files import PARTIAL_PREFIX, patiently, write_atomically, write_fault
from fhrcore.guidelines import get_guideline
from stripscan.batch.results import Results

SCHEMA = 1
FOLDER = "_reads"
SOURCE = "the blind reads"
LONGEST_NAME, LONGEST_NOTE = 80, 2000
LOCK_WAIT_S = 10
WHOLE_RECORDING = (0.0, None)


@dataclass(frozen=True)
class BlindRead:
    """Of a whole recording. With neither a baseline nor a category, the reader found that it cannot be read.

    `guideline` is the one by which the category was given; None is the batch's.
    """

    baseline_bpm: float | None = None
    category: str | None = None
    note: str = ""
    guideline: str | None = None


def save(results: Results, reader: str, name: str, read: BlindRead | None) -> None:
    """Store a reader's read of one recording in the place of any earlier one. None takes it back."""
    reader, path = _tidy(reader), _path(results, reader)
    if read is not None:
        # Named now, so that a later batch by another guideline cannot change what the reader meant.
        batch_guideline = results.item(name).job.options.guideline
        read = _checked(replace(read, guideline=read.guideline or batch_guideline))
    try:
        path.parent.mkdir(exist_ok=True)
        with FileLock(results.state / "reads.lock", timeout=LOCK_WAIT_S):
            if not path.exists() and len(files(results)) >= MAX_READERS:
                raise InputError(f"a study has at most {MAX_READERS} readers; choose one of those that it has")
            reader, reads = _load(path) if path.exists() else (reader, {})
            kept = {each: asdict(its) for each, its in (reads | {name: read}).items() if its is not None}
            write_atomically(path, json.dumps({"schema": SCHEMA, "reader": reader, "reads": kept}, indent=1) + "\n")
    except OSError as error:
        raise OutputError(write_fault(error), path) from error


def load(results: Results, reader: str) -> dict[str, BlindRead]:
    """One reader's reads, by the name of the recording. Letter case and spacing do not tell readers apart."""
    path = _path(results, reader)
    return _load(path)[1] if path.exists() else {}


def readers(results: Results) -> list[str]:
    return sorted((_load(path)[0] for path in files(results)), key=str.casefold)


def files(results: Results) -> list[Path]:
    return sorted(path for path in (results.folder / FOLDER).glob("*.json") if not path.name.startswith(PARTIAL_PREFIX))


def with_blind_reads(results: Results, others: Reads) -> Reads:
    """These reads and the study's blind ones. A table that repeats a blind read does not count it twice."""
    names = {item.job.name for item in results.items()}
    spellings = {_identity(read.reader): read.reader for read in others.rows}
    typed = {(read.recording, read.reader): read for read in others.rows if read.window_min == WHOLE_RECORDING}
    rows = []
    for reader, reads in map(_load, files(results)):
        reader = spellings.setdefault(_identity(reader), reader)
        for row, (name, blind) in enumerate(reads.items(), 1):
            categories = {get_guideline(blind.guideline).name: blind.category} if blind.category else {}
            recording, findings = name if name in names else None, Findings(blind.baseline_bpm)
            read = Read(name, recording, reader, WHOLE_RECORDING, findings, SOURCE, row, categories)
            twin = typed.get((name, reader))
            if twin is None:
                rows.append(read)
            elif not _repeats(twin, blind):
                raise InputError(
                    f"row {twin.row} of {twin.source} differs from the blind read of {name!r} by {reader}; "
                    "delete the row, or give that reader another name in the table"
                )
    return replace(others, rows=(*others.rows, *rows))


def _repeats(typed: Read, blind: BlindRead) -> bool:
    category = typed.categories.get(blind.guideline or "", typed.findings.category)
    return (typed.findings.baseline_bpm, category) == (blind.baseline_bpm, blind.category)


def _tidy(reader: str) -> str:
    reader = " ".join(unicodedata.normalize("NFC", reader).split())
    if not 0 < len(reader) <= LONGEST_NAME or not reader.isprintable():
        raise InputError(f"a reader needs a name or initials, of at most {LONGEST_NAME} characters")
    return reader


def _identity(reader: str) -> str:
    return unicodedata.normalize("NFC", reader).casefold()


def _path(results: Results, reader: str) -> Path:
    """Not by the name itself, which a file system might refuse or take for another."""
    return results.folder / FOLDER / f"{hashlib.sha256(_identity(_tidy(reader)).encode()).hexdigest()[:16]}.json"


def _checked(read: BlindRead) -> BlindRead:
    lowest, highest = PLAUSIBLE_BASELINE_BPM
    if read.baseline_bpm is not None and not lowest <= read.baseline_bpm <= highest:
        raise InputError(f"{read.baseline_bpm:g} is not a baseline; give one from {lowest} to {highest} bpm")
    if read.category not in (None, *CATEGORIES):
        raise InputError(f"{read.category!r} is not a category; choose from {', '.join(CATEGORIES)}")
    if len(read.note) > LONGEST_NOTE:
        raise InputError(f"a note has at most {LONGEST_NOTE:,} characters; shorten it")
    return replace(read, guideline=get_guideline(read.guideline).name)


def _load(path: Path) -> tuple[str, dict[str, BlindRead]]:
    """A file that cannot be read is refused, and so is never written over."""
    try:
        stored = json.loads(patiently(path.read_bytes))
        if stored["schema"] != SCHEMA:
            raise InputError("these blind reads come from a newer version; update stripscan")
        return _tidy(stored["reader"]), {name: _checked(BlindRead(**read)) for name, read in stored["reads"].items()}
    except InputError as error:
        raise InputError(error.message, path) from None
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            "these blind reads are damaged; restore the file from a copy, or move it away", path
        ) from error
