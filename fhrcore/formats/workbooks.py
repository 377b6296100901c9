"""The visible sheets of a workbook: xlsx, xls or ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fhrcore.errors import InputError
from fhrcore.formats.content import ZIP_SIGNATURE, identify
from fhrcore.formats.table_sheets import INVISIBLE, Formula, Rows, Sheet, check_rows, check_size

MAX_COLUMNS = 16_384
EXCEL_ROWS = 2**20
UNREADABLE = "the workbook is damaged, or needs a password; save it as plain xlsx or CSV"
# Programs other than spreadsheets write a formula with no value, or with 0 and a request to work it out on opening.
XLSX_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
WORK_OUT_ON_OPENING = re.compile(rb'fullCalcOnLoad="(1|true)"')
ODS_BARE_FORMULA = re.compile(rb"<table:table-cell(?![^>]*office:value-type)[^>]*table:formula=[^>]*/>")


@contextmanager
def open_workbook(data: bytes, max_rows: int, path: Path) -> Iterator[list[Sheet]]:
    if (kind := identify(path)) and kind.family == "other":
        raise InputError(f"this is {kind.name}, not a table; save the table as CSV or xlsx", path)
    with warnings.catch_warnings(action="ignore"), ExitStack() as stack:
        with _faults(path):
            archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP_SIGNATURE) else None
            check_size(sum(member.file_size for member in archive.infolist()) if archive else 0, path)
            if archive and "xl/workbook.xml" in archive.namelist():
                cells_by_name = _xlsx_sheets(data, archive, stack)
            else:
                cells_by_name = _other_sheets(data, archive, path)
        yield [Sheet(partial(_rows, cells, max_rows, path), name=name) for name, cells in cells_by_name.items()]


@contextmanager
def _faults(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries pass on whatever their zip and XML parsers raise
        raise InputError(UNREADABLE, path) from error


def _xlsx_sheets(data: bytes, archive: zipfile.ZipFile, stack: ExitStack) -> dict[str, Any]:
    import openpyxl

    def load(values: bool) -> Any:
        return stack.enter_context(closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)))

    def cells(name: str) -> Iterator[Iterable[object]]:
        for book in filter(None, (stored, written)):
            book[name].reset_dimensions()  # the size that a sheet declares is often wrong
        if written is None:
            yield from stored[name].iter_rows(values_only=True)
            return
        for values, formulas in zip(stored[name].iter_rows(), written[name].iter_rows(), strict=True):
            yield map(value_of, values, formulas)

    def value_of(cell: Any, formula: Any) -> object:
        # A formula that gives an empty text has the type of a text.
        lacking = (cell.value is None and cell.data_type == "n") or (unworked and cell.value == 0)
        return Formula(formula.value) if formula.data_type == "f" and lacking else cell.value

    sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    stored, written = load(values=True), load(values=False) if any(map(XLSX_FORMULA.search, sheets)) else None
    unworked = WORK_OUT_ON_OPENING.search(archive.read("xl/workbook.xml"))
    return {sheet.title: partial(cells, sheet.title) for sheet in stored.worksheets if sheet.sheet_state == "visible"}


def _other_sheets(data: bytes, archive: zipfile.ZipFile | None, path: Path) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if archive and "content.xml" in archive.namelist() and ODS_BARE_FORMULA.search(archive.read("content.xml")):
        raise InputError("it has formulas with no stored value; open the workbook and save it again", path)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    return {name: partial(iter, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in visible}


def _rows(cells: Any, max_rows: int, path: Path) -> Rows:
    with _faults(path):
        for number, row in enumerate(cells(), 1):
            texts = [_cell_text(value) for value in list(row)[:MAX_COLUMNS]]
            # Formatting alone can stretch a small table over all of Excel's million rows.
            check_rows(number, max_rows if any(texts) else max(max_rows, EXCEL_ROWS), path)
            if any(texts):
                yield number, texts


def _cell_text(value: object) -> str:
    if isinstance(value, Formula):
        return value
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else INVISIBLE.sub("", str(value)).strip()
