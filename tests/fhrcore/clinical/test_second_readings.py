"""False signal that may be true, and a paper speed that may be another. The detector has tests of its own."""

from dataclasses import replace

import numpy as np
import pytest

import fhrcore
from fhrcore.false_signal import Stretch
from fhrcore.fidelity import Fidelity

LEFT_OUT = {"keep_false_signal": False}


@pytest.fixture
def detector_finds(monkeypatch):
    def plant(*stretches):
        asked = []
        monkeypatch.setattr("fhrcore.false_signal.find", lambda *channels: asked.append(channels) or stretches)
        return asked

    return plant


def low_for_7_minutes(trace, **options):
    return trace(40, **options).set(10, 17, events=-60)


def warnings_of(result):
    return [(each["code"], each["needs_review"]) for each in result["warnings"]]


def test_firm_false_signal_is_listed_and_left_out(trace, detector_finds):
    detector_finds(Stretch(600, 1020, True))
    result = low_for_7_minutes(trace).read(**LEFT_OUT)
    assert result["episodes"]["false_signal"] == [{"start_s": 600, "end_s": 1020, "firm": True}]
    assert (result["classification"]["figo"]["category"], result["decelerations"]) == ("normal", [])
    assert warnings_of(result) == [("false_signal", False)]


@pytest.mark.parametrize("options", [{"keep_false_signal": True}, {"preprocess": "toolbox"}])
def test_false_signal_can_be_kept(trace, detector_finds, options):
    detector_finds(Stretch(600, 1020, True))
    result = low_for_7_minutes(trace).read(**LEFT_OUT | options)
    assert result["classification"]["figo"]["category"] == "pathological"
    assert bool(result["episodes"]["false_signal"]) == ("keep_false_signal" in options)


def test_doubtful_false_signal_gives_both_readings_and_never_normal(trace, detector_finds):
    detector_finds(Stretch(600, 1020, False))
    result = low_for_7_minutes(trace).read(**LEFT_OUT)
    for each in result["classification"].values():
        assert 0 not in [each["severity"], *(part["severity"] for part in each["timeline"])]
    figo = result["classification"]["figo"]
    assert (figo["category"], figo["without_false_signal"]) == ("pathological", "normal")
    assert "without which the trace is normal" in figo["reasons"][-1]
    assert "a prolonged deceleration of 7" in figo["reasons"][0]
    assert warnings_of(result) == [("false_signal_in_doubt", True)]


def test_firm_false_signal_is_left_out_of_both_readings(trace, detector_finds):
    detector_finds(Stretch(600, 1020, True), Stretch(1500, 1530, False))
    figo = low_for_7_minutes(trace, baseline=165).by("figo", **LEFT_OUT)
    assert (figo["category"], figo["with_false_signal"]) == ("suspicious", None)


def test_doubtful_false_signal_that_changes_nothing_needs_no_review(trace, detector_finds):
    detector_finds(Stretch(600, 630, False))
    result = trace().read(**LEFT_OUT)
    figo = result["classification"]["figo"]
    assert (figo["category"], figo["with_false_signal"], result["warnings"]) == ("normal", None, [])


def test_a_recording_that_is_all_false_is_unclassified(trace, detector_finds):
    detector_finds(Stretch(0, 1800, True))
    result = trace(baseline=115).rise([5, 10]).read(**LEFT_OUT)
    assert {each["category"] for each in result["classification"].values()} == {"unclassified"}
    assert result["non_stress_test"]["result"] == "inconclusive"
    assert warnings_of(result) == [("false_signal_throughout", True)]


def test_false_signal_at_an_end_is_loss_and_not_blank_paper(trace, detector_finds):
    detector_finds(Stretch(1200, 1800, True))
    assert trace().without_toco().read(**LEFT_OUT)["signal_loss"] == pytest.approx(1 / 3, abs=0.01)


def test_a_second_trace_serves_as_the_mothers_channel(trace, detector_finds):
    asked, second = detector_finds(), np.full(7200, 85.0)
    fhrcore.analyze(replace(trace().recording, fhr2=second, separate_hearts=True))
    fhrcore.analyze(replace(trace().recording, fhr2=second))
    fhrcore.analyze(replace(trace().recording, mhr=second), channel="mhr")
    assert [mother is second for _, mother, _ in asked] == [True, False]


def at_unknown_speed(planted, assumed=True):
    return planted.read(method=None, fidelity=Fidelity(assumed, speed_cm_min=1, other_speeds_cm_min=(2, 3)))


@pytest.mark.parametrize(("bpm", "expected"), [(140, "normal"), (95, "pathological")])
def test_a_category_that_every_plausible_speed_gives_is_given(trace, detector_finds, bpm, expected):
    detector_finds()
    result = at_unknown_speed(trace(36, baseline=bpm))
    figo = result["classification"]["figo"]
    assert (figo["category"], figo["provisional"]) == (expected, None)
    assert "the same at 1 or 2 or 3 cm/min" in figo["remarks"][-1]
    assert [(each["speed_cm_min"], each["duration_s"]) for each in result["by_speed"]] == [
        (1, 2160),
        (2, 1080),
        (3, 720),
    ]


def test_otherwise_the_category_at_each_speed_is_given(trace, detector_finds):
    detector_finds()
    result = at_unknown_speed(trace(36).prolonged(10, 7))
    figo = result["classification"]["figo"]
    assert (figo["category"], figo["provisional"]) == ("unclassified", "pathological")
    assert "pathological at 1 cm/min, normal at 2 cm/min, normal at 3 cm/min" in figo["reasons"][0]
    assert [each["categories"]["figo"] for each in result["by_speed"]] == ["pathological", "normal", "normal"]


def test_a_speed_that_was_barely_read_is_not_normal_if_another_is_abnormal(trace):
    fidelity = Fidelity(speed_cm_min=3, other_speeds_cm_min=(1,))
    figo = trace(15).prolonged(5, 2.5).by("figo", method=None, fidelity=fidelity)
    assert (figo["category"], figo["provisional"]) == ("unclassified", "normal")


def test_a_speed_that_leaves_too_little_to_read_is_no_agreement(trace):
    result = at_unknown_speed(trace(2.5, baseline=90))
    assert (result["classification"]["figo"]["category"], len(result["by_speed"])) == ("unclassified", 2)
