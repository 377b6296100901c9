"""The guidelines' patterns, as uneven as real ones, by the default method."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import fhrcore
from fhrcore import patterns

pytestmark = pytest.mark.parametrize("seed", range(3))


def read(recording, **options):
    result = fhrcore.analyze(recording, **options).to_dict()
    return result | {"figo": result["classification"]["figo"]["category"]}


@pytest.mark.parametrize(
    ("make", "episode"), [(patterns.sinusoidal, "sinusoidal"), (patterns.saltatory, "increased_variability")]
)
def test_sinusoidal_and_saltatory_traces_are_pathological(make, episode, seed):
    result = read(make(seed=seed))
    assert (result["figo"], bool(result["episodes"][episode])) == ("pathological", True)


def test_variable_decelerations_with_lost_sides_are_mostly_typed_variable(seed):
    types = Counter(each["type"] for each in read(patterns.variable_decelerations(seed=seed))["decelerations"])
    assert types["variable"] > max(5, types.total() / 2)


def test_a_subacute_trace_has_its_baseline_at_the_recoveries_and_a_warning(seed):
    result = read(patterns.subacute(seed=seed))
    assert result["baseline_bpm"] > 140
    assert result["figo"] in ("suspicious", "pathological")
    assert "level_in_doubt" in [each["code"] for each in result["warnings"]]


def test_marks_of_movement_put_the_baseline_under_the_accelerations_with_a_warning(seed):
    recording, marks = patterns.active_fetus(seed=seed)
    result = read(recording, movements=marks)
    assert result["baseline_bpm"] == pytest.approx(138, abs=6)
    assert len(result["accelerations"]) > 5 * max(1, len(result["decelerations"]))
    assert any("active fetus" in each["message"] and each["needs_review"] for each in result["warnings"])


def test_without_marks_or_with_contractions_the_same_trace_stays_a_tachycardia(seed):
    recording, marks = patterns.active_fetus(seed=seed)
    time_s = np.arange(len(recording)) / 4
    toco = 10 + sum(50 * np.exp(-(((time_s - mark.end - 20) / 18) ** 2)) for mark in marks)
    unmarked = read(recording, movements=marks[::6])
    assert unmarked["tachycardia"]
    assert any("may instead be an active fetus" in each["message"] for each in unmarked["warnings"])
    assert read(replace(recording, toco=toco), movements=marks)["tachycardia"]


def test_marks_of_movement_alone_never_make_a_tachycardia_normal(seed):
    recording, marks = patterns.active_fetus(seed=seed)
    result = read(recording, movements=marks)
    figo = result["classification"]["figo"]
    assert {part["category"] for part in (figo, *figo["timeline"])} == {"unclassified"}
    assert "marks of movement, without which the trace is" in figo["reasons"][0]
    assert result["non_stress_test"]["result"] == "inconclusive"


def test_marks_do_not_lower_the_baseline_where_toco_is_lost(seed):
    recording, marks = patterns.active_fetus(20, seed=seed)
    assert fhrcore.analyze(replace(recording, toco=np.full(len(recording), np.nan)), movements=marks).active == ()
