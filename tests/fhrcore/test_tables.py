import csv
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fhrcore.errors import InputError
from fhrcore.formats import table_sheets
from fhrcore.formats.tables import read_table, write_table

COLUMNS = {"file": ("scan",), "bpm": ()}
quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)


def read(tmp_path, content, **options):
    path = tmp_path / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, COLUMNS, **options)


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "file,bpm\né,140.5\nb,\n",
        "sep=;\r\nAudit, 2019;\r\n;\r\n Scan ;BPM (mean)\r\n é ;140,5\r\n\r\nb;n/a\r\n",
        "FILE\tnote\tbpm\ré\ta,b;c\t140,5\rFILE\tnote\tbpm\rb",
        '"file" , "bpm",\n"é" , "140,5",\n"b",-,\n',
    ],
)
def test_the_way_a_table_was_saved_does_not_matter(tmp_path, text, encoding):
    table = read(tmp_path, text.encode(encoding))
    assert table.texts("file") == ["é", "b"]
    np.testing.assert_array_equal(table.numbers("bpm"), [140.5, np.nan])


@pytest.mark.parametrize(("name", "code_page"), [("Dvořák", "cp1250"), ("Иванова", "cp1251"), ("山田", "cp932")])
def test_known_words_settle_the_code_page(tmp_path, name, code_page):
    assert read(tmp_path, f"file\n{name}".encode(code_page), known_words=[name]).texts("file") == [name]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("bpm\n140,5\n141", [140.5, 141]),
        ("bpm;file\n1,250;a", [1.25]),
        ("bpm,file\n1.250,a", [1.25]),
        ('bpm,file\n"1,250",a\n999.5,b', [1250, 999.5]),
        ("bpm;file\n1.250;a\n1.250,5;b\n1\u00a0300;c\n−2;d", [1250, 1250.5, 1300, -2]),
    ],
)
def test_decimal_marks(tmp_path, text, numbers):
    assert read(tmp_path, text).numbers("bpm").tolist() == numbers


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('title\n\nfile,bpm\na,"1,250"', "row 4, column 'bpm': '1,250' could be"),
        ("file,bpm\na,14O", "row 2.*not a number"),
        ("file,bpm\na,inf", "row 2.*not a number"),
        ("file,bpm\na,140,5", "row 2 has more cells"),
        ('file,bpm\n"a,140\nb,150', "row 2 has a stray quote"),
        ("file,scan,bpm\n", "both mean 'file'"),
        ("name,bpm\na,140", "no column is headed 'file'"),
        (b"\xd0\xcf\x11\xe0", "save it as plain xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
        ("file\n" + "a\n" * 11, "more than 10 rows"),
    ],
)
def test_refusals_name_the_row_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, required=["file"], max_rows=10).numbers("bpm")


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    assert read(tmp_path, "file,note\nИванова,".encode() + b"\xe9").texts("file") == ["Иванова"]


def test_the_table_is_found_among_the_sheets_of_a_workbook(tmp_path):
    rows = [["Audit"], [], [None, "File", "bpm"], [None, 1001.0, 140.5], [None, "b", "120,5"]]
    table = read_table(workbook(tmp_path, notes=[["about"]], reads=rows), COLUMNS)
    assert (table.texts("file"), table.numbers("bpm").tolist()) == (["1001", "b"], [140.5, 120.5])
    assert table.row_numbers == [4, 5]
    with pytest.raises(InputError, match="'one' and 'two'"):
        read_table(workbook(tmp_path, one=rows, two=rows), COLUMNS)


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(table_sheets, "MAX_TABLE_BYTES", 1_000_000)
    path = workbook(tmp_path, reads=[["file"]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("filler", bytes(1_000_000))
    with pytest.raises(InputError, match="larger than 1 MB"):
        read_table(path, COLUMNS)


def test_formulas_are_written_as_text_and_numbers_as_numbers(tmp_path):
    write_table(tmp_path / "out.csv", ["file", "bpm"], [["=1+1", -2.5], [" @a;-b", np.nan]])
    with (tmp_path / "out.csv").open() as file:
        assert list(csv.reader(file)) == [["file", "bpm"], ["'=1+1", "-2.5"], ["' @a;'-b", ""]]


@quick
@given(st.lists(st.tuples(st.text("aé山=+-@;,'\"\t ").map(str.strip), st.floats(-1e9, 1e9)), max_size=5))
def test_what_is_written_is_read_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "round.csv"
    write_table(path, ["file", "bpm"], rows)
    table = read_table(path, COLUMNS)
    assert list(zip(table.texts("file"), table.numbers("bpm"), strict=True)) == rows


@quick
@given(st.binary(max_size=40) | st.text('1.,;e"\n\t -', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_a_refusal(tmp_path_factory, tail):
    try:
        numbers = read(tmp_path_factory.getbasetemp(), b"bpm,file\n" + tail).numbers("bpm")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert not np.isinf(numbers).any()
