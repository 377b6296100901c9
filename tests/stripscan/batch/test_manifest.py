"""The manifest's columns for signal files, gestations and parts, and which files a folder is found to hold."""

import shutil

import pytest

import fhrcore
from fhrcore.agreement.names import Known
from fhrcore.errors import InputError
from fhrcore.simulate import simulate
from stripscan.batch.discover import discover
from stripscan.batch.manifest import load_manifest

KNOWN = [Known(name, name) for name in ("fhr/1.txt", "fhr/2.txt", "uc/1.txt", "sheet.jpg")]


def load(folder, text):
    (folder / "manifest.csv").write_text(text)
    return load_manifest(folder / "manifest.csv", KNOWN)[0]


def test_options_for_a_signal_file(tmp_path):
    (entry,) = load(tmp_path, "file;Sample rate (Hz);columns;TOCO file;gestation\nfhr/1;0,5;-,fhr;uc/1;34+3")
    assert (entry.toco, entry.options.toco_file) == ("uc/1.txt", "../uc/1.txt")
    assert (entry.options.sample_rate_hz, entry.options.columns) == (0.5, "-,fhr")
    assert entry.options.gestation_weeks == pytest.approx(34 + 3 / 7)


def test_each_part_of_a_sheet_has_a_row(tmp_path):
    entries = load(tmp_path, "file,part,speed\nsheet,1,1\nsheet,2.0,3")
    assert [(entry.options.part, entry.options.speed_cm_min) for entry in entries] == [(1, 1), (2, 3)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("file,sample_rate\n2,0", "row 2.*samples in a second"),
        ("file,columns\n2,ecg", "row 2.*nothing that a column can hold"),
        ("file,gestation\n2,term", "row 2.*not a gestation"),
        ("file,part\nsheet,1.5", "row 2.*from 1"),
        ("file,part\nsheet,1\nsheet,", "row 3.*also in row 2"),
        ("file,toco_file\n2,uc/2", "row 2.*not among the inputs"),
        ("file,toco_file\n2,uc/1\nfhr/1,uc/1", "row 3.*named twice"),
    ],
)
def test_a_slip_is_refused_by_its_row(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


def test_recordings_are_found_by_their_content(fixtures, tmp_path):
    for name, written in (("export", "a.edf"), ("bed4.bak", "a.fhr"), ("samples.log", "a.csv")):
        fhrcore.write(simulate(2), tmp_path / written)
        (tmp_path / written).rename(tmp_path / name)
    shutil.copy(fixtures / "formats/blocks.heic", tmp_path / "IMG.bin")
    shutil.copy(fixtures / "formats/expert-1.mat", tmp_path)
    (tmp_path / "bare.txt").write_text("140\n" * 99)
    (tmp_path / "README.txt").write_text("The FHR of a ward.\n")
    (tmp_path / "reads.csv").write_text("Study ID,Midwife,FIGO category\nexport,Ann,N\n")
    found = discover([tmp_path], tmp_path / "results")
    assert found.names == ["IMG.bin", "bare.txt", "bed4.bak", "export", "samples.log"]
    assert found.skipped == ["README.txt", "expert-1.mat", "reads.csv"]
