import pytest

REASSURING, NON_REASSURING, ABNORMAL, NOT_JUDGED = "reassuring", "non-reassuring", "abnormal", "not judged"


def grade(planted, feature):
    return planted.by("rcog")["grades"][feature]


@pytest.mark.parametrize(
    ("bpm", "expected"),
    [
        (99.4, ABNORMAL),
        (99.6, NON_REASSURING),
        (109.4, NON_REASSURING),
        (109.6, REASSURING),
        (160.4, REASSURING),
        (160.6, NON_REASSURING),
        (180.4, NON_REASSURING),
        (180.6, ABNORMAL),
    ],
)
def test_the_baseline_is_graded_to_1_bpm_even_on_a_short_strip(trace, bpm, expected):
    rcog = trace(5, baseline=bpm).by("rcog")
    assert rcog["baseline"] == rcog["grades"]["baseline"] == expected


@pytest.mark.parametrize(("minutes", "expected"), [(8, REASSURING), (12, ABNORMAL)])
def test_sinusoidal(trace, minutes, expected):
    assert grade(trace().sine(5, 5 + minutes), "baseline") == expected


@pytest.mark.parametrize(
    ("band", "minutes", "expected"),
    [
        (5.2, 95, REASSURING),
        (4.8, 10, REASSURING),
        (4.8, 39, NOT_JUDGED),
        (4.8, 40, NON_REASSURING),
        (4.8, 90, NON_REASSURING),
        (4.8, 91, ABNORMAL),
    ],
)
def test_variability(trace, band, minutes, expected):
    assert grade(trace(100).set(4, 4 + minutes, band=band), "variability") == expected


@pytest.mark.parametrize(
    ("which", "expected"), [(slice(0, None, 3), REASSURING), (slice(30), NOT_JUDGED), (slice(31), NON_REASSURING)]
)
def test_typical_variable_decelerations(trace, which, expected):
    assert grade(trace(100).variables(which), "decelerations") == expected


@pytest.mark.parametrize(("count", "expected"), [(10, NOT_JUDGED), (11, ABNORMAL)])
def test_atypical_variable_decelerations(trace, count, expected):
    assert grade(trace(40).variables(slice(count), return_s=85), "decelerations") == expected


@pytest.mark.parametrize(
    ("which", "expected"),
    [([3], REASSURING), (slice(10), NOT_JUDGED), (slice(11), ABNORMAL), (slice(0, 11, 2), ABNORMAL)],
)
def test_late_decelerations_need_no_share_of_the_contractions(trace, which, expected):
    assert grade(trace(40).lates(which), "decelerations") == expected


@pytest.mark.parametrize(
    ("minutes", "expected"), [(1.85, REASSURING), (2.15, NON_REASSURING), (2.85, NON_REASSURING), (3.15, ABNORMAL)]
)
def test_one_prolonged_deceleration(trace, minutes, expected):
    assert grade(trace().prolonged(10, minutes), "decelerations") == expected


@pytest.mark.parametrize(
    ("sign", "plant"),
    [
        (None, lambda planted: planted.dip(19.5, return_s=55)),
        ("slow return", lambda planted: planted.dip(19.5, return_s=85)),
        ("long overshoot", lambda planted: planted.dip(19.5).rise(19.9, 14, 5, 5, hold_s=70)),
        ("two phases", lambda planted: planted.dip(19.2, 30, 10, 10, hold_s=50).dip([19.25, 19.95], 30, 12, 12)),
        ("variability lost", lambda planted: planted.set(18.5, 20.5, band=0).dip(19.5, 20, 26, 26)),
        ("lower baseline afterwards", lambda planted: planted.dip(19.5).set(19.6, 30, baseline=126)),
        ("shoulders lost", lambda planted: planted.variables(slice(3, 7)).rise(planted.peaks[3:6] - 0.4, 15, 12, 10)),
    ],
)
def test_atypical_signs(trace, sign, plant):
    last = plant(trace()).read()["decelerations"][-1]
    assert last["atypical"] == ([sign] if sign else [])
    assert last["types"]["rcog"] == ("atypical variable" if sign else "variable")


def test_absent_accelerations_are_remarked_on_and_leave_the_category_alone(trace):
    without, present = trace().by("rcog"), trace().rise(12).by("rcog")
    assert (without["category"], without["grades"]["accelerations"]) == ("normal", "remarked on")
    assert (present["category"], present["grades"]["accelerations"]) == ("normal", REASSURING)


def test_two_non_reassuring_features_are_pathological_only_at_the_same_time(trace):
    def tachycardic_at_first():
        return trace(90, baseline=155).set(0, 25, baseline=165)

    assert tachycardic_at_first().by("rcog")["category"] == "suspicious"
    assert tachycardic_at_first().prolonged(10, 2.5).by("rcog")["category"] == "pathological"
    assert tachycardic_at_first().prolonged(70, 2.5).by("rcog")["category"] == "suspicious"
