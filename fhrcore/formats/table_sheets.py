"""From the bytes of a text file or a workbook to numbered rows of trimmed text."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fhrcore.errors import InputError

MAX_TABLE_BYTES = 200_000_000
MAX_COLUMNS = 16_384

# Tab is first because it wins a tie: a table of one column then keeps its decimal commas.
SEPARATORS = "\t;,|"
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874"),
    *("cp932", "cp936", "cp949", "cp950", "cp850", "cp437", "mac_roman"),
)
MAX_KNOWN_WORDS = 200
GOOD_PER_BAD_CHARACTER = 5
ZIP_SIGNATURE, OLD_EXCEL_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060\x1a]")

Rows = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a workbook's sheet by `name`, or text split at `separator`. No row is blank."""

    rows: Callable[[], Rows]
    name: str | None = None
    separator: str | None = None


@contextmanager
def open_sheets(path: Path, max_rows: int, known_words: Collection[str]) -> Iterator[list[Sheet]]:
    _check_size(path.stat().st_size, path)
    data = path.read_bytes()
    if data.startswith(OLD_EXCEL_SIGNATURE):
        raise InputError("this is an old or password-protected Excel file; save it as plain xlsx or CSV", path)
    if data.startswith(ZIP_SIGNATURE):
        with warnings.catch_warnings(action="ignore"), closing(_open_workbook(data, path)) as workbook:
            visible = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            yield [Sheet(partial(_workbook_rows, sheet, max_rows, path), name=sheet.title) for sheet in visible]
        return
    text = INVISIBLE.sub("", _decode(data, known_words))
    if "\0" in text:
        raise InputError("this is not a table; save it as CSV or xlsx", path)
    _check_rows(max(text.count("\n"), text.count("\r")), max_rows, path)
    # Kept as bytes, since a StringIO would take four bytes for each character.
    data = text.encode()
    yield [Sheet(partial(_text_rows, data, separator, path), separator=separator) for separator in SEPARATORS]


def _check_size(size_bytes: int, path: Path) -> None:
    if size_bytes > MAX_TABLE_BYTES:
        raise InputError(f"the table is larger than {MAX_TABLE_BYTES // 10**6} MB; split it", path)


def _check_rows(count: int, max_rows: int, path: Path) -> None:
    if count > max_rows:
        raise InputError(f"the table has more than {max_rows:,} rows; split it", path)


def _decode(data: bytes, known_words: Collection[str]) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    start = data[:200]
    if start.count(0) > len(start) / 4:
        return data.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", "replace")
    text = data.decode(errors="replace")
    # Text in a code page is seldom valid UTF-8 by chance, so a few bad bytes among many good ones are only damage.
    faults = text.count("\ufffd")
    if not faults or len(text) - len(text.encode("ascii", "ignore")) > GOOD_PER_BAD_CHARACTER * faults:
        return text
    telling = sorted({word.casefold() for word in known_words if not word.isascii()})[:MAX_KNOWN_WORDS]

    def words_found(code_page: str) -> int:
        decoded = data.decode(code_page, "replace").casefold()
        return sum(word in decoded for word in telling)

    return data.decode(max(CODE_PAGES, key=words_found) if telling else CODE_PAGES[0], "replace")


def _text_rows(data: bytes, separator: str, path: Path) -> Rows:
    # Spaces after a closing quote are harmless, but strict reading, which finds an unclosed one, rejects them.
    padding = re.compile(rf'" +(?={re.escape(separator)}|\r|$)')
    lines = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    tidy = (padding.sub('"', line) if '" ' in line else line for line in lines)
    number = 0
    try:
        for number, row in enumerate(csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True), 1):
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield number, cells
    except csv.Error:
        raise InputError(f'row {number + 1} has a stray quote (") or an endless cell; correct it', path) from None


@contextmanager
def _workbook_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError("this is not an xlsx workbook, or it is damaged; save it as xlsx or CSV", path) from error


def _open_workbook(data: bytes, path: Path) -> Any:
    import openpyxl

    with _workbook_faults(path):
        _check_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()), path)
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)


def _workbook_rows(sheet: Any, max_rows: int, path: Path) -> Rows:
    with _workbook_faults(path):
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = [_cell_text(value) for value in row[:MAX_COLUMNS]]
            # Formatting alone can stretch a small table over all of Excel's million rows.
            _check_rows(number, max_rows if any(cells) else max(max_rows, 2**20), path)
            if any(cells):
                yield number, cells


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else INVISIBLE.sub("", str(value)).strip()
