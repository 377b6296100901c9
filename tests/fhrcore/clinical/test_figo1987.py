import pytest

NORMAL, SUSPICIOUS, PATHOLOGICAL, UNCLASSIFIED = "normal", "suspicious", "pathological", "unclassified"


def category(planted):
    return planted.by("figo1987")["category"]


@pytest.mark.parametrize(
    ("bpm", "expected"),
    [
        (99, PATHOLOGICAL),
        (100, SUSPICIOUS),
        (109, SUSPICIOUS),
        (110, NORMAL),
        (150, NORMAL),
        (151, SUSPICIOUS),
        (170, SUSPICIOUS),
        (171, PATHOLOGICAL),
    ],
)
def test_baseline(trace, bpm, expected):
    assert category(trace(baseline=bpm)) == expected


@pytest.mark.parametrize(
    ("band", "minutes", "expected"),
    [
        (10.2, 50, NORMAL),
        (9.8, 40, NORMAL),
        (9.8, 41, SUSPICIOUS),
        (5.2, 41, SUSPICIOUS),
        (4.8, 40, UNCLASSIFIED),
        (4.8, 41, PATHOLOGICAL),
        (24.8, 30, NORMAL),
        (25.4, 30, SUSPICIOUS),
    ],
)
def test_variability(trace, band, minutes, expected):
    assert category(trace(60, band=14).set(4, 4 + minutes, band=band)) == expected


@pytest.mark.parametrize(
    ("cycles", "band", "minutes", "expected"),
    [
        (5.7, 11, 22, PATHOLOGICAL),
        (6.2, 11, 22, NORMAL),
        (4, 11, 18, NORMAL),
        (4, 11, 22, PATHOLOGICAL),
        (4, 9, 22, UNCLASSIFIED),
    ],
)
def test_sinusoidal(trace, cycles, band, minutes, expected):
    assert category(trace(band=band).sine(3, 3 + minutes, cycles)) == expected


@pytest.mark.parametrize(("count", "expected"), [(3, NORMAL), (4, SUSPICIOUS)])
def test_variable_decelerations(trace, count, expected):
    found = trace().variables(slice(count)).by("figo1987")
    assert (found["category"], bool(found["remarks"])) == (expected, expected == NORMAL)


@pytest.mark.parametrize(("hold_s", "expected"), [(5, "minor"), (12, "variable")])
def test_a_deceleration_is_over_15_bpm_for_10_s(trace, hold_s, expected):
    assert trace(band=1).dip(10.5, 17, 8, 8, hold_s).types("figo1987") == [expected]


@pytest.mark.parametrize(("depth", "hold_s", "expected"), [(73, 40, PATHOLOGICAL), (67, 40, NORMAL), (73, 20, NORMAL)])
def test_one_severe_deceleration(trace, depth, hold_s, expected):
    assert category(trace(band=6).dip(10.3, depth, hold_s=hold_s)) == expected


@pytest.mark.parametrize(("which", "expected"), [([3], SUSPICIOUS), ([3, 7], PATHOLOGICAL)])
def test_late_decelerations(trace, which, expected):
    assert category(trace().lates(which)) == expected


def test_an_abrupt_fall_is_variable_however_it_recovers(trace):
    planted = trace(15, band=7).dip(7.5 + 40 / 60, 40, 20, 45)
    assert (planted.types("figo"), planted.types("figo1987")) == (["late"], ["variable"])


def test_mild_early_decelerations_are_normal(trace):
    assert category(trace(band=7).variables(depth=24, fall_s=45, return_s=45)) == NORMAL


@pytest.mark.parametrize(("minutes", "expected"), [(2.85, NORMAL), (3.15, PATHOLOGICAL)])
def test_one_prolonged_deceleration(trace, minutes, expected):
    assert category(trace().prolonged(10, minutes)) == expected


@pytest.mark.parametrize(("depth", "expected"), [(35, NORMAL), (50, UNCLASSIFIED)])
def test_a_low_fall_whose_floor_is_lost_may_be_severe(trace, depth, expected):
    assert category(trace(band=6).dip(10.3, depth, hold_s=45).set(10.5, 10.9, lost=True)) == expected


@pytest.mark.parametrize(("step_bpm", "expected"), [(8, "late"), (28, "variable")])
def test_a_fall_that_begins_with_a_drop_is_variable_however_late_its_nadir(trace, step_bpm, expected):
    planted = trace(15, band=6).dip(8.5, 45 - step_bpm, 55, 40).dip(7.7, step_bpm, 6, 40, hold_s=48)
    assert planted.types("figo1987") == [expected]


@pytest.mark.parametrize(("depth", "band", "expected"), [(13, 8, "minor"), (19, 8, "late"), (13, 3, "late")])
def test_a_shallow_late_one_counts_only_on_a_flat_trace(trace, depth, band, expected):
    assert trace(15, band=band).lates([2], depth).types("figo1987") == [expected]


def test_a_severe_deceleration_is_no_less_for_being_late(trace):
    assert category(trace().lates([3], depth=80)) == PATHOLOGICAL


@pytest.mark.parametrize(("lost_from", "expected"), [(12.4, UNCLASSIFIED), (13.2, PATHOLOGICAL)])
def test_a_length_is_graded_only_as_far_as_it_is_seen(trace, lost_from, expected):
    assert category(trace().prolonged(10, 4).set(lost_from, 14.2, lost=True)) == expected


@pytest.mark.parametrize(("hold_s", "expected"), [(17, NORMAL), (32, UNCLASSIFIED)])
def test_a_fall_that_is_seen_to_be_over_within_a_minute_is_not_severe_whatever_is_lost(trace, hold_s, expected):
    assert category(trace(band=6).dip(10.3, 50, hold_s=hold_s).set(10.35, 10.65, lost=True)) == expected
