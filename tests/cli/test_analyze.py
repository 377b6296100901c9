import json
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from PIL import Image

import fhrcore
from fhrcore.simulate import simulate
from stripscan import corrections_file
from stripscan.corrections import Corrections, Erasure
from stripscan.render import render


@pytest.fixture
def analyze(tmp_path, monkeypatch, command):
    """Runs the command beside ctg.fhr, an hour of tachycardia from 12:10."""
    monkeypatch.chdir(tmp_path)
    recording = simulate(60, baseline_bpm=170, deceleration_share=0, seed=1)
    fhrcore.write(replace(recording, start_time=datetime(2021, 3, 4, 12, 10)), "ctg.fhr")
    return lambda line: command(f"analyze {line}")


@pytest.fixture(scope="module")
def picture():
    return Image.fromarray(render(simulate(12, baseline_bpm=135, deceleration_share=0, losses_per_hour=0), dpi=200))


def test_the_summary_is_short_and_shows_both_baselines(analyze):
    status, out, err = analyze("ctg.fhr --method cazares")
    assert (status, err) == (0, "")
    result = json.loads(analyze("ctg.fhr --method cazares --json")[1])
    assert "{baseline_bpm:.0f} bpm (cazares), most often {row_histogram_bpm:.0f} bpm (row-h".format_map(result) in out
    for words in ("FIGO 2015: suspicious", "non-reassuring (RCOG)", "tachycardia at 12:10-13:10"):
        assert words in out
    assert len(out.splitlines()) < 25


def test_json_is_all_that_goes_to_standard_output(analyze):
    status, out, err = analyze("ctg.fhr --json --end 10 --report report.html")
    result = json.loads(out)
    assert (status, result["schema"], result["scan"], result["tachycardia"]) == (0, 1, None, True)
    assert result["baseline_bpm"] == pytest.approx(170, abs=3)
    assert "report.html" in err
    assert Path("report.html").exists()


def test_a_plain_analysis_loads_nothing_that_it_has_no_use_for(fixtures):
    def imported_by(*arguments):
        line = [sys.executable, "-X", "importtime", *arguments]
        errors = subprocess.run(line, capture_output=True, text=True, check=True).stderr
        return {line.rpartition("|")[2].strip() for line in errors.splitlines()}

    # Typer 0.16 loads Rich itself, whatever the command does.
    imported = imported_by("-m", "stripscan_cli", "analyze", fixtures / "strip.fhr", "--json")
    imported -= imported_by("-c", "import typer")
    assert "numpy" in imported
    assert not imported & {"matplotlib", "jinja2", "pandas", "rich", "cv2", "numpy.f2py.f2py2e", "stripscan.batch"}


def test_options_reach_the_analysis(analyze):
    line = "ctg.fhr --json --method mantel --detector original --preprocess toolbox --channel fhr1 --guideline NICHD"
    result = json.loads(analyze(line)[1])
    chosen = [result[key] for key in ("method", "detector", "preprocess", "channel", "guideline")]
    assert chosen == ["mantel", "original", "toolbox", "fhr1", "nichd"]
    assert "NICHD 2008: category II\n" in analyze("ctg.fhr --guideline nichd")[1]


@pytest.mark.parametrize("window", ["--start 20 --end 50", "--start 12:30 --end 13:00"])
def test_a_window_in_minutes_or_by_the_clock(analyze, window):
    assert json.loads(analyze(f"ctg.fhr --json {window}")[1])["window"] == {"start_s": 1200, "end_s": 3000}


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("absent.fhr", 3, "absent.fhr: no such file"),
        ("absent.png", 3, "absent.png: no such file"),
        ("brief.fhr", 3, "brief.fhr: there are only"),
        ("ctg.fhr ctg.fhr", 2, "stripscan batch"),
        ("ctg.fhr --guideline sogc", 2, "figo, rcog, nichd"),
        ("ctg.fhr --method best", 2, "wmfb"),
        ("ctg.fhr --channel mhr", 2, "choose from fhr1"),
        ("ctg.fhr --start 70", 2, "from 0 to 60 min"),
        ("ctg.fhr --start 11:00", 2, "12:10–13:10"),
        ("ctg.fhr --end 11:00", 2, "12:10–13:10"),
        ("ctg.fhr --start soon", 2, "give minutes"),
        ("ctg.fhr --start 30 --end 20", 2, "after its start"),
        ("ctg.fhr --report report.docx", 2, ".html, .pdf or .png"),
        ("ctg.fhr --report ctg.fhr", 2, "overwritten"),
        ("ctg.fhr --end 1 --report ctg.fhr/report.png", 3, "cannot be written"),
    ],
)
def test_a_refusal_is_one_line_with_the_remedy(analyze, line, status, words):
    fhrcore.write(simulate(0.5), "brief.fhr")
    found, out, err = analyze(line)
    assert (found, out, len(err.splitlines())) == (status, "", 1)
    assert words in err


def test_scan_options_on_a_signal_are_not_ignored_silently(analyze):
    assert "no use for --speed" in analyze("ctg.fhr --speed 3")[2]


def test_a_scan_is_read_with_no_options(analyze, picture):
    picture.save("strip.png")
    status, out, _ = analyze("strip.png --json --report report.png")
    result = json.loads(out)
    assert (status, result["scan"]["quality"], result["classification"]["figo"]["category"]) == (0, "good", "normal")
    assert [result["baseline_bpm"], result["row_histogram_bpm"]] == pytest.approx([135, 135], abs=3)
    assert result["row_histogram_bpm"] == result["scan"]["row_histogram_bpm"]
    assert Image.open("report.png").height > 2 * picture.height * 150 / 200


def test_corrections_beside_a_scan_are_honoured_and_said(analyze, picture):
    picture.save("strip.png")
    corrections = Corrections(erasures=(Erasure(0, 0.25, 0.5),), keep_false_signal=True)
    corrections_file.save(corrections, corrections_file.path_for("strip.png"), "strip.png")
    _, out, err = analyze("strip.png --json --speed 2 --sample-rate 4")
    result = json.loads(out)
    assert "a scan has no use for --sample-rate" in err
    assert (result["signal_loss"], result["duration_s"]) == pytest.approx((0.25, 360), rel=0.1)
    assert result["scan"]["corrected"] and result["keep_false_signal"]


def test_every_report_that_is_named_is_written_and_one_that_is_replaced_is_said(analyze):
    status, _, err = analyze("ctg.fhr --end 5 --report one.html --report two.png")
    assert (status, Path("one.html").exists(), Path("two.png").exists(), "replaced" in err) == (0, True, True, False)
    assert "replaced one.html" in analyze("ctg.fhr --end 5 --report one.html")[2]
    assert analyze("ctg.fhr --report one.html --report one.html")[0] == 2


def test_the_non_stress_test_is_shown_only_with_a_gestation(analyze):
    assert "Non-stress" not in analyze("ctg.fhr")[1]
    assert "at 31+6 weeks" in analyze("ctg.fhr --gestation 31+6")[1]
    assert analyze("ctg.fhr --gestation 280")[0] == 2
