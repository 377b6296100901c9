from dataclasses import replace

import cv2
import numpy as np
import pytest

import fhrcore
from fhrcore.errors import InputError
from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.ink.runs import Runs, joined
from stripscan.render import Monitor, Paper, capture, print_sheet, render
from stripscan.report.overlay import DOUBT, draw_overlay
from stripscan.tracing.contractions import follow_contractions

MONITOR = Monitor(caption_every_min=5)


def test_a_clean_scan_gives_both_signals_and_is_good(picture, drawn, save, assert_faithful):
    scan = digitize(save(picture))
    assert (scan.quality, scan.warnings) == ("good", ())
    assert_faithful(scan, drawn, found=0.99)
    count = min(len(drawn), len(scan.recording))
    assert np.nanmedian(np.abs(scan.recording.toco[:count] - drawn.toco[:count])) <= 1
    assert np.mean(scan.recording.quality == 2) > 0.97
    assert scan.row_histogram_bpm == pytest.approx(fhrcore.analyze(drawn, "row-histogram").baseline_bpm, abs=1)


def test_lost_signal_stays_lost_among_arrows_and_bars(drawn, save):
    fhr = drawn.fhr1.copy()
    fhr[1000:1080] = fhr[2000:2600] = np.nan
    monitor = replace(MONITOR, marks_per_10_cm=8)
    read = digitize(save(render(replace(drawn, fhr1=fhr), dpi=150, monitor=monitor))).recording
    for gap in (np.s_[1015:1065], np.s_[2015:2585]):
        assert np.isnan(read.fhr1[gap]).all()
        assert not read.quality[gap].any()


@pytest.mark.parametrize("condition", ["grey", "one-bit", "notes", "aged", "photo"])
def test_copies_worn_paper_and_photos(condition, drawn, save, assert_faithful):
    monitor = replace(MONITOR, movement_trace=True, ink=(0.45, 0.35, 0.27) if condition == "aged" else MONITOR.ink)
    scan = digitize(save(render(drawn, dpi=200, seed=1, monitor=monitor, condition=condition)))
    assert_faithful(scan, drawn, mean_bpm=1.3, found=0.95)
    count = min(len(drawn), len(scan.recording))
    assert np.nanmedian(np.abs(scan.recording.toco[:count] - drawn.toco[:count])) <= 2


def test_ink_of_another_colour_does_not_fill_a_gap(drawn, save):
    fhr = drawn.fhr1.copy()
    fhr[1400:1900] = np.nan
    rng = np.random.default_rng(0)
    sheet = print_sheet(replace(drawn, fhr1=fhr), Paper(), replace(MONITOR, ink=(0.45, 0.35, 0.27)), 8, rng)
    x_mm = np.linspace(62, 76, 60)
    sheet.stroke(np.c_[sheet.left_mm + x_mm, sheet.fhr_y(100 + 4 * np.sin(x_mm))], 0.32, (0.45, 0.35, 0.75))
    assert np.isnan(digitize(save(capture.expose(sheet.light, rng))).recording.fhr1[1415:1885]).all()


def test_a_ruled_pointer_is_not_trace(drawn, save):
    fhr, rng = np.where(np.arange(len(drawn)) < 2600, drawn.fhr1, np.nan), np.random.default_rng(0)
    sheet = print_sheet(replace(drawn, fhr1=fhr), Paper(), MONITOR, 8, rng)
    sheet.stroke([(sheet.left_mm + x_mm, float(sheet.fhr_y(137))) for x_mm in (112, 122)], 0.35, MONITOR.ink)
    assert np.isnan(digitize(save(capture.expose(sheet.light, rng))).recording.fhr1[2620:]).all()


def test_an_island_of_false_rate_does_not_split_a_prolonged_deceleration(drawn, save):
    fhr = simulate(14, deceleration_share=0, accelerations_per_hour=0, losses_per_hour=0).fhr1
    fhr[1000:2340] -= 50 * np.minimum(np.r_[0:670, 670:0:-1] / 60, 1)
    fhr[1700:1740] += 60
    fhr[[1699, 1740]] = np.nan
    scan = digitize(save(render(replace(drawn, fhr1=fhr), dpi=200, monitor=MONITOR)))
    assert np.nanmedian(scan.recording.fhr1[1710:1730]) > 135
    assert fhrcore.analyze(scan.recording).classification["figo"].category == "pathological"


def test_a_grid_as_dark_as_the_trace(drawn, save, assert_faithful):
    scan = digitize(save(render(drawn, dpi=200, paper=Paper(colour=MONITOR.ink, thin_strength=1), monitor=MONITOR)))
    assert_faithful(scan, drawn)


def test_the_mothers_heart_is_kept_apart_and_can_be_chosen(drawn, save, codes, assert_faithful):
    mother = simulate(14, seed=9, baseline_bpm=80, deceleration_share=0, accelerations_per_hour=0, losses_per_hour=0)
    scan = digitize(save(render(replace(drawn, mhr=mother.fhr1), dpi=200, monitor=MONITOR)))
    assert "second_heart_rate" in codes(scan)
    assert_faithful(scan, drawn, found=0.95)
    assert fhrcore.analyze(scan.recording).baseline_bpm == pytest.approx(140, abs=3)
    assert fhrcore.analyze(scan.recording, channel="fhr2").baseline_bpm == pytest.approx(80, abs=3)


def test_twins_in_one_ink_need_review(save):
    still = {"deceleration_share": 0, "accelerations_per_hour": 0, "losses_per_hour": 0}
    first, second = simulate(14, baseline_bpm=160, **still), simulate(14, seed=1, baseline_bpm=125, **still)
    scan = digitize(save(render(replace(first, mhr=second.fhr1), dpi=150, monitor=replace(MONITOR, second_strength=1))))
    assert scan.quality == "review"
    medians = sorted(np.nanmedian(heart) for heart in (scan.recording.fhr1, scan.recording.fhr2))
    assert medians == pytest.approx([np.median(second.fhr1), np.median(first.fhr1)], abs=1)


def test_a_grid_without_a_trace_is_refused(drawn, save):
    blank = replace(drawn, fhr1=np.full(len(drawn), np.nan))
    with pytest.raises(InputError, match="no heart rate trace"):
        digitize(save(render(blank, dpi=150, monitor=MONITOR)))


def test_a_trace_that_is_mostly_missing_needs_review(drawn, save, codes):
    sparse = replace(drawn, fhr1=np.where(np.arange(len(drawn)) < 1000, drawn.fhr1, np.nan))
    assert "trace_sparse" in codes(digitize(save(render(sparse, dpi=150, monitor=MONITOR))))


def test_a_smudge_is_named_by_its_minutes_and_marked_on_the_overlay(drawn, save):
    pixels = render(drawn, dpi=150, monitor=MONITOR)
    clean = digitize(save(pixels))
    middle = np.s_[:, pixels.shape[1] // 2 + 30 : pixels.shape[1] // 2 + 170]
    pixels[middle] = cv2.GaussianBlur(pixels[middle], (0, 0), 9)
    scan = digitize(save(pixels))
    spans = [span for warning in scan.warnings if warning.needs_review for span in warning.spans_s]
    assert spans
    assert all(6.5 * 60 < start < end < 11.5 * 60 for start, end in spans)
    assert "minutes 7." in " ".join(warning.message for warning in scan.warnings)

    def amber(overlay):
        return np.mean((overlay[..., 0] > DOUBT[0] - 20) & (overlay[..., 0].astype(int) - overlay[..., 2] > 40))

    assert amber(draw_overlay(scan)) > amber(draw_overlay(clean)) + 0.02


@pytest.mark.parametrize("width_px", [160, 170, 190, 210])
def test_a_smudge_that_parts_the_strip_does_not_end_it_in_silence(width_px, drawn, save, codes):
    pixels = render(drawn, dpi=150, monitor=MONITOR)
    smudged = np.s_[:, pixels.shape[1] // 2 + 30 : pixels.shape[1] // 2 + 30 + width_px]
    pixels[smudged] = cv2.GaussianBlur(pixels[smudged], (0, 0), 9)
    scan = digitize(save(pixels))
    assert scan.quality == "review"
    assert "piece_left_out" in codes(scan) or scan.recording.duration_s == pytest.approx(drawn.duration_s, rel=0.02)


@pytest.mark.parametrize(("rest_px", "on_zero_px"), [(40, 0), (0, 500)], ids=["leapt to", "walked onto"])
def test_the_zero_line_is_the_toco_only_if_the_trace_comes_down_to_it(rest_px, on_zero_px):
    columns = np.arange(1200)
    rows = 1000 - rest_px - np.interp(columns, [250, 600, 950], [0, 300, 0])
    hidden = np.abs(columns - 600) < 60

    def ink(at, centres):
        pixels = np.round(centres).astype(int)
        return Runs(at, pixels - 1, pixels + 1, centres, np.ones(len(at)), np.full((len(at), 3), 200.0))

    runs = joined([ink(columns[~hidden], rows[~hidden]), ink(columns[hidden], np.full(hidden.sum(), 1000.0))])
    trace = follow_contractions(runs, len(columns), 1000)
    assert np.isnan(trace.rows[hidden]).all()
    assert np.count_nonzero(trace.rows == 1000) == pytest.approx(on_zero_px, abs=2)
