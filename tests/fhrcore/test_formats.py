"""Signal files: .fhr, .fhrm, WFDB and tables."""

import struct
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fhrcore
from fhrcore import Recording
from fhrcore.errors import InputError, OutputError, UsageError
from fhrcore.preprocess import preprocess
from fhrcore.recording import MOST_SAMPLES
from fhrcore.simulate import simulate

STORED_SUFFIXES = [".fhr", ".fhrm", ".hea", ".csv"]
SUFFIXES = [*STORED_SUFFIXES, ".edf"]
NAN = np.nan
quick = settings(max_examples=20, deadline=None, derandomize=True, database=None)


def same(found, expected):
    return found is expected is None or np.array_equal(found, expected, equal_nan=True)


def through(recording, path):
    fhrcore.write(recording, path)
    return fhrcore.read(path)


def table(tmp_path, text):
    (tmp_path / "signal.csv").write_text(text)
    return fhrcore.read(tmp_path / "signal.csv")


@st.composite
def recordings(draw):
    length = draw(st.integers(1, 30))
    # From 2, since a last FHR2 of one step is the mark for two hearts.
    rates = arrays(float, length, elements=st.just(NAN) | st.integers(2, 1200).map(lambda steps: steps / 4))
    other = st.none() | rates.filter(lambda values: not np.isnan(values).all())
    toco = st.none() | arrays(float, length, elements=st.integers(1, 255).map(lambda steps: steps / 2))
    start = st.datetimes(datetime(1971, 1, 1), datetime(2100, 1, 1)).map(lambda time: time.replace(microsecond=0))
    return Recording(draw(rates), draw(toco), draw(other), draw(other), start_time=draw(st.none() | start))


@pytest.mark.parametrize("suffix", SUFFIXES)
@quick
@given(recording=recordings())
def test_round_trip(suffix, recording, tmp_path_factory):
    recording = replace(recording, mhr=None) if suffix == ".fhr" else recording
    if suffix == ".edf" and recording.start_time:
        recording = replace(recording, start_time=recording.start_time.replace(year=2024))
    found = through(recording, tmp_path_factory.mktemp("trip") / f"a{suffix}")
    for channel in ("fhr1", "fhr2", "mhr", "toco"):
        assert same(getattr(found, channel), getattr(recording, channel))
    assert found.start_time == recording.start_time


@pytest.mark.parametrize(("suffix", "size"), [(".fhr", 6), (".fhrm", 8)])
@quick
@given(data=st.data())
def test_whatever_is_read_is_written_back_byte_for_byte(suffix, size, data, tmp_path_factory):
    samples = data.draw(st.lists(st.binary(min_size=size - 2, max_size=size - 2), min_size=1, max_size=9))
    content = data.draw(st.binary(min_size=4, max_size=4)) + b"".join(b"\x30\x02" + rest for rest in samples)
    (path := tmp_path_factory.mktemp("bytes") / f"a{suffix}").write_bytes(content)
    fhrcore.write(fhrcore.read(path), path)
    assert path.read_bytes() == content


def test_the_layout_of_fhr(tmp_path):
    recording = Recording([140.25, NAN], toco=[12.5, 500], start_time=datetime(1970, 1, 2))
    fhrcore.write(recording, tmp_path / "a.fhr")
    assert (tmp_path / "a.fhr").read_bytes() == struct.pack("<IHHBBHHBB", 86400, 561, 0, 25, 2, 0, 0, 255, 0)


def test_every_fhrma_file_round_trips_and_is_one_heart(shared_data, tmp_path):
    files = list(shared_data.glob("fhrma/*data/*.fhr"))
    assert len(files) == 156
    for file in files:
        assert not through(fhrcore.read(file), tmp_path / "a.fhr").separate_hearts
        assert (tmp_path / "a.fhr").read_bytes() == file.read_bytes()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("second", [np.full(800, 160.0), np.full(800, 141.0), np.repeat([NAN, 160], 400)])
def test_separate_hearts_stay_separate(suffix, second, tmp_path):
    first = np.repeat([140, NAN], 400)
    found = through(Recording(first, fhr2=second, separate_hearts=True), tmp_path / f"a{suffix}")
    assert same(preprocess(found).fhr, first)
    assert same(found.fhr2[:-1], second[:-1])


@pytest.mark.parametrize(("apart", "overlap", "separate"), [(4, 800, False), (4.25, 120, True), (40, 119, False)])
def test_hearts_are_told_from_sensors_by_their_signals(apart, overlap, separate, tmp_path):
    second = np.repeat([140 + apart, NAN], [overlap, 800 - overlap])
    assert through(Recording(np.full(800, 140), fhr2=second), tmp_path / "a.fhr").separate_hearts == separate


def test_a_maternal_rate_is_kept_apart_in_fhr(tmp_path):
    found = through(Recording(np.full(800, 90), mhr=np.full(800, 110)), tmp_path / "a.fhr")
    assert (preprocess(found).fhr[0], found.fhr2[0]) == (90, 110)


@pytest.mark.parametrize(
    ("name", "content", "hint"),
    [
        ("a.fhr", b"", "empty"),
        ("a.fhr", bytes(4), "cut short"),
        ("a.fhr", bytes(4 + 601), "cut short"),
        ("a.fhrm", bytes(4 + 6), "cut short"),
        ("a.fhr", b"text" + b"so is " * 100, "not a .fhr file"),
        ("a.md", b"140", "not a signal file"),
        ("a.txt", b"140", "no headings.*--columns fhr"),
        ("a.hea", b"\x00\xff", "damaged"),
        ("a.hea", b"a 1 4 10\nb.dat 16 100/bpm 16 0 0 0 0 FHR", "b.dat, which holds the samples, is missing"),
        ("a.hea", b"a 1 4 10\na.dat 16 100/mV 16 0 0 0 0 ECG", "no signal is called FHR .*ECG"),
        ("a.hea", b"a 1 4 900\na.dat 16 100/bpm 16 0 0 0 0 FHR", "cut short"),
        ("a.hea", b"a 1 4 99999999999\na.dat 16 100/bpm 16 0 0 0 0 FHR", "limit is 168"),
        ("a.hea", b"a 1 4 10\na.dat 16x999999999 100/bpm 16 0 0 0 0 FHR", "the limit"),
        ("a.csv", b"140\n141\n", "no column is headed 'fhr1'"),
        ("a.csv", b"time,fhr\n", "no rows"),
        ("a.csv", b"time,fhr\n0,140\n1,fast\n", "row 3.*not a number"),
        ("a.csv", b"time,fhr\n1,140\n0,140\n", "row 3.*earlier"),
        ("a.csv", b"time,fhr\n0,140\n,140\n", "row 3.*not a time"),
        ("a.csv", b"time,fhr\n0,140\n0,140\n", "time of every row"),
        ("a.csv", b"time,fhr\n0,140\n250,140\n", "250 s apart.*time_ms"),
        ("a.csv", b"time,fhr\n0,140\n0.0042,140\n", "no clear unit"),
        ("a.csv", b"time,fhr\n0,140\n1,140\n2,140\n1e300,140\n", "limit is 168"),
        ("a.csv", b"Zeit,fhr\n0,140\n1,140\n", "'Zeit' may hold times"),
        ("a.csv", b"fhr\n140\n141\n\n140\n", "row 4 is blank"),
    ],
)
def test_bad_files_are_refused_with_the_cause(name, content, hint, tmp_path):
    (tmp_path / "a.dat").write_bytes(bytes(20))
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=hint) as refusal:
        fhrcore.read(tmp_path / name)
    assert refusal.value.path == tmp_path / name


def test_an_overlong_file_is_refused_before_it_is_read(tmp_path, monkeypatch):
    with (tmp_path / "a.fhr").open("wb") as file:
        file.truncate(4 + 6 * (MOST_SAMPLES + 1))
    monkeypatch.delattr("pathlib.Path.read_bytes")
    with pytest.raises(InputError, match="limit is 168"):
        fhrcore.read(tmp_path / "a.fhr")


def test_what_cannot_be_written_leaves_nothing(tmp_path):
    with pytest.raises(OutputError, match="1970 to 2105"):
        fhrcore.write(Recording([140], start_time=datetime(1969, 1, 1)), tmp_path / "a.fhr")
    for name in ("a.png", "a b.hea"):
        with pytest.raises(UsageError):
            fhrcore.write(Recording([140]), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_ctu_uhb_opens(shared_data):
    recording = fhrcore.read(shared_data / "ctu-uhb/1001.hea")
    assert (len(recording), recording.fhr1[0], recording.toco[0]) == (19200, 150.5, 7)
    assert np.nanmin(recording.fhr1) > 0


def test_wfdb_at_another_rate_among_other_signals(tmp_path):
    values = np.column_stack([np.zeros(3), [10, 20, 30], [140, 142, 144]])
    wfdb.wrsamp("a", 2, ["mV", "nd", "bpm"], ["ECG", "toco", "fhr"], values, fmt=["16"] * 3, write_dir=tmp_path)
    found = fhrcore.read(tmp_path / "a.hea")
    assert found.fhr1 == pytest.approx([140, 141, 142, 143, 144, 144], abs=0.01)
    assert found.toco[1] == pytest.approx(15, abs=0.01)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time (s)", ["10", "11", "12"]),
        ("time_ms", ["0", "1000", "2000"]),
        ("Time [min]", ["0", "0.0166667", "0.0333333"]),
        ("time", ["23:59:59", "00:00:00", "00:00:01"]),
        ("time", ["11:59:59 AM", "12:00:00 PM", "12:00:01 PM"]),
        ("time", ["00:59.0", "01:00.0", "01:01.0"]),
        ("Timestamp", ["01/02/2024 10:00:00", "01/02/2024 10:00:01", "01/02/2024 10:00:02"]),
        ("Timestamp", ["1 Feb 2024 10:00:00", "1 Feb 2024 10:00:01", "1 Feb 2024 10:00:02"]),
        ("Timestamp", ["2024-02-01T10:00:00", "2024-02-01T10:00:01", "2024-02-01T10:00:02"]),
    ],
)
def test_a_table_at_1_hz_is_interpolated(heading, times, tmp_path):
    found = table(tmp_path, f"{heading},FHR (bpm)\n{times[0]},140\n{times[1]},144\n{times[2]},148\n")
    assert found.fhr1 == pytest.approx([*range(140, 149), 148, 148, 148], abs=0.01)
    assert found.start_time == (datetime(2024, 2, 1, 10) if "T" in times[0] or "Feb" in times[0] else None)


def test_a_row_of_units_is_understood(tmp_path):
    found = table(tmp_path, "'Elapsed time','FHR'\n'ms','bpm'\n0,140\n500,142\n")
    assert found.fhr1.tolist() == [140, 141, 142, 142]


def test_a_fast_table_is_averaged(tmp_path):
    rows = "".join(f"{row / 40},{140 + (-1) ** row * 5}\n" for row in range(400))
    assert table(tmp_path, f"time_s,fhr\n{rows}").fhr1[1:-1] == pytest.approx([140] * 38, abs=0.6)


def test_lost_and_skipped_rows_stay_missing(tmp_path):
    found = table(tmp_path, "time;fhr\n0;140,5\n0,25;0\n0,5;\n0,75;141\n1;142\n1,5;143\n")
    assert same(found.fhr1, [140.5, NAN, NAN, 141, 142, NAN, 143])


def test_rows_that_share_a_second_divide_it(tmp_path):
    rows = "".join(f"10:00:{row // 4:02},{140 + row}\n" for row in range(12))
    assert table(tmp_path, f"time,fhr\n{rows}").fhr1.tolist() == list(range(140, 152))


def test_rounded_times_do_not_blur_a_4_hz_table(tmp_path):
    rate = simulate(2, losses_per_hour=60).fhr1
    rows = "".join(f"{row / 240:.4f},{value}\n" for row, value in enumerate(rate))
    assert same(table(tmp_path, f"time_min,fhr\n{rows}").fhr1, rate)


def test_a_table_without_times_is_at_4_hz(tmp_path):
    assert table(tmp_path, "FHR,UC\n140,0\n141,5\n").toco.tolist() == [0, 5]


@pytest.mark.parametrize("suffix", STORED_SUFFIXES)
def test_the_stored_samples_open(suffix, fixtures):
    found = fhrcore.read(fixtures / f"formats/signal-1{suffix}")
    assert same(found.fhr1, [140, 140.25, NAN, 141.5])
    assert (found.toco[3], found.start_time) == (12.5, datetime(2024, 3, 1, 14, 30))


@pytest.mark.parametrize("typed", ["22.03.2024 14:30", "22/03/2024 14:30", "3/22/2024 14:30:00", "22 Mar 2024 14:30"])
def test_a_start_time_as_a_spreadsheet_saves_it(typed, tmp_path):
    (tmp_path / "a.csv").write_text(f"fhr,start_time\n140,{typed}\n141,\n")
    assert fhrcore.read(tmp_path / "a.csv").start_time == datetime(2024, 3, 22, 14, 30)


@pytest.mark.parametrize("typed", ["01/03/2024 14:30", "2024-03-01"])
def test_a_start_time_that_could_be_misread_is_refused(typed, tmp_path):
    (tmp_path / "a.csv").write_text(f"fhr,start_time\n140,{typed}\n141,\n")
    with pytest.raises(InputError, match=r"row 2.*could be misread"):
        fhrcore.read(tmp_path / "a.csv")
