import numpy as np
import pytest

WHITE, AMBER, RED, NOT_JUDGED = "white", "amber", "red", "not judged"


def grade(planted, feature):
    return planted.by("nice")["grades"][feature]


@pytest.mark.parametrize(("spacing", "expected"), [(2.3, WHITE), (2, AMBER)])
def test_frequency_of_contractions(trace, spacing, expected):
    assert grade(trace(spacing_min=spacing), "contractions") == expected


@pytest.mark.parametrize(("hold_s", "expected"), [(50, WHITE), (70, AMBER)])
def test_a_contraction_of_two_minutes(trace, hold_s, expected):
    planted = trace(spacing_min=6)
    planted.toco += 50 * planted.hump(11.5, 45, 45, hold_s)
    assert grade(planted, "contractions") == expected


def test_without_toco_the_contractions_are_not_white(trace):
    nice = trace().without_toco().by("nice")
    assert (nice["category"], nice["grades"]["contractions"]) == ("unclassified", NOT_JUDGED)


@pytest.mark.parametrize(
    ("bpm", "expected"), [(99, RED), (100, AMBER), (109, AMBER), (110, WHITE), (160, WHITE), (161, RED)]
)
def test_baseline(trace, bpm, expected):
    assert grade(trace(baseline=bpm), "baseline") == expected


@pytest.mark.parametrize(("bpm", "expected"), [(149, WHITE), (150, AMBER)])
def test_a_rise_of_the_baseline_since_the_start_or_within_an_hour(trace, bpm, expected):
    assert grade(trace(40, baseline=130).set(20, 40, baseline=bpm), "baseline") == expected
    assert grade(trace(90).set(20, 70, baseline=130).set(70, 90, baseline=bpm), "baseline") == expected


@pytest.mark.parametrize(("rest", "expected"), [(1.5, AMBER), (2.5, WHITE)])
def test_a_baseline_that_cannot_be_determined(trace, rest, expected):
    assert grade(trace(11).prolonged(rest / 2, 11 - rest, 20), "baseline") == expected


@pytest.mark.parametrize(
    ("band", "minutes", "expected"),
    [
        (5.2, 55, WHITE),
        (4.8, 10, WHITE),
        (4.8, 29, NOT_JUDGED),
        (4.8, 30, AMBER),
        (4.8, 50, AMBER),
        (4.8, 51, RED),
        (24.8, 20, WHITE),
        (26, 2, WHITE),
        (26, 3, AMBER),
        (26, 10, AMBER),
        (26, 11, RED),
    ],
)
def test_variability(trace, band, minutes, expected):
    assert grade(trace(60).set(4, 4 + minutes, band=band), "variability") == expected


@pytest.mark.parametrize(("minutes", "expected"), [(8, WHITE), (12, RED)])
def test_sinusoidal(trace, minutes, expected):
    assert grade(trace().sine(5, 5 + minutes), "variability") == expected


@pytest.mark.parametrize(
    ("signs", "plant"),
    [
        ([], lambda planted: planted.dip(19.3, hold_s=20)),
        (["over 60 s"], lambda planted: planted.dip(19.3, hold_s=40)),
        (["over 60 s", "slow return"], lambda planted: planted.dip(19.5, return_s=85)),
        (["variability lost"], lambda planted: planted.set(18.5, 20.5, band=0).dip(19.5, 20, 24, 24)),
        (["lower baseline afterwards"], lambda planted: planted.dip(19.5).set(19.6, 30, baseline=126)),
        (["shoulders lost"], lambda planted: planted.variables(slice(3, 7)).rise(planted.peaks[3:6] - 0.4, 15, 12, 10)),
    ],
)
def test_concerning_signs(trace, signs, plant):
    last = plant(trace()).read()["decelerations"][-1]
    assert (last["concerning"], last["types"]["nice"]) == (signs, "concerning variable" if signs else "variable")


def test_variable_decelerations_without_such_signs_are_white_however_many(trace):
    assert trace(60).variables().by("nice")["category"] == "normal"


@pytest.mark.parametrize(
    ("which", "expected"),
    [
        (slice(3), WHITE),
        (slice(5), AMBER),
        (slice(10), AMBER),
        (slice(11), RED),
        ([0, 3, 6, 9], WHITE),
        ([0, 3, 6, 9, 12], AMBER),
    ],
)
def test_concerning_and_late_decelerations(trace, which, expected):
    assert grade(trace(42).variables(which, hold_s=45), "decelerations") == expected
    # A late one that the table lets pass is remarked on.
    assert grade(trace(42).lates(which), "decelerations") == ("remarked on" if expected == WHITE else expected)


@pytest.mark.parametrize(("minutes", "expected"), [(2.85, "remarked on"), (3.15, RED)])
def test_one_prolonged_deceleration(trace, minutes, expected):
    assert grade(trace().prolonged(10, minutes), "decelerations") == expected


def test_one_amber_feature_is_suspicious_and_two_are_pathological(trace):
    assert trace(spacing_min=2).by("nice")["category"] == "suspicious"
    assert trace(spacing_min=2, baseline=105).by("nice")["category"] == "pathological"


@pytest.mark.parametrize(("count", "expected"), [(1, "remarked on"), (2, NOT_JUDGED)])
def test_falls_whose_shape_is_lost_are_not_white(trace, count, expected):
    planted = trace().variables(np.arange(count), depth=65, hold_s=25)
    for peak in planted.peaks[:count]:
        planted.set(peak + 0.05, peak + 0.35, lost=True)
    assert grade(planted, "decelerations") == expected


def test_an_episode_of_which_one_measured_minute_lies_in_the_window_is_not_graded(trace):
    planted = trace(40).set(27, 36, band=28).set(28, 31, lost=True)
    assert planted.by("nice", window=(0, 1800))["grades"]["variability"] == WHITE
