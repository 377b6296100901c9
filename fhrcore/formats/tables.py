"""Tables as people save them, and CSV that a spreadsheet opens as data and never as formulas."""

import csv
import io
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.files import AnyPath, readable, write_atomically
from fhrcore.formats.headings import UNIT_IN_BRACKETS, plain
from fhrcore.formats.table_numbers import NumberError, parse_numbers
from fhrcore.formats.table_sheets import Formula, Sheet, open_sheets
from fhrcore.recording import MOST_SAMPLES, Signal

MAX_TABLE_ROWS = 2_000_000
MAX_SIGNAL_ROWS = MOST_SAMPLES + 1000
MAX_TITLE_ROWS = 50

# Spreadsheets that split at semicolons start a new cell there, whatever the quotes say.
FORMULA_START = re.compile(r"(^|;)(?='*\s*[=+\-@])")
GUARDED_FORMULA_START = re.compile(r"(^|;)'(?='*\s*[=+\-@])")

Columns = Mapping[str, Sequence[str]]
Namer = Callable[[str], str | None]


@dataclass(frozen=True)
class Table:
    """The known columns of a table, as trimmed text. `row_numbers` are those that a spreadsheet shows.

    `headings` gives each column's heading as it was typed, and `other_headings` those that were not recognised.
    """

    path: Path
    cells: Mapping[str, list[str]]
    row_numbers: list[int]
    headings: Mapping[str, str]
    other_headings: tuple[str, ...]
    separator: str | None

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def texts(self, column: str) -> list[str]:
        """A column's cells, all blank if the table lacks it."""
        cells = self.cells.get(column) or [""] * len(self)
        return [GUARDED_FORMULA_START.sub(r"\1", cell) if "'" in cell else cell for cell in cells]

    def numbers(self, column: str) -> Signal:
        """A column's finite numbers, with NaN for blanks and for marks such as `n/a`."""
        if column not in self:
            return np.full(len(self), np.nan)
        try:
            return parse_numbers(self.cells[column], self.separator)
        except NumberError as error:
            raise self.refusal(error.index, column, error.cause) from None

    def refusal(self, index: int, column: str, cause: str) -> InputError:
        """The error for one cell. `cause` follows its value: "is not a number; correct it"."""
        value = self.texts(column)[index][:60]
        heading = self.headings.get(column, column)
        return InputError(f"row {self.row_numbers[index]}, column {heading!r}: {value!r} {cause}", self.path)


def read_table(
    path: AnyPath,
    columns: Columns | Namer,
    *,
    required: Sequence[str] = (),
    max_rows: int = MAX_TABLE_ROWS,
    known_words: Collection[str] = (),
) -> Table:
    """Read text or a workbook, told apart by content. Titles, blank rows and repeats of the header are skipped.

    `columns` maps each wanted column to its other spellings, or is a function from a heading to its column's name.
    `known_words`, such as file names, settle the code page of a file that is not Unicode.
    """
    path = readable(path)
    with open_sheets(path, max_rows, known_words) as sheets:
        return read_below(choose_header(find_headers(sheets, columns), required, path), path)


def columns_in(path: AnyPath, columns: Columns | Namer) -> set[str]:
    """Which of these columns a table has, without reading its rows."""
    with open_sheets(readable(path), MAX_SIGNAL_ROWS, ()) as sheets:
        return max((header.known for header in find_headers(sheets, columns)), key=len, default=set())


def by_spelling(columns: Columns) -> Namer:
    """Case, spaces and punctuation do not matter, nor does a unit in brackets unless a spelling includes it."""
    spellings = {plain(spelling): name for name, others in columns.items() for spelling in (name, *others)}
    return lambda cell: spellings.get(plain(cell)) or spellings.get(plain(UNIT_IN_BRACKETS.sub("", cell[:200])))


def write_table(path: AnyPath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV atomically. None and NaN are blank; text that looks like a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_safe_cell, header))
    writer.writerows(map(_safe_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to show accents, but it trips simple scripts, so plain text goes without.
    write_atomically(path, text if text.isascii() else "\ufeff" + text)


def _safe_cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    return FORMULA_START.sub(r"\1'", str(value)) if isinstance(value, str | Path) else value


@dataclass(frozen=True)
class Header:
    """A row of headings, with the name of the column that each stands for."""

    sheet: Sheet
    row_number: int
    cells: list[str]
    names: list[str | None]

    @property
    def known(self) -> set[str]:
        return {name for name in self.names if name}


def find_headers(sheets: list[Sheet], columns: Columns | Namer) -> list[Header]:
    """For each sheet, the first of its top rows with the most known headings."""
    name_of = columns if callable(columns) else by_spelling(columns)
    found = []
    for sheet in sheets:
        rows = [Header(sheet, number, cells, [name_of(cell) for cell in cells]) for number, cells in top_rows(sheet)]
        found += [max(rows, key=lambda header: len(header.known))] if any(row.known for row in rows) else []
    return found


def top_rows(sheet: Sheet, count: int = MAX_TITLE_ROWS + 1) -> list[tuple[int, list[str]]]:
    rows = []
    try:
        for row in islice(sheet.rows(), count):
            rows.append(row)
    except InputError:
        # Text split at the wrong separator breaks off; with the right one, the fault is reported with the body.
        if sheet.separator is None:
            raise
    return rows


def choose_header(headers: list[Header], required: Sequence[str], path: Path) -> Header:
    complete = [header for header in headers if header.known.issuperset(required)]
    if not complete:
        found = max((header.known for header in headers), key=len, default=set())
        missing = " and ".join(repr(name) for name in required if name not in found)
        wanted = missing or "as expected"
        raise InputError(f"no column is headed {wanted}; name the columns in a row above the data", path)
    best = max(complete, key=lambda header: (len(header.known), len(header.cells)))
    rivals = [header.sheet.name for header in complete if header.sheet.name and len(header.known) == len(best.known)]
    if len(rivals) > 1:
        raise InputError(f"the sheets {rivals[0]!r} and {rivals[1]!r} both hold such a table; keep one", path)
    for name in sorted(best.known):
        if best.names.count(name) > 1:
            twins = " and ".join(repr(cell) for cell, its in zip(best.cells, best.names, strict=True) if its == name)
            raise InputError(f"row {best.row_number}: the columns {twins} both mean {name!r}; keep one", path)
    return best


def read_below(header: Header, path: Path) -> Table:
    places = {name: place for place, name in enumerate(header.names) if name}
    cells: dict[str, list[str]] = {name: [] for name in places}
    row_numbers = []
    width = len(header.cells)
    for number, row in header.sheet.rows():
        if number <= header.row_number or row == header.cells:
            continue
        if header.sheet.separator and any(row[width:]):
            raise InputError(
                f"row {number} has more cells than the header; put quotes round any value that holds a "
                f"{header.sheet.separator!r}, or save the table as xlsx",
                path,
            )
        if header.sheet.separator == " " and len(row) < width:
            raise InputError(f"row {number} has fewer values than there are headings; part them with commas", path)
        row_numbers.append(number)
        for name, place in places.items():
            cells[name].append(row[place] if place < len(row) else "")
    table = Table(
        path=path,
        cells=cells,
        row_numbers=row_numbers,
        headings={name: header.cells[place] for name, place in places.items()},
        other_headings=tuple(cell for cell, name in zip(header.cells, header.names, strict=True) if cell and not name),
        separator=header.sheet.separator,
    )
    for name, column in cells.items() if header.sheet.name else ():
        if (index := next((index for index, cell in enumerate(column) if isinstance(cell, Formula)), None)) is not None:
            raise table.refusal(index, name, "is a formula with no stored value; open the workbook and save it again")
    return table
