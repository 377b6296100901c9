"""The commands on signal files: evaluate, methods, export and convert."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fhrcore
from fhrcore import annotation
from fhrcore.marks import Marks
from fhrcore.methods import DEFAULT_METHOD, method_names
from fhrcore.simulate import simulate


@pytest.fixture
def stripscan(tmp_path, monkeypatch, command):
    """Runs a command beside `in/`, whose three recordings `notes/` annotates as lu reads them."""
    monkeypatch.chdir(tmp_path)
    for seed in range(3):
        fhrcore.write(recording := simulate(15, seed=seed), f"in/r{seed}.fhr")
        found = fhrcore.analyze(recording, "lu")
        marks = Marks(found.baseline, found.accelerations, found.decelerations)
        annotation.save(marks.to_annotation(), f"notes/r{seed}.fhr.annotation.json")
    return command


def test_methods_are_listed_with_their_papers(stripscan):
    assert "Lu and Wei 2012" in stripscan("methods")[1]
    listed = json.loads(stripscan("methods --json")[1])
    assert listed["default"] == DEFAULT_METHOD
    assert [method["name"] for method in listed["methods"]] == method_names()


@pytest.mark.parametrize("names", ["maeda lu taylor:original", "maeda,lu --method taylor:original"])
def test_the_method_that_made_the_reference_wins(stripscan, names):
    status, out, _ = stripscan(f"evaluate in --reference notes --method {names} --json")
    league = json.loads(out)["league"]
    assert (status, len(league), league[0]["method"]) == (0, 3, "lu")
    assert league[0]["pooled"]["dec_f_measure"] == {"value": 1, "low": 1, "high": 1}
    assert league[0]["medians"]["rmsd_bpm"]["value"] < 0.5


def test_outputs_and_what_is_left_out(stripscan, fixtures):
    Path("in/r1.fhr").write_bytes(bytes(7))
    Path("in/r2.fhr").rename("in/other.fhr")
    status, out, err = stripscan("evaluate in --reference notes --detector original -o out")
    assert status == 4
    assert "cazares:original" in out
    assert "r1.fhr: the file is cut short" in err
    assert "not among the recordings: 1 (r2)" in err
    assert "Not in the reference: 1 (other.fhr)" in err
    rows = [
        row for row in csv.DictReader(Path("out/recordings.csv").read_text().splitlines()) if "wmfb" in row["method"]
    ]
    assert [(bool(row["madi"]), bool(row["refusal"])) for row in rows] == [(True, False), (False, True)]
    assert Image.open("out/league.png").width > 1000
    stored = json.loads((fixtures / "formats/evaluation-1.json").read_text())
    written = json.loads(Path("out/evaluation.json").read_text())
    assert stored.keys() <= written.keys()
    assert all(stored[part][0].keys() <= written[part][0].keys() for part in ("league", "recordings"))


def test_an_events_table_gives_no_baseline_figures(stripscan):
    Path("in/events.csv").write_text("record,kind,start_s,end_s\nr0,deceleration,100,160\n")
    status, out, err = stripscan("evaluate in --reference in/events.csv --method lu")
    assert (status, "Decelerations, F" in out, "MADI" in out, "events.csv" in err) == (0, True, False, False)


def test_an_export_is_a_reference_and_a_candidate(stripscan):
    assert stripscan("export in -o lu.mat --method lu")[0] == 0
    league = json.loads(stripscan("evaluate in --reference lu.mat --analysis lu.mat --method lu --json")[1])["league"]
    assert [(each["recordings"], each["medians"]["madi"]["value"]) for each in league] == [(3, 0), (3, 0)]


def test_convert(stripscan):
    for source, target in [("in/r0.fhr", "a.hea"), ("a.hea", "a.csv"), ("a.csv", "a.fhr")]:
        assert stripscan(f"convert {source} -o {target}")[0] == 0
    assert np.array_equal(fhrcore.read("a.fhr").fhr1, fhrcore.read("in/r0.fhr").fhr1, equal_nan=True)


@pytest.mark.parametrize(
    ("line", "status", "hint"),
    [
        ("evaluate in --reference absent.mat", 3, "no such file"),
        ("evaluate notes --reference notes", 3, "there is no .fhr"),
        ("evaluate in --reference notes --method lew", 2, "choose from"),
        ("evaluate in/r0.fhr --reference notes/r1.fhr.annotation.json", 3, "none of its recordings"),
        ("export in -o a.csv", 2, "end the name in .mat"),
        ("convert in/r0.fhr -o in/r0.fhr", 2, "would be overwritten"),
    ],
)
def test_refusals_are_one_line(stripscan, line, status, hint):
    found, out, err = stripscan(line)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert hint in err
