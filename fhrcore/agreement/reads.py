"""A reads file: what people said of each recording, as they typed it."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from fhrcore.agreement.findings import CONDITIONS, Findings
from fhrcore.agreement.names import FILE_HEADINGS, Known, file_words, match_column
from fhrcore.errors import InputError
from fhrcore.files import AnyPath
from fhrcore.formats.table_numbers import MISSING_MARKS, parse_range
from fhrcore.formats.tables import Table, read_table

MAX_READS = 500_000
MAX_READERS = 100
PLAUSIBLE_BASELINE_BPM = (30, 300)
WIDEST_BASELINE_RANGE_BPM = 50
UNNAMED_READER = "unnamed"

COLUMNS = {
    "file": (*FILE_HEADINGS, "record", "recording"),
    "baseline_bpm": ("baseline", "baseline fhr", "fhr baseline", "baseline rate", "baseline heart rate"),
    "tachycardia": ("tachy",),
    "bradycardia": ("brady",),
    "category": ("class", "classification", "nsp", "figo", "rcog", "nichd"),
    "reader": ("expert", "rater", "observer", "reviewer", "read by"),
    "start_min": ("start minute", "start minutes", "from min"),
    "end_min": ("end minute", "end minutes", "to min"),
}
FINDING_COLUMNS = ("baseline_bpm", *CONDITIONS, "category")
NO_ANSWER = MISSING_MARKS | {"unclassified", "uninterpretable", "unreadable", "indeterminable", "unknown"}
YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "1", "true", "t", "present", "ja", "oui", "si", "sí", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "n", "0", "false", "f", "absent", "nein", "nee", "non", "falsch", "faux"), False),
}
CATEGORY_WORDS = {
    **dict.fromkeys(("normal", "n", "1", "i", "reassuring"), "normal"),
    **dict.fromkeys(("suspicious", "s", "2", "ii", "suspect", "nonreassuring", "indeterminate"), "suspicious"),
    **dict.fromkeys(("pathological", "p", "3", "iii", "pathologic", "abnormal"), "pathological"),
}
# What may surround an answer: "Cat. II", "non-reassuring", "1.0".
TRIMMINGS = re.compile(r"^cat(egory|\.)?|(?<=[a-z])[\s-]+(?=[a-z])|\s|[.,]0*$")

Answer = TypeVar("Answer")
Window = tuple[float, float | None]


@dataclass(frozen=True)
class Read:
    """One row. `file` is as it was typed, and `recording` what it names, if anything. An open end is None."""

    file: str
    recording: str | None
    reader: str
    window_min: Window
    findings: Findings
    source: str
    row: int


@dataclass(frozen=True)
class Reads:
    rows: tuple[Read, ...]
    ignored_columns: tuple[str, ...]


def load_reads(paths: Sequence[AnyPath], known: Collection[Known]) -> Reads:
    """The reads in these files, matched to recordings. Among several files, one without readers is a reader."""
    words = file_words(known)
    tables = [read_table(path, COLUMNS, required=["file"], max_rows=MAX_READS, known_words=words) for path in paths]
    stems = [table.path.stem for table in tables]
    spellings: dict[str, str] = {}
    unique: dict[object, Read] = {}
    for table, stem in zip(tables, stems, strict=True):
        by_file = stem if stems.count(stem) == 1 else str(table.path)
        readers = [
            " ".join(name.split()) or (by_file if tables[1:] else UNNAMED_READER) for name in table.texts("reader")
        ]
        readers = [spellings.setdefault(name.casefold(), name) for name in readers]
        if len(spellings) > MAX_READERS:
            raise InputError(f"there are more than {MAX_READERS} readers; check the reader column", table.path)
        for read in _reads_of(table, readers, known):
            earlier = unique.setdefault((read.recording or read, read.window_min, read.reader), read)
            if earlier.findings != read.findings:
                raise InputError(
                    f"row {read.row} reads {read.file!r} differently from row {earlier.row} of {earlier.source}; "
                    "delete one, or tell them apart in a column 'reader', or 'start_min' and 'end_min'",
                    table.path,
                )
    ignored = dict.fromkeys(heading for table in tables for heading in table.other_headings)
    return Reads(tuple(unique.values()), tuple(ignored))


def _reads_of(table: Table, readers: list[str], known: Collection[Known]) -> list[Read]:
    if not any(column in table for column in FINDING_COLUMNS):
        raise InputError(f"there is nothing to compare; head a column {' or '.join(FINDING_COLUMNS)}", table.path)
    all_findings = map(
        Findings,
        _baselines(table),
        *(_answers(table, condition, YES_OR_NO, "yes or no") for condition in CONDITIONS),
        _answers(table, "category", CATEGORY_WORDS, "normal, suspicious or pathological (N, S, P or I, II, III)"),
    )
    rows = zip(table.texts("file"), match_column(table, known), readers, _windows(table), all_findings, strict=True)
    reads = []
    for index, (file, recording, reader, window, findings) in enumerate(rows):
        if file:
            reads.append(Read(file, recording, reader, window, findings, table.path.name, table.row_numbers[index]))
        elif findings != Findings():
            raise table.refusal(index, "file", "is blank; name the file in every row")
    if not reads:
        raise InputError("there are no reads below the header; add a row for each", table.path)
    return reads


def _baselines(table: Table) -> list[float | None]:
    lowest, highest = PLAUSIBLE_BASELINE_BPM
    baselines: list[float | None] = []
    for index, text in enumerate(table.texts("baseline_bpm")):
        if text.casefold() in NO_ANSWER:
            baselines.append(None)
            continue
        low, high = parse_range(text, unit="bpm") or (0, 0)
        if not lowest <= low <= high <= min(highest, low + WIDEST_BASELINE_RANGE_BPM):
            raise table.refusal(
                index, "baseline_bpm", "is not a baseline; write it as 140 or 135-140, or leave it blank"
            )
        baselines.append((low + high) / 2)
    return baselines


def _answers(table: Table, column: str, words: Mapping[str, Answer], allowed: str) -> list[Answer | None]:
    answers = []
    for index, text in enumerate(table.texts(column)):
        answer = words.get(TRIMMINGS.sub("", text.casefold()))
        if answer is None and text.casefold() not in NO_ANSWER:
            raise table.refusal(index, column, f"is not understood; write {allowed}, or leave it blank")
        answers.append(answer)
    return answers


def _windows(table: Table) -> list[Window]:
    windows = []
    for index, (start, end) in enumerate(zip(table.numbers("start_min"), table.numbers("end_min"), strict=True)):
        start = 0.0 if math.isnan(start) else float(start)
        if start < 0:
            raise table.refusal(index, "start_min", "is negative; count minutes from the start of the recording")
        if end <= start:
            raise table.refusal(
                index, "end_min", "is not after the start; count minutes from the start of the recording"
            )
        windows.append((start, None if math.isnan(end) else float(end)))
    return windows
