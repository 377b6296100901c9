"""From the bytes of a text file or a workbook to numbered rows of trimmed text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fhrcore.errors import InputError
from fhrcore.formats.content import OLD_OFFICE_SIGNATURE, ZIP_SIGNATURE, identify

MAX_TABLE_BYTES = 200_000_000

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
CODE_FENCE = "```"  # round a table that was copied from a chat or a web page
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060\x1a]")
SPACED_NUMBERS = re.compile(r" *([-+]?\d[-+\d.:eE]*|(?i:nan))( +([-+]?\d[-+\d.eE]*|(?i:nan)))+ *")

Rows = Iterator[tuple[int, list[str]]]


class Formula(str):
    """A workbook's cell whose formula was never worked out, so that it has no value."""


@dataclass(frozen=True)
class Sheet:
    """One way to see a file as rows: a workbook's sheet by `name`, or text split at `separator`. No row is blank."""

    rows: Callable[[], Rows]
    name: str | None = None
    separator: str | None = None


@contextmanager
def open_sheets(path: Path, max_rows: int, known_words: Collection[str]) -> Iterator[list[Sheet]]:
    check_size(path.stat().st_size, path)
    data = path.read_bytes()
    if data.startswith((ZIP_SIGNATURE, OLD_OFFICE_SIGNATURE)):
        from fhrcore.formats.workbooks import open_workbook

        with open_workbook(data, max_rows, path) as sheets:
            yield sheets
        return
    text = INVISIBLE.sub("", _decode(data, known_words))
    if "\0" in text:
        kind = identify(path)
        known = f"{kind.name}, " if kind and kind.reader != "signal_table" else ""
        raise InputError(f"this is {known}not a table; save the table as CSV or xlsx", path)
    check_rows(max(text.count("\n"), text.count("\r")), max_rows, path)
    # Kept as bytes, since a StringIO would take four bytes for each character.
    data = text.encode()
    if all(map(SPACED_NUMBERS.fullmatch, text[-2000:].strip().splitlines()[-3:] or [""])):
        yield [Sheet(partial(_text_rows, re.sub(rb"(?m)^[ #%]+| +(?=\r|$)", b"", data), " ", path), separator=" ")]
        return
    yield [Sheet(partial(_text_rows, data, separator, path), separator=separator) for separator in SEPARATORS]


def check_size(size_bytes: int, path: Path) -> None:
    if size_bytes > MAX_TABLE_BYTES:
        raise InputError(f"the table is larger than {MAX_TABLE_BYTES // 10**6} MB; split it", path)


def check_rows(count: int, max_rows: int, path: Path) -> None:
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
    telling = sorted({unicodedata.normalize("NFC", word).casefold() for word in known_words if not word.isascii()})[
        :MAX_KNOWN_WORDS
    ]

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
            if any(cells) and not cells[0].startswith(CODE_FENCE):
                yield number, cells
    except csv.Error:
        raise InputError(f'row {number + 1} has a stray quote (") or an endless cell; correct it', path) from None
