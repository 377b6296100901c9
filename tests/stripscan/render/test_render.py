from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan.render import Monitor, Paper, SpeedChange, Stop, capture, print_sheet, render
from stripscan.render.makes import MAKES, random_style
from stripscan.render.printer import trace_points

RECORDING = simulate(12, losses_per_hour=0)
PLAIN = Monitor(caption="", start=datetime(2020, 1, 1, 9, 0), movement_bars=False, marks_per_10_cm=0)


def sheet_of(recording=RECORDING, paper=None, **monitor):
    return print_sheet(recording, paper or Paper(), replace(PLAIN, **monitor), 4, np.random.default_rng(0))


def printed(sheet):
    """The monitor's texts, and how far along the grid each starts."""
    return {one.text: one.box[0] - sheet.left_mm for one in sheet.prints if one.box in sheet.caption_boxes}


@pytest.mark.parametrize("make", MAKES)
def test_each_make_is_drawn_the_same_from_the_same_seed(make):
    def drawn(seed):
        paper, monitor = random_style(np.random.default_rng(seed), make)
        return render(simulate(4), dpi=50, paper=paper, monitor=monitor, condition="marked")

    assert np.array_equal(drawn(1), drawn(1))
    assert not np.array_equal(drawn(1), drawn(2))


def test_a_stop_leaves_no_paper_and_a_change_of_speed_is_stamped():
    sheet = sheet_of(
        caption="%H:%M {cm:g}", caption_every_min=60, stops=(Stop(180, 420),), speed_changes=(SpeedChange(600, 3),)
    )
    assert sheet.grid_mm == pytest.approx(30 + 30 + 60)
    assert printed(sheet) == pytest.approx({"09:00 1": 0, "09:07 1": 30, "09:10 3": 60}, abs=0.3)


def test_cues_are_at_their_moments():
    sheet = sheet_of(minute_flags=True, minute_numbers="{minutes}'", minute_numbers_every=5, arrow_label="1分")
    assert [box[0] - sheet.left_mm for box in sheet.flag_boxes] == pytest.approx(range(0, 120, 10))
    centres = {one.text: (one.box[0] + one.box[2]) / 2 - sheet.left_mm for one in sheet.prints}
    assert [centres["5'"], centres["10'"]] == pytest.approx([50, 100], abs=0.3)
    ((left, _, right, _),) = sheet.arrow_boxes
    assert right - left == pytest.approx(10)


def test_a_twin_is_drawn_high_and_marked():
    twins = replace(RECORDING, fhr2=RECORDING.fhr1)
    sheet = sheet_of(twins, twin_offset_bpm=20)
    paths = trace_points(sheet, replace(PLAIN, twin_offset_bpm=20), twins)
    assert np.nanmedian(paths["fhr"][:, 1] - paths["second"][:, 1]) == pytest.approx(10)
    assert "+20" in printed(sheet)


def test_a_dark_screen_is_the_chart_with_black_and_white_exchanged():
    dark = sheet_of(paper=Paper(dark=True)).light
    assert np.median(dark) < 0.1
    assert np.allclose(capture.dark_mode(dark), sheet_of().light, atol=1e-5)


def test_uneven_stretching_says_where_each_column_came_from():
    ramp = np.broadcast_to(np.linspace(0, 1, 400, dtype=np.float32)[:, None], (100, 400, 3)).copy()
    stretched, source = capture.stretch_unevenly(ramp, np.random.default_rng(0), 0.1)
    assert np.abs(source - np.arange(400)).max() > 2
    assert np.allclose(stretched[50, :, 0], source / 399, atol=2e-3)
