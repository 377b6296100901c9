import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import fhrcore
from fhrcore.simulate import simulate
from stripscan.reading import Source, interpret, read_input


@pytest.fixture(scope="module")
def scanned(fixtures):
    return interpret(read_input(fixtures / "strip.jpg"))


def key_paths(value, path=()):
    if isinstance(value, dict):
        return {(*path, key) for key in value}.union(*(key_paths(each, (*path, key)) for key, each in value.items()))
    return set().union(*(key_paths(each, path) for each in value)) if isinstance(value, list) else set()


def test_a_scan_reads_as_its_signal_does(scanned, fixtures):
    paper, signal = scanned.to_dict(), interpret(read_input(fixtures / "strip.fhr")).to_dict()
    assert paper["baseline_bpm"] == pytest.approx(signal["baseline_bpm"], abs=1)
    assert paper["variability"]["bpm"] == pytest.approx(signal["variability"]["bpm"], rel=0.15)
    assert paper["classification"]["figo"]["category"] == signal["classification"]["figo"]["category"]


def test_every_key_of_schema_1_is_still_given(scanned, fixtures):
    stored, today = json.loads((fixtures / "formats" / "analysis-1.json").read_text()), scanned.to_dict()
    assert stored["schema"] == today["schema"] == 1
    assert key_paths(stored) <= key_paths(today)
    assert {key: type(value) for key, value in stored.items()} == {key: type(today[key]) for key in stored}


def test_every_key_is_documented(scanned, fixtures):
    manual = (fixtures.parent / "docs" / "maintainers" / "analysis-json.md").read_text(encoding="utf-8")
    assert [path for path in key_paths(scanned.to_dict()) if f"`{path[-1]}`" not in manual] == []


def test_an_assumed_speed_reaches_the_category(scanned):
    scan = scanned.source.scan
    assumed = replace(scan, calibration=replace(scan.calibration, speed_source="assumed"))
    figo = interpret(Source(scan.recording, assumed)).to_dict()["classification"]["figo"]
    assert (figo["category"], figo["provisional"]) == ("unclassified", scanned.classification.category)


def test_the_row_histogram_is_of_the_window_and_has_one_value():
    fhr = np.concatenate([simulate(20, baseline_bpm=125).fhr1, simulate(10, baseline_bpm=155).fhr1])
    reading = interpret(Source(fhrcore.Recording(fhr)), method="row-histogram", window=(1200, 1800))
    assert reading.analysis.baseline_bpm == reading.row_histogram_bpm == pytest.approx(155, abs=3)
    assert reading.analysis.method == "row-histogram"


def test_a_start_time_can_be_given_to_a_signal(fixtures):
    noon = datetime(2020, 1, 1, 12)
    assert read_input(fixtures / "strip.fhr", start_time=noon).recording.start_time == noon


@pytest.mark.parametrize(
    ("dpi", "speed", "variability", "variation"),
    [(50, 3, False, False), (75, 3, True, True), (100, 1, True, False), (150, 1, True, True)],
)
def test_figures_that_do_not_survive_this_paper_are_withheld(dpi, speed, variability, variation, scanned):
    scan = scanned.source.scan
    scan = replace(scan, px_per_mm=dpi / 25.4, calibration=replace(scan.calibration, speed_cm_min=speed))
    result = interpret(Source(scan.recording, scan)).to_dict()
    assert (result["variability"]["bpm"] is not None) == variability
    assert (result["short_term_variation"]["ms"] is not None) == variation
    assert (result["classification"]["figo"]["category"] == "normal") == variability
    assert result["variability"]["note"].endswith({1: "25 % too high", 3: "5 % too high"}[speed]) == variability
