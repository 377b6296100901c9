"""A time axis in pieces: changes of speed, stops, and clocks that make no sense."""

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.render import Monitor, SpeedChange, Stop, render


@pytest.fixture(scope="module")
def whole():
    return simulate(50, seed=5, losses_per_hour=0)


@pytest.mark.parametrize("caption", ["%H:%M {cm:g}cm/min", "%H:%M"])
def test_a_change_of_speed_is_followed(caption, whole, save, codes, assert_faithful):
    changes = SpeedChange(20 * 60, 3), SpeedChange(30 * 60, 1)
    monitor = Monitor(caption=caption, caption_every_min=5, speed_changes=changes)
    scan = digitize(save(render(whole, dpi=127, monitor=monitor)))
    assert (scan.quality, codes(scan)) == ("review", {"speed_changed"})
    assert_faithful(scan, whole, mean_bpm=1.5)


@pytest.mark.parametrize("caption", ["%H:%M {cm:g}cm/min", "%H:%M"])
def test_a_stop_becomes_time_without_signal(caption, whole, save, codes, assert_faithful):
    monitor = Monitor(caption=caption, caption_every_min=5, stops=(Stop(12 * 60, 41 * 60),))
    scan = digitize(save(render(whole, dpi=127, monitor=monitor)))
    assert (scan.quality, codes(scan)) == ("review", {"recorder_stopped"})
    assert np.isnan(scan.recording.fhr1[round(12.3 * 240) : round(40.7 * 240)]).all()
    assert np.isnan(scan.recording.toco[round(12.3 * 240) : round(40.7 * 240)]).all()
    assert_faithful(scan, whole, mean_bpm=1.5, found=0.4)


@pytest.fixture
def breaks(bench):
    def of_stamps_ten_minutes_apart(*slips_min, chance=0.99):
        stamps = [bench.stamp(5 + 10 * n, 10 * n + slip, chance) for n, slip in enumerate(slips_min)]
        timing = bench.fit(stamps=stamps, speeds=[bench.speed(5 + 10 * n, {1: 0.99}) for n in range(len(stamps))])
        return [warning.code for warning in timing.warnings], round(timing.axis.high / 60)

    return of_stamps_ten_minutes_apart


def test_a_stamp_may_be_out_by_its_rounding_and_no_more(breaks):
    assert breaks(0, 0, 1, 1) == ([], 50)
    assert breaks(0, 0, 3, 3) == (["recorder_stopped"], 53)


def test_a_misread_stamp_is_no_stop(breaks):
    assert breaks(0, 8, 0) == ([], 50)
    assert breaks(0, 0, 8, chance=0.6) == ([], 50)
    assert breaks(0, 0, 8) == (["recorder_stopped"], 58)


def test_unclear_stamps_that_agree_on_a_stop_show_it(breaks):
    assert breaks(0, 0, 8, 8, chance=0.6) == (["recorder_stopped"], 58)


@pytest.mark.parametrize("slip_min", [-60, 7 * 60])
def test_a_clock_that_goes_back_or_far_on_is_not_followed(slip_min, breaks):
    assert breaks(0, 0, slip_min, slip_min) == (["clock_out_of_step"], 50)


def test_the_clock_says_where_between_two_stamps_the_speed_changed(bench):
    stamps = [bench.stamp(cm, minutes) for cm, minutes in ((2, 0), (12, 10), (26, 20), (41, 25))]
    [(x_px, time_s)] = bench.fit(stamps=stamps).axis.bends
    assert (x_px, time_s) == pytest.approx((bench.px(20), 20 * 60), rel=0.01)


def test_a_change_is_followed_by_the_printed_speeds_alone(bench):
    timing = bench.fit(speeds=[bench.speed(1, {1: 0.99}), bench.speed(20, {3: 0.99})])
    assert timing.axis.high / 60 == pytest.approx(30, rel=0.01)


def test_a_clock_that_gains_a_little_at_each_stamp_is_not_passed(bench, codes):
    stamps = [bench.stamp(2 + 6 * n, 7 * n) for n in range(8)]
    assert codes(bench.fit(given=1, stamps=stamps)) & {"clock_out_of_step", "speed_conflict"}
