"""Tables of samples as other programs and people leave them."""

import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import xlwt

import fhrcore
from fhrcore.errors import InputError, UsageError

ROWS = 150
FHR, TOCO = 130 + np.arange(ROWS) % 7 * 2.5, 10.0 + np.arange(ROWS) % 11
START = datetime(2024, 3, 1, 9, 59, 30)


@pytest.fixture
def read(tmp_path):
    def read(header, *columns, name="a.csv", separator=",", **options):
        rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
        (tmp_path / name).write_text("\n".join([*filter(None, [header]), *rows]) + "\n", encoding="utf-8")
        return fhrcore.read(tmp_path / name, **options)

    return read


def assert_read_at(rate_hz, recording, toco=TOCO):
    assert recording.duration_s == ROWS / rate_hz
    assert recording.fhr1[:: 4 // rate_hz] == pytest.approx(FHR)
    assert recording.toco is None if toco is None else recording.toco[:: 4 // rate_hz] == pytest.approx(toco)


def clock(form, rate_hz=1):
    return [f"{START + timedelta(seconds=row / rate_hz):{form}}" for row in range(ROWS)]


@pytest.mark.parametrize(
    ("heading", "times", "rate_hz"),
    [
        ("t_sec", np.arange(ROWS), 1),
        ("Czas", np.arange(ROWS), 1),
        ("x", np.arange(ROWS) / 2, 2),
        ("offset", np.arange(ROWS) * 500, 2),
        ("Zeit [ms]", np.arange(ROWS) * 1000, 1),
        ("Dauer (Minuten)", np.round(np.arange(ROWS) / 120, 4), 2),
        ("time", np.round(np.arange(ROWS) / 240, 5), 4),
        ("epoch", 1_700_000_000 + np.arange(ROWS), 1),
        ("timestamp", 1_700_000_000_000 + 250 * np.arange(ROWS), 4),
        ("timestamp", 1_700_000_000 * 10**9 + 5 * 10**8 * np.arange(ROWS), 2),
        ("When", np.round(45352.4 + np.arange(ROWS) / 86400, 9), 1),
        ("Date", clock("%Y-%m-%d %H:%M:%S"), 1),
        ("Uhr", clock("%d.%m.%Y %H:%M:%S", 2), 2),
        ("Date", clock("%d/%m/%Y %H:%M"), 1),
        ("time", clock("%H:%M"), 1),
        ("time", [text[:-5] for text in clock("%M:%S.%f", 2)], 2),
        ("Elapsed time", clock("'[%H:%M:%S.%f]'", 2), 2),
        ("Stamp", clock("%H%M%S"), 1),
        ("Stamp", clock("%Y%m%d%H%M%S", 2), 2),
        ("Stamp", clock("%a %b %d %Y %X"), 1),
        ("Stamp", clock("0 days %X"), 1),
        ("", np.arange(ROWS), 4),
        ("sample_no", np.arange(ROWS) + 1, 4),
    ],
)
def test_times_under_any_heading(heading, times, rate_hz, read):
    assert_read_at(rate_hz, read(f"{heading},FHR,UC", times, FHR, TOCO))


def test_the_times_are_preferred_to_a_count_of_the_rows(read):
    assert_read_at(2, read("k,Date,when,FHR,UC", range(ROWS), ["2024-03-01"] * ROWS, clock("%X", 2), FHR, TOCO))


@pytest.mark.parametrize(
    "headings",
    [
        "FHR_bpm,Toco_value",
        "FHF 1 [S/min],Wehen",
        "RCF,Activité utérine",
        "fetalHeartRate1,uterine_contraction",
        "HR A (bpm),TOCO_mmHg",
        "fhr_signal,UC_signal",
        "胎心率,宫缩",
        "fetalhr,ucvalue",
    ],
)
def test_channels_under_other_headings(headings, read):
    assert_read_at(4, read(headings, FHR, TOCO))


@pytest.mark.parametrize(
    "heading", ["FHR baseline", "FHR quality", "UC_flag", "Toco mode", "SpO2", "FHR (variability)"]
)
def test_a_column_about_a_signal_is_not_the_signal(heading, read):
    found = read(f"{heading},fhr_raw", TOCO + 100, FHR)
    assert_read_at(4, found, toco=None)
    assert f"Left out: {heading!r}." in found.notes


@pytest.mark.parametrize("heading", ["Maternal HR", "HR (maternal)", "mother_pulse"])
def test_the_mother_is_not_taken_for_the_fetus(heading, read):
    found = read(f"{heading},fhr_raw", FHR - 50, FHR)
    assert (found.mhr[0], found.fhr1[0]) == (80, 130)
    with pytest.raises(InputError, match="no column is called FHR"):
        read(f"time,{heading}\ns,bpm", range(ROWS), FHR - 50)


def test_it_says_what_was_taken_for_what(read):
    assert read("t_sec,Baby HR,Wehen,pH", range(ROWS), FHR, TOCO, TOCO).notes == (
        "Read 't_sec' as the time, 'Baby HR' as the fetal heart rate, 'Wehen' as contractions.",
        "Left out: 'pH'.",
        "The times are seconds, 1 s apart.",
    )
    assert "4 samples a second were assumed" in read("fhr", FHR).notes[-1]
    assert read("time_s,fhr1_bpm,toco", range(ROWS), FHR, TOCO).notes == ()


@pytest.mark.parametrize(
    "title",
    [
        "Sampling rate,2 Hz",
        "# fs=2",
        "Rate,140\nFrequency,2",
        "CTG export (2Hz)",
        "Low-pass filter: 30 Hz\nSample interval: 500 ms",
        "Abtastrate [Hz]: 2.0",
        "FHR and TOCO of bed 4\nsampled every 0.5 s",
    ],
)
def test_a_rate_above_the_headings(title, read):
    assert_read_at(2, read(f"{title}\nFHR,TOCO", FHR, TOCO))
    assert_read_at(2, read(f"{title}\nseconds,FHR,TOCO", range(ROWS), FHR, TOCO))
    with pytest.raises(InputError, match="states a sample rate of 2 Hz, but its times give 4"):
        read(f"{title}\nseconds,FHR,TOCO", np.arange(ROWS) / 4, FHR, TOCO)


def test_a_rate_in_a_column(read):
    assert_read_at(2, read("FHR,TOCO,fs", FHR, TOCO, [2] * ROWS))


@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_a_table_without_headings(separator, read):
    columns = np.arange(ROWS) / 2, TOCO, FHR
    with pytest.raises(InputError, match=r"no headings.*--columns time,fhr,toco"):
        read("", *columns, separator=separator)
    assert_read_at(2, read("", *columns, name="a.txt", separator=separator, columns="time,toco,fhr"))
    assert_read_at(2, read("", *columns, separator=separator, columns={"fhr": 3, "toco": 2}))
    assert_read_at(1, read("", *columns, separator=separator, columns=["-", "uc", "fhr"], sample_rate_hz=1))


def test_columns_that_the_user_names(read):
    table = "A,FHR raw,FHR clean,B", np.arange(ROWS) / 2, FHR + 5, FHR, TOCO
    with pytest.raises(InputError, match=r"'FHR raw' and 'FHR clean' could both be.*--columns"):
        read(*table)
    assert_read_at(2, read(*table, columns="fhr=fhr clean, toco=B"))
    assert_read_at(4, read(*table, columns="fhr=3,toco=4,time=none"))
    assert_read_at(2, read("a,b,c", np.arange(ROWS) / 2, FHR, TOCO, columns="time,fhr,toco"))
    with pytest.raises(InputError, match=r"no column 'C' .*'FHR raw'"):
        read(*table, columns="fhr=C")


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "fhr,fhr"},
        {"columns": "ecg"},
        {"columns": "fhr,toco=2"},
        {"sample_rate_hz": 0},
        {"sample_rate_hz": np.nan},
    ],
)
def test_options_that_mean_nothing(options, read):
    with pytest.raises(UsageError):
        read("fhr", FHR, **options)


def test_a_given_rate_keeps_skipped_rows_skipped(read):
    found = read("seconds,fhr", [0, 1, 2, 5, 6], [140, 141, 142, 145, 146], sample_rate_hz=4)
    assert np.array_equal(found.fhr1, [140, 141, 142, np.nan, np.nan, 145, 146], equal_nan=True)


def test_contractions_in_a_file_of_their_own(read, tmp_path):
    toco = tmp_path / "uc.txt"
    np.savetxt(toco, TOCO)
    assert_read_at(2, read("", FHR, toco_file=toco, sample_rate_hz=2))
    with pytest.raises(InputError, match=r"uc.txt: the contractions last 0.6 minutes and the heart rate 2.5"):
        read("t,fhr", range(ROWS), FHR, toco_file=toco)
    np.savetxt(toco, np.c_[np.arange(ROWS), TOCO][10:], delimiter=",")
    later = read("t,fhr", range(ROWS), FHR, toco_file=toco)
    assert np.isnan(later.toco[:36]).all()
    assert later.toco[40::4] == pytest.approx(TOCO[10:])


def write_ods(path, rows):
    def cell(value):
        if isinstance(value, str) and value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    sheet = f'<office:spreadsheet><table:table table:name="a">{body}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )


def write_xls(path, rows):
    book = xlwt.Workbook()
    book.add_sheet("about").write(0, 0, "A study")
    sheet = book.add_sheet("a")
    for number, row in enumerate(rows):
        for place, value in enumerate(row):
            sheet.write(number, place, value)
    book.save(path)


def write_xlsx(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize("write", [write_ods, write_xls, write_xlsx])
def test_a_workbook_under_any_name(write, tmp_path):
    write(tmp_path / "a.png", [["Bed 4"], ["Zeit", "FHR", "UC"], *np.c_[np.arange(ROWS) / 2, FHR, TOCO].tolist()])
    assert_read_at(2, fhrcore.read(tmp_path / "a.png"))


@pytest.mark.parametrize("write", [write_ods, write_xlsx])
def test_a_formula_without_a_value_is_not_lost_signal(write, tmp_path):
    write(tmp_path / "a.xlsx", [["time", "fhr"], [0, 140], [1, "=B2+1"], [2, 142]])
    with pytest.raises(InputError, match="no stored value; open the workbook and save it"):
        fhrcore.read(tmp_path / "a.xlsx")


def test_a_formula_with_a_value_or_in_another_column_is_harmless(tmp_path):
    write_xlsx(tmp_path / "a.xlsx", [["fhr", "twice"], [140, "=A2*2"], ["=A2+1", "=A3*2"]])
    with zipfile.ZipFile(tmp_path / "a.xlsx") as bare, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as saved:
        for name in bare.namelist():
            saved.writestr(name, re.sub(rb"(A2\+1</f>)<v ?/?>(</v>)?", rb"\1<v>141</v>", bare.read(name)))
    assert fhrcore.read(tmp_path / "b.xlsx").fhr1.tolist() == [140, 141]


@pytest.mark.parametrize("times", [clock("%Y-%m-%d %X"), list(np.arange(ROWS) / 2)])
def test_faulty_times_under_an_unknown_heading_are_refused_and_not_passed_over(times, read):
    for faulty, words in (
        ([*times[:-1], "Total"], "row 151.*not a"),
        (["", *times[1:]], "row 2.*not a"),
        (times[::-1], "row 3.*earlier"),
        (times[:75] * 2, "row 77.*earlier"),
    ):
        with pytest.raises(InputError, match=words):
            read("x,FHR", faulty, FHR)


def test_a_slip_in_a_column_of_contractions_is_refused(read):
    with pytest.raises(InputError, match="row 2, column 'Toco_value'"):
        read("FHR,Toco_value", FHR, ["1O", *TOCO[1:]])


@pytest.mark.parametrize(
    ("times", "start"),
    [
        (clock("%d.%m.%Y %X"), START),
        (clock("%d %b %Y %I:%M:%S %p"), START),
        (45352 + (35970 + np.arange(ROWS)) / 86400, START),
        (clock("%d/%m/%Y %X"), None),
    ],
)
def test_the_start_is_taken_from_a_date_that_has_one_reading(times, start, read):
    found = read("Date,FHR", times, FHR)
    assert found.start_time == start
    assert ("could be misread" in found.notes[-1]) == (start is None)


def test_physionets_export_by_sample_number(read):
    assert_read_at(2, read("'sample interval','FHR','UC'\n'0.5 sec','bpm','nd'", range(ROWS), FHR, TOCO))


def test_a_table_under_any_name(read):
    assert_read_at(2, read("t,fhr,uc,note", np.arange(ROWS) / 2, FHR, TOCO, ["fine"] * ROWS, name="a.log"))
    times = [f"{row / 2:g}" for row in range(ROWS)]
    found = read("", times, FHR.astype(int), name="a.dat", separator=" ", columns="time,fhr")
    assert (found.duration_s, found.fhr1[0]) == (ROWS / 2, 130)


@pytest.mark.parametrize("form", ["%H.%M.%S", "%Mm%Ss"])
def test_times_that_are_not_understood_are_not_passed_over(form, read):
    with pytest.raises(InputError, match="'x' may hold times"):
        read("x,FHR,UC", clock(form), FHR, TOCO)
    assert_read_at(1, read("x,FHR,UC", clock(form), FHR, TOCO, sample_rate_hz=1))


def test_rows_that_come_beat_by_beat_keep_a_bradycardia_and_their_true_gaps(read):
    bpm = np.r_[np.full(600, 150), np.full(120, 55), np.full(600, 150)] + np.arange(1320) % 5
    times_s = np.cumsum(60 / bpm) + 10 * (np.arange(1320) >= 1000)
    recording = read("time_s,fhr", times_s.round(3), bpm)
    assert (recording.fhr1 < 70).sum() / 4 == pytest.approx(126, abs=2)
    assert np.isnan(recording.fhr1).sum() / 4 == pytest.approx(10, abs=1)


def test_a_jump_of_the_heart_rate_between_slow_rows_stays_a_jump(read):
    recording = read("time_s,fhr,toco", range(5), [140, 144, 72, 72, 72], [0, 0, 80, 80, 80])
    assert recording.fhr1[:9].tolist() == [140, 141, 142, 143, 144, 144, 144, 72, 72]
    assert recording.toco[4:9].tolist() == [0, 20, 40, 60, 80]


def test_a_column_of_two_sample_rates_is_refused(read):
    with pytest.raises(InputError, match="more than one sample rate"):
        read("fhr,fs", FHR, np.where(np.arange(ROWS) < 100, 4, 2))
