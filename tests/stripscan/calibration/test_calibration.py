from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from fhrcore.errors import InputError, UsageError
from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.calibration.heights import calibrate_heights
from stripscan.corrections import Corners, Corrections
from stripscan.render import Monitor, Paper, capture, print_sheet, render

US_PAPER = Paper(bpm_range=(30, 240), fhr_mm=70, line_bpm=10, number_bpm=30, heavy_column_mm=30, colour=(0.9, 0.4, 0.4))


@pytest.mark.parametrize(
    ("paper", "speed"),
    [
        (Paper(), 1),
        (Paper(), 3),
        (US_PAPER, 3),
        (US_PAPER, 1),
        (Paper(bpm_range=(60, 200), fhr_mm=70, line_bpm=10, column_mm=2.5, font="DejaVuSerif"), 2),
        (Paper(bpm_range=(80, 180), fhr_mm=60, toco_mm=30, gap_mm=12), 1),
    ],
)
def test_any_linear_scale_and_the_speed_are_read_from_the_paper(paper, speed, save, assert_faithful):
    recording = simulate(16 / speed, seed=4, deceleration_share=0, losses_per_hour=0)
    monitor = Monitor(speed_cm_min=speed, caption_every_min=6 // speed)
    scan = digitize(save(render(recording, dpi=150, paper=paper, monitor=monitor)))
    assert scan.calibration.to_dict() == {
        "bpm_range": list(paper.bpm_range),
        "bpm_source": "labels",
        "speed_cm_min": speed,
        "speed_source": "printed",
    }
    assert scan.quality == "good"
    assert_faithful(scan, recording, speed)


def test_time_stamps_give_the_speed_whatever_dpi_the_file_claims(save, assert_faithful):
    recording = simulate(9, seed=4, losses_per_hour=0)
    monitor = Monitor(speed_cm_min=2, caption="%H:%M", caption_every_min=2)
    scan = digitize(save(render(recording, dpi=150, monitor=monitor), dpi=(72, 72)))
    assert (scan.calibration.speed_cm_min, scan.calibration.speed_source) == (2, "timestamps")
    assert_faithful(scan, recording, 2)


def test_an_assumed_speed_needs_review_until_it_is_given(drawn, save, codes):
    path = save(render(drawn, dpi=150, monitor=Monitor(caption="")))
    assumed, given = digitize(path), digitize(path, speed_cm_min=2)
    assert (assumed.quality, assumed.calibration.speed_source, codes(assumed)) == (
        "review",
        "assumed",
        {"speed_assumed"},
    )
    assert (given.quality, given.calibration.speed_source) == ("good", "given")
    assert given.recording.duration_s == pytest.approx(drawn.duration_s / 2, rel=0.01)


def test_options_outrank_the_paper_but_the_conflict_is_said(picture, drawn, save, codes):
    scan = digitize(save(picture), speed_cm_min=2, bpm_range=(60, 220))
    assert codes(scan) >= {"speed_conflict", "scale_conflict"}
    assert np.nanmedian(scan.recording.fhr1) == pytest.approx(np.median(drawn.fhr1) + 10, abs=1)


def test_a_scale_without_numbers_is_refused_and_the_option_named(drawn, save, assert_faithful):
    paper = Paper(number_strength=0, numbers_break_lines=False)
    path = save(render(drawn, dpi=150, paper=paper, monitor=Monitor(caption_every_min=5)))
    with pytest.raises(InputError, match="--bpm-range"):
        digitize(path)
    assert_faithful(digitize(path, bpm_range=(50, 210)), drawn)


@pytest.mark.parametrize("options", [{"speed_cm_min": 0}, {"speed_cm_min": np.nan}, {"bpm_range": (210, 50)}])
def test_impossible_options(options):
    with pytest.raises(UsageError, match=r"is not a (paper speed|scale); give --"):
        digitize("strip.png", **options)


def test_the_start_time_is_the_printed_one_only_if_that_is_unambiguous(picture, drawn, save):
    assert abs((digitize(save(picture)).recording.start_time - Monitor().start).total_seconds()) < 20
    monitor = replace(Monitor(caption_every_min=5), start=datetime(2011, 3, 4, 9, 16))
    ambiguous = save(render(drawn, dpi=150, monitor=monitor))
    assert digitize(ambiguous).recording.start_time is None
    assert digitize(ambiguous, start_time=monitor.start).recording.start_time == monitor.start


def test_clicked_corners_stand_in_for_a_grid_that_cannot_be_seen(drawn, save, assert_faithful):
    rng = np.random.default_rng(0)
    sheet = print_sheet(drawn, Paper(colour=(1, 1, 1)), Monitor(), 6, rng)
    path = save(capture.expose(sheet.light, rng))
    with pytest.raises(InputError, match=r"no CTG grid.*click its corners"):
        digitize(path)
    height_mm, width_mm = np.array(sheet.light.shape[:2]) / sheet.px_per_mm
    left, right = sheet.left_mm / width_mm, sheet.right_mm / width_mm
    top, bottom = sheet.fhr_y(np.array([210, 50])) / height_mm
    corners = Corners(0, ((left, top), (right, top), (right, bottom), (left, bottom)), 14)
    assert_faithful(digitize(path, corrections=Corrections(bpm_range=(50, 210), corners=(corners,))), drawn)


@pytest.mark.parametrize("rise_mm", [2.1, 2.5, 2.9])
def test_numbers_that_a_monitor_prints_above_their_lines(rise_mm, drawn, save, assert_faithful):
    paper = Paper(
        line_bpm=10, colour=(0.1, 0.1, 0.1), font="5x7", number_mm=1.8, number_rise_mm=rise_mm, kpa_axis=False
    )
    scan = digitize(save(render(drawn, dpi=200, paper=paper, monitor=Monitor(caption_every_min=5))))
    assert (scan.calibration.bpm_range, scan.strips[0].toco.low) == ((50, 210), 0)
    assert_faithful(scan, drawn)


def test_numbers_close_beside_a_chart_do_not_lengthen_it(drawn, save):
    paper = Paper(
        line_bpm=10,
        number_bpm=10,
        numbers_in_margin=True,
        margin_sides=("left", "right"),
        margin_mm=14,
        number_mm=3,
        margin_numbers_mm=4.4,
        colour=(0.6, 0.6, 0.6),
        kpa_axis=False,
    )
    picture = render(drawn, dpi=120, paper=paper, monitor=Monitor(caption_every_min=5), condition="screenshot")
    assert digitize(save(picture)).recording.duration_s == pytest.approx(drawn.duration_s, rel=0.01)


@pytest.mark.parametrize(
    ("low", "high", "lines", "doubted"),
    [(50, 210, 33, False), (45, 205, 33, True), (45, 195, 31, True), (50, 205, 32, False), (60, 220, 17, False)],
)
def test_a_scale_that_is_one_line_off_is_doubted_unless_it_is_a_scale_too(low, high, lines, doubted, bench, codes):
    read, flat = bench.strip.bpm, bench.strip.flat
    rows = replace(flat.fhr_rows, positions=np.linspace(48, 664, lines), strengths=np.ones(lines))
    moved = replace(read, axis=replace(read.axis, low=low, high=high))
    heights = calibrate_heights(replace(bench.strip, bpm=moved, flat=replace(flat, fhr_rows=rows)), [], None, ())
    assert codes(heights) == ({"scale_between_lines"} if doubted else set())
