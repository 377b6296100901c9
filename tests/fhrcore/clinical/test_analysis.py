import json
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fhrcore
from fhrcore.clock import Clock
from fhrcore.errors import InputError, UsageError
from fhrcore.fidelity import Fidelity
from fhrcore.recording import Recording
from fhrcore.simulate import simulate


def timeline(classification):
    return [(each["start_s"] / 60, each["category"]) for each in classification["timeline"]]


def test_a_long_recording_has_a_timeline_and_the_category_of_its_worst_half_hour(trace):
    figo = trace(125, baseline=155).set(32, 55, baseline=170).prolonged(100, 6).by("figo")
    assert timeline(figo) == [(0, "normal"), (30, "suspicious"), (60, "normal"), (90, "pathological")]
    assert (figo["category"], figo["severity"]) == ("pathological", 2)
    assert ["prolonged" in figo["reasons"][0], "170 bpm" in figo["reasons"][1]] == [True, True]


def test_a_window_limits_the_summary_but_not_the_method(trace):
    analysis = trace(60).set(30, 60, baseline=150).dip([10, 40]).analyze(window=(1800, 9999))
    result = analysis.to_dict()
    assert (len(analysis.baseline), len(analysis.decelerations)) == (14400, 2)
    assert (result["baseline_bpm"], len(result["decelerations"])) == (150, 1)
    assert result["window"] == {"start_s": 1800, "end_s": 3600}


def test_what_came_before_a_window_counts_towards_a_duration_and_what_came_after_does_not(trace):
    flat = trace(60, band=3)
    assert flat.by("figo", window=(1800, 3600))["category"] == "pathological"
    assert flat.by("figo", window=(0, 1800))["category"] == "suspicious"


def test_what_ended_before_a_window_does_not_count(trace):
    assert trace(90).lates(slice(20)).by("figo", window=(3600, 5400))["category"] == "normal"


@pytest.mark.parametrize("window", [(-1, 60), (60, 60), (600, 60), (1800, 2000), (np.nan, 60), (0, np.nan)])
def test_an_impossible_window_is_refused(trace, window):
    with pytest.raises(UsageError, match="window"):
        trace().analyze(window=window)


def test_a_strip_says_which_rules_it_is_too_short_for(trace):
    assert "reduced variability (50 min)" in trace(50).by("figo")["not_judged"][0]
    assert trace(51).by("figo")["not_judged"] == []


@pytest.mark.parametrize(
    ("minutes", "bpm", "expected"), [(9, 140, "unclassified"), (10, 140, "normal"), (5, 95, "pathological")]
)
def test_a_very_short_strip_is_not_called_normal(trace, minutes, bpm, expected):
    assert trace(minutes, baseline=bpm).by("figo")["category"] == expected


@pytest.mark.parametrize(("lost", "expected"), [(14, "normal"), (16, "unclassified")])
def test_too_much_loss(trace, lost, expected):
    figo = trace().set(5, 5 + lost, lost=True).by("figo")
    assert figo["category"] == expected
    assert figo["reasons"] == ([] if expected == "normal" else ["53% of the heart rate is lost, minutes 0–30"])


def test_a_lost_half_hour_is_said_and_hides_nothing(trace):
    blank = trace(90).set(32, 58, lost=True).by("figo")
    assert (blank["category"], timeline(blank)[1]) == ("normal", (30, "unclassified"))
    assert "lost, minutes 30–60" in blank["not_judged"][0]
    hiding = trace(90).set(42, 60, lost=True).set(30, 42, baseline=165).by("figo")
    assert (hiding["category"], hiding["provisional"]) == ("unclassified", "suspicious")


def test_what_is_heard_to_be_pathological_stands_however_much_else_is_lost(trace):
    planted = trace().set(12, 30, lost=True).prolonged(3, 6)
    figo = planted.by("figo")
    assert (figo["category"], figo["grades"]["baseline"]) == ("pathological", "not judged")
    assert "60% of the heart rate is lost" in figo["not_judged"][0]
    assert planted.by("figo", fidelity=Fidelity(speed_assumed=True))["category"] == "unclassified"
    assert trace(baseline=90).set(8, 26, lost=True).by("figo")["category"] == "unclassified"


def test_a_window_without_signal_has_no_figures(trace):
    result = trace(60).set(20, 60, lost=True).read(window=(1800, 3600))
    assert [result["baseline_bpm"], result["tachycardia"], result["variability"]["bpm"]] == [None] * 3
    assert {each["category"] for each in result["classification"].values()} == {"unclassified"}


def test_decelerations_without_toco_are_not_called_normal(trace):
    assert trace().without_toco().by("figo")["category"] == "normal"
    figo = trace().lates([1, 4, 7]).without_toco().by("figo")
    assert (figo["category"], figo["grades"]["decelerations"]) == ("unclassified", "not judged")
    assert "TOCO is not usable" in figo["reasons"][0]


def test_decelerations_whose_contractions_toco_missed_are_not_called_normal(trace):
    planted = trace().variables([0, 2, 4, 5, 6, 9])
    planted.toco[planted.during(0, 18)] = 10 + 2 * planted.wave[planted.during(0, 18)]
    assert "no contraction with 4 of them" in planted.by("figo")["reasons"][0]


@pytest.mark.parametrize(("count", "expected"), [(5, {"normal", "I"}), (6, {"unclassified"})])
def test_signal_that_is_lost_in_most_contractions_is_not_called_normal(trace, count, expected):
    planted = trace()
    for peak in planted.peaks[:count]:
        planted.set(peak - 0.3, peak + 0.3, lost=True)
    assert {each["category"] for each in planted.read()["classification"].values()} == expected


def test_a_deceleration_that_is_mostly_bridged_is_uncertain(trace):
    planted = trace().dip(10, 22, 20, 20, hold_s=20).set(9.75, 10.1, lost=True).set(10.25, 10.6, lost=True)
    assert (planted.types(), planted.by("nichd")["category"]) == (["uncertain"], "unclassified")


def test_an_assumed_speed_withholds_the_category_and_keeps_the_baseline_grade(trace):
    rcog = trace(baseline=170).by("rcog", fidelity=Fidelity(speed_assumed=True))
    assert (rcog["category"], rcog["provisional"], rcog["baseline"]) == ("unclassified", "suspicious", "non-reassuring")
    assert "--speed" in rcog["reasons"][0]


def test_fidelity_corrects_or_withholds_figures(trace):
    plain = trace(band=4).read()
    corrected = trace(band=4).read(fidelity=Fidelity(variability_gain=1.5, variation_gain=2))
    assert corrected["variability"]["bpm"] == pytest.approx(6, abs=0.1)
    assert corrected["short_term_variation"]["ms"] == pytest.approx(2 * plain["short_term_variation"]["ms"], abs=0.2)
    assert corrected["classification"]["figo"]["category"] == "normal"
    withheld = trace().read(fidelity=Fidelity(variability_gain=None, variability_note="withheld", variation_gain=None))
    assert [withheld["variability"]["bpm"], withheld["short_term_variation"]["ms"]] == [None, None]
    assert withheld["classification"]["figo"]["category"] == "unclassified"


def test_separate_hearts_are_read_apart(trace):
    twins = Recording(trace(baseline=130).recording.fhr1, fhr2=trace(baseline=170).recording.fhr1, separate_hearts=True)
    assert fhrcore.analyze(twins).baseline_bpm == pytest.approx(130, abs=1)
    assert fhrcore.analyze(twins, channel="fhr2").baseline_bpm == pytest.approx(170, abs=1)


def test_times_of_day_are_found_past_midnight():
    clock = Clock(datetime(2020, 1, 1, 23, 50, 30))
    assert [clock.seconds_at(text, 3600) for text in ("23:50", "00:10", "12,5")] == [0, 1170, 750]
    with pytest.raises(UsageError, match="--start-time"):
        Clock(None).seconds_at("00:10", 3600)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10_000),
    minutes=st.floats(1.1, 70),
    band=st.floats(0, 60),
    losses=st.floats(0, 150),
    start=st.floats(0, 0.9),
    preprocess=st.sampled_from(["standard", "toolbox"]),
)
def test_any_recording_gives_plain_json_with_reasons_or_a_refusal(seed, minutes, band, losses, start, preprocess):
    recording = simulate(minutes, seed=seed, variability_bpm=band, losses_per_hour=losses, deceleration_share=0.7)
    try:
        analysis = fhrcore.analyze(recording, "cazares", preprocess=preprocess, window=(60 * minutes * start, np.inf))
    except InputError:
        return
    result = analysis.to_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    for each in result["classification"].values():
        assert bool(each["reasons"]) == (each["severity"] != 0)
