"""Hints that are given on the page, and corrections that stay on their paper wherever its edges are found."""

from dataclasses import replace

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.corrections import Corrections, Erasure, Guide, RateLine, TimeSpan
from stripscan.grid import straighten
from stripscan.refusals import NoScale
from stripscan.render import Monitor, Paper, capture, print_sheet, render

PX_PER_MM = 6
UNNUMBERED = Paper(number_strength=0, numbers_break_lines=False)


@pytest.fixture
def page(drawn, save):
    """The file, and the place on it of a minute and a rate."""

    def printed(paper, monitor, top_mm=0):
        rng = np.random.default_rng(0)
        sheet = print_sheet(drawn, paper, monitor, PX_PER_MM, rng)
        light = sheet.light[top_mm * PX_PER_MM :]
        height_mm, width_mm = np.array(light.shape[:2]) / PX_PER_MM

        def place(minute, bpm):
            return (sheet.left_mm + 10 * minute) / width_mm, (float(sheet.fhr_y(bpm)) - top_mm) / height_mm

        return save(capture.expose(light, rng)), place

    return printed


def test_a_page_without_a_scale_is_refused_before_its_print_is_searched(page, monkeypatch):
    path, _ = page(UNNUMBERED, Monitor())
    assert digitize(path, bpm_range=(50, 210)).calibration.speed_source == "printed"
    monkeypatch.delattr("stripscan.layout.pieces.with_cues")
    with pytest.raises(NoScale):
        digitize(path)


def test_two_lines_and_two_points_calibrate_a_cropped_panel(page, drawn, assert_faithful):
    path, place = page(UNNUMBERED, Monitor(caption=""), top_mm=19)
    with pytest.raises(NoScale):
        digitize(path)
    lines = RateLine(0, place(3, 101), 100), RateLine(0, place(9, 159.5), 160)
    scan = digitize(
        path, corrections=Corrections(rate_lines=lines, time_spans=(TimeSpan(0, (place(2, 80), place(12, 90)), 10),))
    )
    assert (scan.quality, scan.calibration.bpm_range) == ("good", (50, 185))
    assert_faithful(scan, drawn)


def test_hints_that_the_paper_contradicts_need_review(page, codes):
    path, place = page(Paper(), Monitor(caption_every_min=5))
    lines = RateLine(0, place(3, 100), 110), RateLine(0, place(3, 160), 170)
    hints = Corrections(rate_lines=lines, time_spans=(TimeSpan(0, (place(2, 80), place(12, 80)), 5),))
    assert codes(digitize(path, corrections=hints)) == {"scale_conflict", "speed_conflict"}


def test_the_range_of_the_whole_paper_is_not_squeezed_onto_a_cropped_panel(page, drawn, codes, assert_faithful):
    path, _ = page(Paper(), Monitor(caption_every_min=5), top_mm=19)
    assert_faithful(digitize(path, bpm_range=(50, 210)), drawn)
    path, _ = page(UNNUMBERED, Monitor(caption_every_min=5), top_mm=19)
    assert codes(digitize(path, bpm_range=(50, 210))) == {"scale_conflict"}


def test_the_frame_shows_which_lines_were_taken(page):
    path, place = page(Paper(), Monitor(caption_every_min=5))
    [frame] = digitize(path).corrections.frames
    assert np.array(frame.points) == pytest.approx(
        np.array([place(0, 210), place(14, 210), place(14, 50), place(0, 50)]), abs=0.003
    )


def test_corrections_stay_on_their_paper_when_the_edges_are_found_elsewhere(page, drawn, assert_faithful):
    path, place = page(UNNUMBERED, Monitor(caption_every_min=5))
    [now] = digitize(path, bpm_range=(50, 210)).corrections.frames
    then = replace(now, points=(place(4, 180), place(14, 180), place(14, 80), place(4, 80)), toco_up=None)
    guide = Guide(0, ((0.6, 0.6), (0.7, 0.6)))
    stored = Corrections(bpm_range=(80, 180), erasures=(Erasure(0, 0.2, 0.4),), guides=(guide,), frames=(then,))
    scan = digitize(path, corrections=stored)
    assert_faithful(scan, drawn, found=0.75)
    assert np.isnan(scan.recording.fhr1[round(6.05 * 240) : round(7.95 * 240)]).all()
    assert not np.isnan(scan.recording.fhr1[[round(5.9 * 240), round(8.1 * 240)]]).any()
    assert np.array(scan.corrections.guides[0].points) == pytest.approx(
        np.array([(10 / 14, 9 / 16), (11 / 14, 9 / 16)]), abs=0.005
    )
    assert digitize(path, corrections=scan.corrections).corrections == scan.corrections


def test_marks_without_frames_are_laid_on_the_grid_that_is_found_without_short_cuts(picture, save, monkeypatch):
    path, marks = save(picture), Corrections(erasures=(Erasure(0, 0.2, 0.4),))
    framed = digitize(path, corrections=marks).corrections
    assert framed.frames != digitize(path).corrections.frames
    monkeypatch.setattr(straighten, "_quickly_along_lines", straighten._along_lines)
    assert framed.frames == digitize(path).corrections.frames


def test_a_correction_whose_strip_is_gone_needs_review_even_if_accepted(picture, save, codes):
    scan = digitize(save(picture), corrections=Corrections(erasures=(Erasure(1, 0.2, 0.4),), accepted=True))
    assert (scan.quality, codes(scan)) == ("review", {"corrections_moved"})


def test_accepting_does_not_settle_a_speed_but_earlier_acceptances_stand(page):
    path, _ = page(Paper(), Monitor(caption=""))
    earlier = digitize(path, corrections=Corrections(accepted=True))
    assert earlier.quality == "good"
    assert digitize(path, corrections=earlier.corrections).quality == "review"
    assert digitize(path, corrections=replace(earlier.corrections, speed_cm_min=1)).quality == "good"


def test_ink_that_a_guide_claims_is_no_longer_the_second_heart(save):
    first, second = (
        simulate(16, seed=bpm, baseline_bpm=bpm, deceleration_share=0, losses_per_hour=0) for bpm in (160, 100)
    )
    path = save(render(replace(first, mhr=second.fhr1), dpi=150, monitor=Monitor(caption_every_min=5)))
    points = tuple((minute / 16, (second.fhr1[round(240 * minute)] - 50) / 160) for minute in np.arange(4, 8, 0.2))
    recording = digitize(path, corrections=Corrections(guides=(Guide(0, points),))).recording
    guided = np.s_[round(4.2 * 240) : round(7.6 * 240)]
    assert np.nanmedian(recording.fhr1[guided]) == pytest.approx(np.median(second.fhr1[guided]), abs=2)
    assert np.isnan(recording.fhr2[guided]).mean() > 0.9 > np.isnan(recording.fhr2).mean()
