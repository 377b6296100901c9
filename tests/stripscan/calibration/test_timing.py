"""One fit of all the evidence on time, and the margin over the runner-up."""

import numpy as np
import pytest

from stripscan.calibration.evidence import sequence_odds
from stripscan.printed.marks import Length


@pytest.mark.parametrize(
    ("chances", "times", "doubted"),
    [({1: 0.99}, 1, False), ({1: 0.85, 3: 0.15}, 1, True), ({1: 0.85, 3: 0.15}, 2, False), ({1: 0.7}, 3, True)],
)
def test_a_speed_must_be_read_clearly_or_twice_and_never_from_blurs_alone(chances, times, doubted, bench, codes):
    speeds = [bench.speed(5 + 10 * index, chances) for index in range(times)]
    timing = bench.fit(speeds=speeds)
    assert (timing.speed_cm_min, timing.source) == (1, "printed")
    assert codes(timing) == ({"speed_uncertain"} if doubted else set())
    assert not bench.fit(given=1, speeds=speeds).warnings


def test_the_warning_names_the_runner_up(bench):
    timing = bench.fit(speeds=[bench.speed(5, {1: 0.85, 3: 0.15})])
    assert "1 cm/min (50 minutes), but could mean 3 cm/min (17 minutes)" in timing.warnings[0].message
    assert timing.rivals_cm_min[0] == 3


def test_a_speed_that_is_as_likely_another_is_not_read(bench):
    timing = bench.fit(speeds=[bench.speed(5, {1: 0.5, 3: 0.5})])
    assert (timing.source, sorted([timing.speed_cm_min, *timing.rivals_cm_min])) == ("assumed", [1, 2, 3])


def test_stamps_that_are_each_illegible_are_certain_together(bench):
    rng = np.random.default_rng(0)
    blurred = [bench.stamp(10 * n + 3, [*rng.integers(100, 900, 7), 5 * n], chance=0.12) for n in range(5)]
    assert bench.fit(stamps=blurred[:2]).source == "assumed"
    timing = bench.fit(stamps=blurred)
    assert (timing.speed_cm_min, timing.source, timing.warnings) == (2, "timestamps", ())


def test_blurs_that_make_no_sequence_tell_nothing(bench):
    rng = np.random.default_rng(0)
    blurs = [bench.stamp(10 * n + 3, rng.integers(0, 1440, 8), chance=0.12) for n in range(5)]
    assert bench.fit(stamps=blurs).source == "assumed"


@pytest.mark.parametrize(("first_min", "least", "most"), [(0, 3, 4), (1, 1.5, 2.5)], ids=["round", "not round"])
def test_stamps_on_round_times_were_not_printed_out_of_turn(first_min, least, most, bench):
    stamps = (bench.stamp(5, first_min), bench.stamp(10, first_min + 5))
    exact, a_minute_off = sequence_odds(stamps, np.array([300, 360]) / (bench.px(10) - bench.px(5)))
    assert least < exact - a_minute_off < most


def test_a_clock_that_keeps_no_round_pace_is_fitted(bench):
    timing = bench.fit(stamps=[bench.stamp(2 + 6.1 * n, 5 * n) for n in range(8)])
    assert timing.axis.high / 60 == pytest.approx(50 / 6.1 * 5, rel=0.01)
    assert timing.source == "timestamps"


def test_clear_stamps_that_contradict_the_printed_speed_need_review(bench, codes):
    timing = bench.fit(stamps=[bench.stamp(2 + 9 * n, 3 * n) for n in range(5)], speeds=[bench.speed(2, {1: 0.99})])
    assert timing.axis.high / 60 == pytest.approx(50 / 3, rel=0.01)
    assert codes(timing) == {"speed_conflict"}


def test_a_given_speed_holds_against_the_paper_which_is_quoted(bench):
    timing = bench.fit(given=3, stamps=[bench.stamp(2 + 10 * n, 10 * n) for n in range(5)])
    assert timing.axis.high / 60 == pytest.approx(50 / 3, rel=0.01)
    assert "The paper shows 1 cm/min (50 minutes)" in timing.warnings[0].message


def test_an_arrow_is_rounded_to_the_lines(bench):
    timing = bench.fit(lengths=[Length(1.03 * (bench.px(3) - bench.px(0)), 60, 0.99)])
    assert (timing.speed_cm_min, timing.source, timing.warnings) == (3, "marks", ())


def test_page_numbers_are_not_minutes(bench):
    assert bench.fit(minutes=[bench.stamp(5 + 10 * n, 135 + n) for n in range(5)]).source == "assumed"


@pytest.mark.parametrize("speed", [1, 3])
def test_the_contractions_choose_the_likelier_speed_and_settle_nothing(speed, bench):
    minutes = np.arange(bench.px(50)) / (bench.px(speed) - bench.px(0))
    timing = bench.fit(toco_rows=-200 * np.exp(-(((minutes % 3 - 1.5) / 0.45) ** 2)))
    assert (timing.speed_cm_min, timing.source) == (speed, "assumed")
