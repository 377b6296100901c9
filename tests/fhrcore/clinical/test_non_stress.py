import pytest

from fhrcore.analysis import parse_gestation
from fhrcore.errors import UsageError
from fhrcore.events import Event
from fhrcore.fidelity import Fidelity

REACTIVE, NON_REACTIVE, INCONCLUSIVE = "reactive", "non-reactive", "inconclusive"


def antenatal(trace, minutes=41):
    return trace(minutes, band=1, spacing_min=0)


def result(planted, **options):
    return planted.read(**options)["non_stress_test"]["result"]


@pytest.mark.parametrize(
    ("weeks", "height", "length_s", "expected"),
    [
        (None, 16, 17, REACTIVE),
        (32, 16, 17, REACTIVE),
        (32, 14, 30, NON_REACTIVE),
        (32, 25, 13, NON_REACTIVE),
        (31.9, 11, 12, REACTIVE),
        (31.9, 9, 30, NON_REACTIVE),
        (31.9, 25, 8, NON_REACTIVE),
    ],
)
def test_size_of_the_accelerations(trace, weeks, height, length_s, expected):
    planted = antenatal(trace).rise([5, 10], height, 2, 2, hold_s=length_s - 4)
    assert result(planted, gestation_weeks=weeks) == expected


@pytest.mark.parametrize(("at", "expected"), [([5], NON_REACTIVE), ([5, 24], REACTIVE), ([5, 26], NON_REACTIVE)])
def test_two_within_20_minutes(trace, at, expected):
    assert result(antenatal(trace).rise(at)) == expected


@pytest.mark.parametrize(
    ("minutes", "lost", "expected"), [(39, 0, INCONCLUSIVE), (40, 9, NON_REACTIVE), (40, 11, INCONCLUSIVE)]
)
def test_non_reactive_takes_40_minutes(trace, minutes, lost, expected):
    assert result(antenatal(trace, minutes).set(10, 10 + lost, lost=True)) == expected


def test_a_short_trace_can_be_reactive_unless_its_speed_is_assumed(trace):
    planted = antenatal(trace, 8).rise([2, 6])
    assert [result(planted), result(planted, fidelity=Fidelity(speed_assumed=True))] == [REACTIVE, INCONCLUSIVE]


def test_shoulders_and_sinusoidal_waves_are_no_accelerations(trace):
    assert result(antenatal(trace).dip([5, 10]).rise([5.45, 10.45], 20, 12, 15)) == NON_REACTIVE
    assert result(trace(41, band=24).sine(0, 41, 2.2), gestation_weeks=30) == NON_REACTIVE


@pytest.mark.parametrize(
    ("at", "hold_s", "said"),
    [
        ([5, 10], 0, ""),
        ([5, 10, 24], 0, "three variable"),
        ([5, 10, 26], 0, ""),
        (5, 20, ""),
        (5, 40, "1 deceleration"),
    ],
)
def test_remarks_on_decelerations(trace, at, hold_s, said):
    remarks = antenatal(trace).dip(at, hold_s=hold_s).read()["non_stress_test"]["remarks"]
    assert [text[: len(said)] for text in remarks] == ([said] if said else [])


def test_movements_are_listed_for_the_window(trace):
    found = trace().read(movements=[Event(60, 62), Event(900, 905)], window=(600, 1800))["movements"]
    assert found == [{"start_s": 900, "end_s": 905, "time_s": 900}]


@pytest.mark.parametrize(
    "text", ["31+6", " 31 + 6 ", "31w6d", "31 6/7", "31 weeks 6 days", "31,86", "31.86 wk", "31+6/40"]
)
def test_a_gestation_as_people_write_it(text):
    assert parse_gestation(text) == pytest.approx(31 + 6 / 7, abs=0.01)


@pytest.mark.parametrize("text", ["", "term", "31+7", "19", "46", "224", "nan"])
def test_what_is_no_gestation_is_refused(text):
    with pytest.raises(UsageError, match="weeks"):
        parse_gestation(text)
