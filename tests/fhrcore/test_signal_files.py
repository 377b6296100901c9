"""Signal files other than tables, known by their content: the toolbox's layouts, WFDB, EDF, MATLAB and JSON."""

import gzip
import json
import struct
from datetime import datetime

import edfio
import numpy as np
import pytest
from scipy.io import savemat

import fhrcore
from fhrcore import Recording
from fhrcore.errors import InputError
from fhrcore.formats import event_table, files_of, find_recordings, matlab
from fhrcore.marks import Marks
from fhrcore.simulate import simulate

DRAWN = simulate(3, seed=4, losses_per_hour=40)
FHR, TOCO = np.nan_to_num(DRAWN.fhr1), DRAWN.toco
START = datetime(2014, 5, 8, 5, 5, 15)


def assert_drawn(found, step=1):
    np.testing.assert_allclose(found.fhr1[::step], DRAWN.fhr1[::step], atol=0.01)
    np.testing.assert_allclose(found.toco[::step], TOCO[::step], atol=0.01)


def toolbox_file(mother, analysis, prefix=b""):
    words = [FHR * 4, 0 * FHR, *[FHR * 0 + 330] * mother, TOCO * 2 + 512, *[FHR * 4, FHR * 0 + 560] * analysis]
    return prefix + struct.pack("<I", 1_399_525_515) + np.column_stack(words).astype("<u2").tobytes()


@pytest.mark.parametrize("name", ["a.fhr", "a.fhrm", "a.rcf", "a.rcfm", "a.dat", "a"])
@pytest.mark.parametrize("prefix", [b"", b"\x01\x00\x00\x00"])
@pytest.mark.parametrize(("mother", "analysis"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_any_layout_of_the_toolbox_under_any_name(mother, analysis, prefix, name, tmp_path):
    (tmp_path / name).write_bytes(toolbox_file(mother, analysis, prefix))
    found = fhrcore.read(tmp_path / name)
    assert_drawn(found)
    assert (found.start_time, found.fhr2, found.mhr[0] if mother else found.mhr) == (
        START,
        None,
        82.5 if mother else None,
    )


@pytest.mark.parametrize("lost", range(1, 6))
def test_a_cut_file_does_not_pass_for_another_layout(lost, tmp_path):
    (tmp_path / "a.fhr").write_bytes(toolbox_file(0, 0)[:-lost])
    with pytest.raises(InputError, match="cut short"):
        fhrcore.read(tmp_path / "a.fhr")


@pytest.fixture
def record(tmp_path):
    def write(first="a 2 4 720", storage="16", gain="100", frame=1, header="a.hea", samples="a.dat"):
        frames = np.hstack([np.reshape(values * 100, (-1, frame)) for values in (FHR, TOCO)])
        (tmp_path / samples).write_bytes(frames.astype("<i2").tobytes())
        signals = (f"a.dat {storage} {gain}/{end}" for end in ("bpm 16 0 0 0 0 FHR", "nd 16 0 0 0 0 UC"))
        (tmp_path / header).write_text("\r\n".join([first, *signals]), encoding="utf-8")
        return tmp_path / header

    return write


@pytest.mark.parametrize(
    "form",
    [
        {"first": "a 2 4 0"},
        {"first": "\ufeff# Zoë\na 2 4.0E0"},
        {"gain": "1E2"},
        {"gain": "1.0e+02(0)"},
        {"first": "a 2 1 180", "storage": "16x4", "frame": 4},
        {"first": "a 2 1 0", "storage": "16x4", "frame": 4},
        {"header": "A.HEA", "samples": "A.DAT"},
        {"header": "copy of a.txt"},
    ],
    ids=str,
)
def test_wfdb_headers_as_they_come(form, record):
    assert_drawn(fhrcore.read(record(**form)))


@pytest.mark.parametrize("written", ["05:05:15 08/05/2014", "2014-05-08 05:05:15", "05:05:15 2014-05-08"])
def test_wfdb_dates(written, record):
    assert fhrcore.read(record(f"a 2 4 720 {written}")).start_time == START


def test_wfdb_samples_may_be_named_for_their_header(record, tmp_path):
    header = record()
    assert_drawn(fhrcore.read(tmp_path / "a.dat"))
    assert files_of(tmp_path / "a.dat") == [tmp_path / "a.dat", header]
    header.unlink()
    with pytest.raises(InputError, match=r"put its \.hea file beside it"):
        fhrcore.read(tmp_path / "a.dat")


@pytest.mark.parametrize("name", ["a.hea", "a.edf"])
def test_high_and_missing_toco_are_kept(name, tmp_path):
    toco = [0, 400.5, np.nan, -3, 4095]
    fhrcore.write(Recording([140.25] * 5, toco), tmp_path / name)
    np.testing.assert_allclose(fhrcore.read(tmp_path / name).toco, toco)


@pytest.mark.parametrize("lowest", [-10, 0, 50])
def test_edf_from_another_program(lowest, tmp_path):
    signals = [
        edfio.EdfSignal(np.zeros(180 * 50), 50, label="Abdomen_1", physical_range=(-1, 1)),
        edfio.EdfSignal(FHR.clip(lowest), 4, label="FHR fetus", physical_range=(lowest, 247)),
        edfio.EdfSignal(TOCO[::4], 1, label="Toco ext", physical_range=(0, 128)),
    ]
    edfio.Edf(signals).write(tmp_path / "a.rec")
    found = fhrcore.read(tmp_path / "a.rec")
    assert_drawn(found, step=4)
    assert (found.start_time, found.notes[-1]) == (None, "Left out: 'Abdomen_1'.")


def test_edf_that_is_cut_short_or_has_pauses(tmp_path):
    fhrcore.write(DRAWN, path := tmp_path / "a.edf")
    content = path.read_bytes()
    for changed, words in ((content[:-100], "cut short"), (content.replace(b"+100\x14", b"+900\x14"), "pauses")):
        path.write_bytes(changed)
        with pytest.raises(InputError, match=words):
            fhrcore.read(path)


@pytest.mark.parametrize(
    ("variables", "step"),
    [
        ({"fhr": FHR, "uc": TOCO[:, None], "fs": 4, "ph": 7.2, "name": "x"}, 1),
        ({"ctg": {"FHR": FHR[::2], "TOCO": TOCO[::2], "info": {"Fs": 2}}}, 2),
        ({"FHR1": FHR[::4], "toco": TOCO[::4], "t": np.arange(180)}, 4),
    ],
)
def test_matlab_signals(variables, step, tmp_path):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert_drawn(fhrcore.read(tmp_path / "a.mat"), step)


def test_a_matlab_matrix_needs_its_columns_named(tmp_path):
    savemat(tmp_path / "a.mat", {"val": np.array([FHR, TOCO])})
    with pytest.raises(InputError, match=r"'val column 1'.*--columns"):
        fhrcore.read(tmp_path / "a.mat")
    assert_drawn(fhrcore.read(tmp_path / "a.mat", columns="fhr,toco"))


@pytest.mark.parametrize(
    ("stored", "step"),
    [
        ({"FHR1": [rate or None for rate in FHR], "TOCO": list(TOCO), "id": "7"}, 1),
        ({"meta": {"sampling_rate": 2}, "signals": {"fhr": list(FHR[::2]), "uc": list(TOCO[::2])}}, 2),
        ([{"time": row, "fhr": FHR[4 * row], "uc": TOCO[4 * row]} for row in range(180)], 4),
    ],
)
def test_json_signals(stored, step, tmp_path):
    (tmp_path / "a").write_text(json.dumps(stored))
    assert_drawn(fhrcore.read(tmp_path / "a"), step)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"MATLAB 7.3 MAT-file" + bytes(200), "MATLAB 7.3.*save -v7"),
        (gzip.compress(b"fhr\n140", mtime=0), "packed archive.*unpack"),
        (b"\x89PNG\r\n\x1a\n", "a PNG picture, not a signal"),
        (b"<!DOCTYPE html><table>", "a web page"),
        (b'{"pH": [7.1, 7.2]}', "JSON file has no array called FHR"),
        (b'{"fhr": [140, 141], "time": ["10:00:00", "10:00:01"]}', "'time' is not numbers; give --sample-rate"),
        (b'{"fhr": [140, 141], "uc": [1, 2, 3]}', "'uc' has 3 samples and 'fhr' has 2"),
    ],
)
def test_what_cannot_be_read_is_named_as_what_it_is(content, words, tmp_path):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=words):
        fhrcore.read(tmp_path / "a.csv")


def test_only_recordings_are_found_in_a_folder(record, tmp_path):
    record()
    savemat(tmp_path / "b.mat", {"fhr": FHR}, do_compression=True)
    np.savetxt(tmp_path / "c.txt", FHR, header="FHR", comments="")
    (tmp_path / "d").write_bytes(toolbox_file(0, 0))
    matlab.write_analyses({"a.hea": Marks(FHR)}, tmp_path / "analyses.mat")
    (tmp_path / "notes.txt").write_text("FHR\nwas recorded\nin 2019\n")
    (tmp_path / "settings.json").write_text('{"fhr": "on"}')
    assert [path.name for path in find_recordings([tmp_path])] == ["a.hea", "b.mat", "c.txt", "d"]


@pytest.mark.parametrize(("name", "code_page"), [("Dvořák_1", "cp1250"), ("Иванова", "cp1251")])
def test_record_names_in_a_table_of_events_keep_their_letters(name, code_page, tmp_path):
    (tmp_path / "events.csv").write_bytes(f"record,kind,start_s,end_s\n{name},dec,1,40".encode(code_page))
    assert list(event_table.read_marks(tmp_path / "events.csv", [f"{name}.fhr"])) == [name]


def read_json(stored, folder):
    (folder / "a.json").write_text(json.dumps(stored))
    return fhrcore.read(folder / "a.json")


def test_json_rows_may_each_state_the_rate_and_a_channel_may_begin_late(tmp_path):
    found = read_json([{"fhr": 140, "fs": 2} | ({"uc": 20} if row >= 200 else {}) for row in range(300)], tmp_path)
    assert found.duration_s == 150
    assert (found.toco[400:] == 20).all()


def test_a_json_channel_is_never_lost_without_a_word(tmp_path):
    found = read_json({"fhr": [140, "", 142], "uc": [5, "n/a", 7], "mhr": [80, "off", 82]}, tmp_path)
    np.testing.assert_equal([found.fhr1, found.toco], [[140, np.nan, 142], [5, np.nan, 7]])
    assert found.mhr is None
    assert "Left out, since it is not all numbers: 'mhr'." in found.notes
