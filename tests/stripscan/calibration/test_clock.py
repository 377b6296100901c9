from datetime import timedelta

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.calibration.clock import pace_warnings
from stripscan.imaging.box import Box
from stripscan.printed.captions import Stamp
from stripscan.render import Monitor, Paper, capture, print_sheet
from stripscan.scan import Axis

PX_PER_MM = 5
A_PIXEL_A_SECOND = Axis(0, 6000, 0, 6000)


def one_paper(caption, *stretches):
    """Each stretch is the minutes for which the monitor was stopped before it, its own minutes, and its speed."""
    rng, clock, parts = np.random.default_rng(0), Monitor().start, []
    for stopped, minutes, speed in stretches:
        clock += timedelta(minutes=stopped)
        monitor = Monitor(speed_cm_min=speed, caption=caption, start=clock, caption_every_min=5)
        sheet = print_sheet(simulate(minutes, losses_per_hour=0), Paper(), monitor, PX_PER_MM, rng)
        parts.append(sheet.light[:, round(sheet.left_mm * PX_PER_MM) : round(sheet.right_mm * PX_PER_MM)])
        clock += timedelta(minutes=minutes)
    return capture.expose(np.pad(np.hstack(parts), ((0, 0), (40, 40), (0, 0)), constant_values=1), rng)


@pytest.mark.parametrize("caption", ["%H:%M {cm:g}cm/min", "%H:%M"])
@pytest.mark.parametrize("middle", [(0, 5, 3), (40, 15, 1)], ids=["faster", "stopped"])
def test_a_change_of_speed_or_a_stop_in_the_middle_of_a_strip_needs_review(caption, middle, save):
    scan = digitize(save(one_paper(caption, (0, 20, 1), middle, (0, 20, 1))))
    [warning] = [warning for warning in scan.warnings if warning.code == "clock_out_of_step"]
    assert scan.quality == "review"
    assert 18 * 60 < warning.spans_s[0][0] < 20 * 60 < warning.spans_s[-1][1] < 40 * 60


def spans_s(*slips_s, sure=True, last_line_px=0):
    """Of stamps ten minutes apart on the paper, whose times are out by so much. Midnight is among them."""
    lines_px = [0] * (len(slips_s) - 1) + [last_line_px]
    stamps = tuple(
        Stamp(600 * index, (85_800 + 600 * index + slip_s) % 86_400, None, Box(0, top, 9, top + 9), sure)
        for index, (slip_s, top) in enumerate(zip(slips_s, lines_px, strict=True))
    )
    return [span for warning in pace_warnings(A_PIXEL_A_SECOND, stamps) for span in warning.spans_s]


def test_a_stamp_may_be_out_by_its_rounding_and_no_more():
    assert spans_s(0, 0, 120, 120) == []
    assert spans_s(0, 0, 180, 180) == [(600, 1200)]


def test_a_misread_stamp_is_no_change_of_speed():
    assert spans_s(0, 480, 0) == []
    assert spans_s(0, 0, 480, sure=False) == []
    assert spans_s(0, 0, 480) == [(600, 1200)]
    assert spans_s(0, 0, 480, 480, sure=False) == [(600, 1200)]


def test_a_time_written_elsewhere_on_the_paper_is_not_the_clock():
    assert spans_s(0, 0, 480, last_line_px=200) == []
