"""A dangerous trace is never called normal, by any guideline."""

import numpy as np
import pytest

import fhrcore
from fhrcore.fidelity import Fidelity
from fhrcore.guidelines import GUIDELINES
from fhrcore.methods.registry import BUILT_IN
from fhrcore.recording import Recording
from tests.falls import Fall, turned_normal


def normal_by(result):
    return {name for name, each in result["classification"].items() if each["severity"] == 0}


def codes(result):
    return [each["code"] for each in result["warnings"]]


@pytest.mark.parametrize("seeds", [range(8), range(8, 17), (58, 60)])
def test_a_deeper_longer_or_partly_lost_fall_never_becomes_normal(seeds):
    outcomes = {seed: turned_normal(Fall.drawn(seed), fhrcore.analyze) for seed in seeds}
    assert {seed: turned for seed, (turned, _) in outcomes.items() if turned} == {}
    assert sum(abnormal for _, abnormal in outcomes.values()) >= 2 * len(seeds)


@pytest.mark.parametrize("method", [name for name in BUILT_IN if name != "emd-kohonen"])
def test_every_method_reads_rates_under_50_and_over_220(trace, method):
    for bpm in (42, 235):
        assert trace(12, baseline=bpm).analyze(method=method).baseline_bpm == pytest.approx(bpm, abs=5)
    assert trace(40).prolonged(15, 7, depth=98).by("figo", method=method)["category"] == "pathological"


@pytest.mark.parametrize("start", [-1, 33])
def test_a_long_fall_at_an_end_of_the_recording_is_pathological(trace, start):
    assert trace(40).prolonged(start, 8, depth=70).by("figo", method=None)["category"] == "pathological"


@pytest.mark.parametrize(("start", "end"), [(-2, "begins"), (29.5, "ends")])
def test_a_brief_fall_at_an_end_of_the_recording_is_not_normal(trace, start, end):
    result = trace().prolonged(start, 2.5).read(method=None)
    assert normal_by(result) == set()
    assert f"the trace {end} in a fall to" in result["classification"]["figo"]["reasons"][0]


@pytest.mark.parametrize(("depth", "expected"), [(20, "normal"), (35, "unclassified")])
def test_a_slight_dip_at_the_end_is_no_fall(trace, depth, expected):
    assert trace(baseline=150, band=6).prolonged(29.5, 2, depth).by("figo")["category"] == expected


@pytest.mark.parametrize(("lost", "expected"), [(1.8, "normal"), (2.2, "unclassified")])
def test_a_fall_into_two_minutes_of_loss_is_not_normal(trace, lost, expected):
    planted = trace().prolonged(10, 1).set(10.5, 10.5 + lost, lost=True)
    assert planted.by("figo")["category"] == expected


def test_a_fall_into_a_lost_half_hour_is_not_passed_over(trace):
    result = trace(120).prolonged(31, 1).set(31.5, 59, lost=True).read()
    assert normal_by(result) == set()
    assert any("of lost signal may have lasted 28" in text for text in result["classification"]["figo"]["reasons"])


@pytest.mark.parametrize("guideline", GUIDELINES)
def test_a_very_deep_deceleration_is_never_passed_in_silence(trace, guideline):
    deep = trace(band=12).dip(10.5, 85).by(guideline)
    assert deep["severity"] or "down to" in " ".join(deep["remarks"])


@pytest.mark.parametrize(
    ("shape", "remarked"), [((50,), False), ((65,), True), ((30, 10, 10, 90), False), ((30, 10, 10, 110), True)]
)
def test_what_is_deep_or_long_enough_for_a_remark(trace, shape, remarked):
    assert bool(trace(baseline=150, band=6).dip(10.5, *shape).by("figo")["remarks"]) == remarked


@pytest.mark.parametrize(("spacing", "expected"), [(3.6, "suspicious"), (4.4, "unclassified")])
def test_without_toco_decelerations_are_repetitive_if_under_four_minutes_apart(trace, spacing, expected):
    assert trace(40, spacing_min=spacing).variables().without_toco().by("figo")["category"] == expected


def test_without_toco_the_shape_makes_a_deceleration_late(trace):
    planted = trace(40).lates(depth=40).without_toco()
    assert set(planted.types()) == {"late"}
    severities = {name: each["severity"] for name, each in planted.read()["classification"].items()}
    # For NICHD a gradual one of any depth is early if it mirrors its contraction.
    assert severities == {"figo": 2, "rcog": 2, "nichd": None, "nice": 2, "figo1987": 2}


def test_with_good_toco_a_deceleration_between_contractions_is_not_late(trace):
    assert trace(spacing_min=6).dip(12.3, 40, 45, 45).types() == ["gradual"]


def subacute(trace, upper=155, lower=100):
    """Rough troughs for three quarters of the time, and brief recoveries."""
    planted = trace(24, baseline=lower, band=16, spacing_min=0)
    return planted.rise(np.arange(1, 24, 2.6), upper - lower, 15, 15, hold_s=20)


def test_the_default_baseline_does_not_run_through_the_troughs(trace):
    result = subacute(trace).read(method=None)
    assert result["baseline_bpm"] > 140
    assert len(result["decelerations"]) > 3 * len(result["accelerations"])
    assert normal_by(result) == set()


def test_a_baseline_through_the_troughs_is_doubted_and_never_normal(trace):
    result = subacute(trace, 160, 115).read()
    assert (codes(result), normal_by(result)) == (["level_in_doubt"], set())
    assert result["warnings"][0]["needs_review"]


def test_ordinary_accelerations_and_decelerations_raise_no_doubt(trace):
    assert codes(trace(baseline=130).rise(np.arange(2, 29, 3), 35, hold_s=20).read()) == []
    assert codes(trace().variables(depth=60, hold_s=30).read()) == []


@pytest.mark.parametrize("toco", [np.nan, 0])
def test_blank_paper_is_neither_loss_nor_time(trace, toco):
    planted = trace(70, baseline=170).set(0, 20, lost=True, toco=toco).set(40, 70, lost=True, toco=toco)
    result = planted.read()
    assert (result["signal_loss"], result["episodes"]["signal_loss"]) == (0, [])
    assert (result["trace"], result["window"]["end_s"]) == ({"start_s": 1200, "end_s": 2400}, 4200)
    figo = result["classification"]["figo"]
    assert figo["reasons"][0].endswith("for 20 min, minutes 20–40")
    assert figo["not_judged"][0].startswith("20 min of trace is too short")


def test_five_minutes_of_trace_on_blank_paper_are_too_short_to_be_normal(trace):
    fhr = np.pad(trace(5).recording.fhr1, 4800, constant_values=np.nan)
    assert normal_by(fhrcore.analyze(Recording(fhr)).to_dict()) == set()


def test_a_heart_that_is_lost_while_toco_goes_on_is_loss(trace):
    assert trace().set(20, 30, lost=True).read()["signal_loss"] == pytest.approx(1 / 3, abs=0.01)


@pytest.mark.parametrize(("depth", "expected"), [(30, "normal"), (50, "unclassified")])
def test_a_trace_that_comes_back_from_a_gap_under_100_bpm_is_not_normal(trace, depth, expected):
    assert trace(band=6).prolonged(14, 1.6, depth).set(8, 15, lost=True).by("figo")["category"] == expected


@pytest.mark.parametrize(("count", "expected"), [(3, "normal"), (4, "unclassified")])
def test_contractions_while_the_probe_is_off_count_neither_way(trace, count, expected):
    planted = trace().set(18, 29.5, lost=True)
    for peak in planted.peaks[:count]:
        planted.set(peak - 0.3, peak + 0.3, lost=True)
    assert planted.by("figo")["category"] == expected


@pytest.mark.parametrize(("band", "excess", "doubted"), [(4.8, 0.3, 0), (6.3, 0.3, 1), (6.7, 0.3, 0), (5.2, 0, 0)])
def test_variability_that_paper_may_have_lifted_over_5_bpm_needs_review(trace, band, excess, doubted):
    result = trace(band=band).read(fidelity=Fidelity(variability_excess=excess))
    assert codes(result) == doubted * ["variability_in_doubt"]


@pytest.mark.parametrize(
    ("bpm", "seen_s", "expected"), [(118, 8, "normal"), (118, 12, "unclassified"), (98, 8, "unclassified")]
)
def test_a_scrap_of_signal_does_not_make_a_gap_a_fall(trace, bpm, seen_s, expected):
    baseline = bpm + 20
    planted = trace(baseline=baseline, band=6).set(10, 18, lost=True).set(11, 11 + seen_s / 60, lost=False, events=-20)
    assert planted.by("figo")["category"] == expected


@pytest.mark.parametrize(
    ("start", "minutes", "expected"), [(26, 7, "unclassified"), (26, 4.8, "normal"), (29.3, 7, "normal")]
)
def test_a_window_that_ends_well_into_a_long_deceleration_is_not_normal(trace, start, minutes, expected):
    assert trace(45).prolonged(start, minutes).by("figo", window=(0, 1800))["category"] == expected


@pytest.mark.parametrize(
    ("count", "shape", "expected"),
    [
        (3, {}, "normal"),
        (4, {}, "unclassified"),
        (2, {"hold_s": 45}, "unclassified"),
        (2, {"fall_s": 40}, "unclassified"),
    ],
)
def test_without_toco_only_a_few_brief_and_abrupt_decelerations_are_normal(trace, count, shape, expected):
    assert trace().variables(slice(0, 3 * count, 3), **shape).without_toco().by("figo")["category"] == expected


@pytest.mark.parametrize(("off", "expected"), [(3, "unclassified"), (12, "suspicious")])
def test_without_toco_no_contractions_are_presumed_while_the_probe_is_off(trace, off, expected):
    planted = trace().dip([2, 5, 8, 24, 27]).set(10, 10 + off, lost=True)
    assert planted.without_toco().by("figo")["category"] == expected


@pytest.mark.parametrize(("hold_s", "expected"), [(40, "variable"), (80, "late")])
def test_a_plateau_in_toco_is_nothing_to_time_a_deceleration_against(trace, hold_s, expected):
    planted = trace(15, spacing_min=0).dip(7.2, 40, 45, 45)
    planted.toco += 50 * planted.hump(7, 45, 45, hold_s)
    assert planted.types() == [expected]


@pytest.mark.parametrize(
    ("which", "hold_s", "expected"),
    [([16, 20, 24, 27], 45, "normal"), ([16, 19, 22, 25, 27], 45, "unclassified"), ([16, 24], 110, "unclassified")],
)
def test_the_pace_before_toco_was_lost_shows_a_few_decelerations_not_to_be_repetitive(trace, which, hold_s, expected):
    planted = trace(70, spacing_min=2.5).variables(which, hold_s=hold_s).set(39, 70, toco=np.nan)
    figo = planted.by("figo", window=(2400, 4200))
    assert figo["category"] == expected
    assert ("too few to be repetitive" in " ".join(figo["remarks"])) == (expected == "normal")


@pytest.mark.parametrize(("band", "doubted"), [(21, 0), (21.8, 1), (25.6, 0)])
def test_variability_that_paper_may_have_brought_under_25_bpm_needs_review(trace, band, doubted):
    result = trace(band=band).read(fidelity=Fidelity(variability_shortfall=0.15))
    assert codes(result) == doubted * ["variability_in_doubt"]
