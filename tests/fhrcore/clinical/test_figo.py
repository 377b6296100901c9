from datetime import datetime

import numpy as np
import pytest

NORMAL, SUSPICIOUS, PATHOLOGICAL, UNCLASSIFIED = "normal", "suspicious", "pathological", "unclassified"


def category(planted, **options):
    return planted.by("figo", **options)["category"]


@pytest.mark.parametrize(
    ("bpm", "expected"),
    [
        (99, PATHOLOGICAL),
        (100, SUSPICIOUS),
        (109, SUSPICIOUS),
        (110, NORMAL),
        (160, NORMAL),
        (161, SUSPICIOUS),
        (200, SUSPICIOUS),
    ],
)
def test_baseline(trace, bpm, expected):
    assert category(trace(baseline=bpm)) == expected


@pytest.mark.parametrize(("minutes", "expected"), [(9.5, NORMAL), (10.5, SUSPICIOUS)])
def test_tachycardia_takes_over_10_minutes_even_across_two_half_hours(trace, minutes, expected):
    assert category(trace(60, baseline=155).set(20.2, 20.2 + minutes, baseline=165)) == expected


@pytest.mark.parametrize(("band", "expected"), [(4.8, SUSPICIOUS), (5.2, NORMAL), (24.8, NORMAL), (25.4, SUSPICIOUS)])
def test_variability(trace, band, expected):
    assert category(trace(band=band)) == expected


@pytest.mark.parametrize(
    ("band", "minutes", "expected"),
    [(3, 50, SUSPICIOUS), (3, 51, PATHOLOGICAL), (28, 30, SUSPICIOUS), (28, 31, PATHOLOGICAL)],
)
def test_lasting_variability(trace, band, minutes, expected):
    assert category(trace(70).set(5, 5 + minutes, band=band)) == expected


@pytest.mark.parametrize(("minutes", "expected"), [(2.8, NORMAL), (3.3, PATHOLOGICAL)])
def test_reduced_variability_within_a_deceleration(trace, minutes, expected):
    assert category(trace().prolonged(10, 4.8).set(10.7, 10.7 + minutes, band=1)) == expected


@pytest.mark.parametrize(("minutes", "expected"), [(29, NORMAL), (33, PATHOLOGICAL)])
def test_sinusoidal(trace, minutes, expected):
    assert category(trace(40).sine(3, 3 + minutes)) == expected


def test_a_wave_with_accelerations_is_not_sinusoidal(trace):
    assert category(trace(40).sine(0, 40).rise(20)) == NORMAL


@pytest.mark.parametrize(("at", "expected"), [(28, NORMAL), (33, PATHOLOGICAL)])
def test_an_acceleration_does_not_undo_the_sinusoidal_half_hour_before_it(trace, at, expected):
    assert category(trace(45).sine(0, 45).rise(at)) == expected


def test_a_short_strip_that_is_all_sinusoidal_is_not_called_normal(trace):
    assert category(trace(25).sine(0, 25)) == UNCLASSIFIED


@pytest.mark.parametrize(
    ("which", "expected"),
    [
        ([0, 2, 4, 6, 8], NORMAL),
        ([0, 1, 2, 5, 9], NORMAL),
        ([0, 1, 2, 5, 8, 9], SUSPICIOUS),
        ([0, 2, 4, 6, 8, 9], SUSPICIOUS),
    ],
)
def test_repetitive_is_more_than_half_the_contractions(trace, which, expected):
    assert category(trace().variables(which)) == expected


@pytest.mark.parametrize(("which", "expected"), [([5, 6, 8, 9], NORMAL), ([4, 5, 6, 8, 9], SUSPICIOUS)])
def test_repetitive_in_20_minutes_of_a_half_hour(trace, which, expected):
    assert category(trace().variables(which)) == expected


@pytest.mark.parametrize(("last", "expected"), [(12, NORMAL), (13, SUSPICIOUS)])
def test_repetitive_for_20_minutes_across_two_half_hours(trace, last, expected):
    assert category(trace(60).variables([6, 7, 9, 10, last])) == expected


@pytest.mark.parametrize("first", [2, 8], ids=["in a half hour", "across two"])
@pytest.mark.parametrize(("count", "expected"), [(3, NORMAL), (4, SUSPICIOUS)])
def test_four_in_a_row_are_repetitive(trace, first, count, expected):
    figo = trace(60).variables(slice(first, first + count)).by("figo")
    assert figo["category"] == expected
    assert ("4 variable decelerations in a row" in "".join(figo["reasons"])) == (expected == SUSPICIOUS)


@pytest.mark.parametrize(("last", "expected"), [(10, NORMAL), (11, SUSPICIOUS)])
def test_one_more_does_not_carry_a_row_into_the_next_half_hour(trace, last, expected):
    assert category(trace(60).variables(slice(6, last + 1)), window=(1800, 3600)) == expected


@pytest.mark.parametrize(
    ("band", "count", "expected"),
    [(10, 10, SUSPICIOUS), (10, 11, PATHOLOGICAL), (3, 7, SUSPICIOUS), (3, 8, PATHOLOGICAL)],
)
def test_repetitive_late_decelerations(trace, band, count, expected):
    assert category(trace(40, band=band).lates(slice(count))) == expected


def test_late_decelerations_with_every_other_contraction_are_not_repetitive(trace):
    assert category(trace(60).lates(slice(0, None, 2))) == NORMAL


def test_a_pause_of_over_10_minutes_starts_the_count_again(trace):
    assert category(trace(60).lates(np.r_[0:7, 9:16])) == PATHOLOGICAL
    assert category(trace(60).lates(np.r_[0:7, 10:17])) == SUSPICIOUS


def test_variable_decelerations_are_never_pathological_by_their_number(trace):
    assert category(trace(100).variables()) == SUSPICIOUS


def test_repetitive_prolonged_decelerations(trace):
    planted = trace(42, spacing_min=6)
    for peak in planted.peaks[:-1]:
        planted.prolonged(peak - 0.2, 3.5)
    assert category(planted) == PATHOLOGICAL


@pytest.mark.parametrize(("minutes", "expected"), [(4.8, NORMAL), (5.2, PATHOLOGICAL)])
def test_one_long_deceleration(trace, minutes, expected):
    figo = trace().prolonged(10, minutes).by("figo")
    assert figo["category"] == expected
    [said] = figo["remarks" if expected == NORMAL else "reasons"]
    assert "prolonged deceleration" in said


@pytest.mark.parametrize(
    ("lag_s", "shape", "expected"),
    [
        (0, (24, 45, 45), "early"),
        (0, (35, 45, 45), "variable"),
        (0, (24, 25, 25), "variable"),
        (40, (40, 25, 25), "variable"),
        (40, (40, 38, 25), "late"),
        (40, (40, 25, 38), "late"),
        (10, (40, 20, 45), "variable"),
        (22, (40, 20, 45), "late"),
        (30, (40, 65, 45), "variable"),
        (0, (40, 10, 10, 150), "variable"),
        (0, (40, 10, 10, 170), "prolonged"),
    ],
)
def test_types(trace, lag_s, shape, expected):
    assert trace(15, band=7).dip(7.5 + lag_s / 60, *shape).types() == [expected]


def test_a_short_lagging_deceleration_is_late_if_it_is_smooth(trace):
    assert trace(15).set(7.2, 9, band=0).dip(7.5 + 40 / 60, 20, 26, 26).types() == ["late"]


@pytest.mark.parametrize(("depth", "band", "found"), [(12, 3, 10), (8, 3, 0), (11, 6, 0)])
def test_shallow_late_decelerations_count_on_a_flat_trace(trace, depth, band, found):
    assert trace(31, band=band).lates(depth=depth).types().count("late") == found


def test_shallow_dips_do_not_count_beside_accelerations(trace):
    assert trace(16, band=3).lates(depth=12).rise(6.6).types() == []


def test_reasons_carry_figures_and_times(trace):
    planted = trace(40).lates([0, 1, 2, 4, 5, 7, 8, 9, 11])
    [reason] = planted.by("figo", start_time=datetime(2020, 1, 1, 12, 10))["reasons"]
    assert reason.startswith("late decelerations with 9 of 12 contractions for 34.")
    assert reason.endswith("12:11–12:45")
    assert planted.by("figo")["reasons"][0].endswith("minutes 2–36")


def test_a_normal_trace_has_no_reasons_by_the_default_method(trace):
    figo = trace(60).rise([10, 30]).by("figo", method=None)
    assert (figo["category"], figo["reasons"], figo["not_judged"]) == (NORMAL, [], [])


def test_the_default_method_sees_repetitive_late_decelerations(trace):
    assert category(trace(45).lates(), method=None) == PATHOLOGICAL
    assert category(trace(45, band=3).lates(depth=12), method=None) == PATHOLOGICAL
