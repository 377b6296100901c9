"""A reads file: what people said of each recording, as they typed it."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from fhrcore.agreement.answers import REMEDIES, answers_in
from fhrcore.agreement.findings import Findings
from fhrcore.agreement.names import Known, match_column
from fhrcore.agreement.reads_columns import Answers, guideline_in, read_columns
from fhrcore.errors import InputError
from fhrcore.files import AnyPath, readable
from fhrcore.formats.headings import words
from fhrcore.formats.table_numbers import MISSING_MARKS
from fhrcore.formats.tables import Table
from fhrcore.guidelines import GUIDELINES

MAX_READERS = 100
UNNAMED_READER = "unnamed"

Window = tuple[float, float | None]


@dataclass(frozen=True)
class Read:
    """What one reader said in one row. `file` is as it was typed, and `recording` what it names, if anything.

    An open end of the window is None. `categories` are those given under a guideline's name, by that name;
    `findings` has only one that was given under none.
    """

    file: str
    recording: str | None
    reader: str
    window_min: Window
    findings: Findings
    source: str
    row: int
    categories: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Reads:
    """`notes` say which column was taken for what."""

    rows: tuple[Read, ...]
    ignored_columns: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def by_guideline(self, default: str) -> dict[str, "Reads"]:
        """The same reads for each guideline that they use, with its categories in their findings.

        A category that names no guideline is one of `default`, which comes first unless only others are used.
        """
        named = list(dict.fromkeys(guideline for read in self.rows for guideline in read.categories))
        if default in named or not named or any(read.findings.category for read in self.rows):
            named.insert(0, default)

        def under(guideline: str, read: Read) -> Read:
            category = read.categories.get(guideline, read.findings.category if guideline == default else None)
            return replace(read, findings=replace(read.findings, category=category))

        return {name: replace(self, rows=tuple(under(name, read) for read in self.rows)) for name in named}


def load_reads(paths: Sequence[AnyPath], known: Collection[Known]) -> Reads:
    """The reads in these files, matched to recordings. Among several files, one without readers is a reader."""
    tables = [read_columns(readable(path), known) for path in paths]
    stems = [table.path.stem for table, _ in tables]
    spellings: dict[str, str] = {}
    unique: dict[object, Read] = {}
    for (table, columns), stem in zip(tables, stems, strict=True):
        by_file = stem if stems.count(stem) == 1 else str(table.path)
        for read in _reads_of(table, columns, known):
            reader = " ".join(read.reader.split()) or (by_file if tables[1:] else UNNAMED_READER)
            read = replace(read, reader=spellings.setdefault(reader.casefold(), reader))
            if len(spellings) > MAX_READERS:
                raise InputError(f"there are more than {MAX_READERS} readers; check the reader column", table.path)
            key = (read.recording or read, read.window_min, read.reader)
            unique[key] = _merged(unique[key], read, table) if key in unique else read
    ignored = dict.fromkeys(heading for table, _ in tables for heading in table.other_headings)
    return Reads(tuple(unique.values()), tuple(ignored), tuple(_note(*table) for table in tables))


def _reads_of(table: Table, columns: list[Answers], known: Collection[Known]) -> Iterator[Read]:
    if not columns:
        raise InputError(f"there is nothing to compare; head a column {' or '.join(REMEDIES)}", table.path)
    values = {column: answers_in(table, column.name, column.finding) for column in columns}
    rows = zip(table.texts("file"), match_column(table, known), table.texts("reader"), _windows(table), strict=True)
    guidelines = _guidelines(table)
    if not any(table.texts("file")) and all(value is None for each in values.values() for value in each):
        raise InputError("there are no reads below the header; add a row for each", table.path)
    for index, (file, recording, reader, window) in enumerate(rows):
        said: dict[str, tuple[dict, dict]] = {}
        for column in columns:
            if (value := values[column][index]) is not None:
                findings, categories = said.setdefault(column.reader or reader, ({}, {}))
                guideline = (column.guideline or guidelines[index]) if column.finding == "category" else None
                (categories if guideline else findings)[guideline or column.finding] = value
        if said and not file:
            raise table.refusal(index, "file", "is blank; name the file in every row")
        for name, (findings, categories) in (said or {columns[0].reader or reader: ({}, {})}).items() if file else ():
            row = table.row_numbers[index]
            yield Read(file, recording, name, window, Findings(**findings), table.path.name, row, categories)


def _merged(earlier: Read, later: Read, table: Table) -> Read:
    """A reader may repeat a row, or give each guideline a row of its own."""
    if (earlier.findings, earlier.categories) == (later.findings, later.categories):
        return earlier
    first, second = (
        {name: value for name, value in asdict(read.findings).items() if value is not None} for read in (earlier, later)
    )
    apart = earlier.categories and later.categories and not earlier.categories.keys() & later.categories.keys()
    if not apart or first | second != second | first:
        raise InputError(
            f"row {later.row} reads {later.file!r} differently from row {earlier.row} of {earlier.source}; "
            "delete one, or tell them apart in a column 'reader', or 'start_min' and 'end_min'",
            table.path,
        )
    return replace(earlier, findings=Findings(**first | second), categories={**earlier.categories, **later.categories})


def _guidelines(table: Table) -> list[str | None]:
    texts = table.texts("guideline")
    names = {text: guideline_in(words(text))[0] for text in set(texts)}
    for index, text in enumerate(texts):
        if names[text] is None and text.lower() not in MISSING_MARKS:
            raise table.refusal(index, "guideline", f"is not a known guideline; write one of {', '.join(GUIDELINES)}")
    return [names[text] for text in texts]


def _note(table: Table, columns: list[Answers]) -> str:
    meanings = {
        name: f"the {meaning}" for name, meaning in (("file", "recording"), ("reader", "reader")) if name in table
    }
    for column in columns:
        finding = column.finding.removesuffix("_bpm")
        guideline = f"{column.guideline.upper()} " if column.guideline else ""
        meanings[column.name] = f"the {guideline}{finding}" + (f" by {column.reader}" if column.reader else "")
    taken = ", ".join(f"{table.headings[name]!r} as {meaning}" for name, meaning in meanings.items())
    return f"{table.path.name}: read {taken}."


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
