import pytest


def category(planted):
    return planted.by("nichd")["category"]


@pytest.mark.parametrize(("bpm", "expected"), [(107, "II"), (108, "I"), (162, "I"), (163, "II")])
def test_the_baseline_is_rounded_to_5_bpm(trace, bpm, expected):
    assert category(trace(baseline=bpm)) == expected


@pytest.mark.parametrize(
    ("band", "named"),
    [(1.8, "absent"), (2.2, "minimal"), (5.3, "minimal"), (5.7, None), (25.3, None), (25.8, "marked")],
)
def test_variability(trace, band, named):
    nichd = trace(band=band).by("nichd")
    assert nichd["category"] == ("II" if named else "I")
    assert [reason.split()[0] for reason in nichd["reasons"]] == ([named] if named else [])


@pytest.mark.parametrize(
    ("lag_s", "shape", "kind", "expected"),
    [
        (0, (30, 45, 45), "early", "I"),
        (10, (30, 45, 45), "early", "I"),
        (22, (30, 45, 45), "late", "II"),
        (40, (30, 25, 45), "variable", "II"),
        (40, (30, 40, 45), "late", "II"),
        (0, (40, 10, 10, 90), "variable", "II"),
        (0, (40, 10, 10, 110), "prolonged", "II"),
    ],
)
def test_types(trace, lag_s, shape, kind, expected):
    planted = trace(15, band=7).dip(7.5 + lag_s / 60, *shape)
    assert (planted.types("nichd"), category(planted)) == ([kind], expected)


def test_a_gradual_deceleration_without_toco_may_be_late(trace):
    assert category(trace().lates([4]).without_toco()) == "unclassified"


@pytest.mark.parametrize(
    ("band", "which", "expected"), [(1.5, [0, 2, 4, 6], "III"), (1.5, [0, 3, 6], "II"), (2.5, slice(None), "II")]
)
def test_absent_variability_with_decelerations_at_half_the_contractions(trace, band, which, expected):
    assert category(trace(20, band=band, spacing_min=2.5).variables(which)) == expected


@pytest.mark.parametrize(("bpm", "band", "expected"), [(105, 1.5, "III"), (110, 1.5, "II"), (105, 2.5, "II")])
def test_absent_variability_with_bradycardia(trace, bpm, band, expected):
    assert category(trace(baseline=bpm, band=band)) == expected


@pytest.mark.parametrize(("minutes", "expected"), [(18, "I"), (22, "III")])
def test_sinusoidal(trace, minutes, expected):
    assert category(trace().sine(3, 3 + minutes)) == expected
