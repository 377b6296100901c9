from dataclasses import replace
from datetime import timedelta

import cv2
import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.strip_errors import long_strip
from fhrcore.errors import InputError
from fhrcore.recording import SAMPLES_PER_MINUTE, Recording
from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.render import Monitor, Paper, capture, print_sheet, render

WHITE = (250, 250, 250)


@pytest.fixture(scope="module")
def whole():
    return simulate(24, seed=6, losses_per_hour=0)


def part(recording, start_min, end_min):
    samples = slice(start_min * SAMPLES_PER_MINUTE, end_min * SAMPLES_PER_MINUTE)
    monitor = Monitor(caption_every_min=5, start=Monitor().start + timedelta(minutes=start_min))
    return render(Recording(recording.fhr1[samples], recording.toco[samples]), dpi=150, seed=start_min, monitor=monitor)


@settings(max_examples=3, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture])
@example(1, 0, 1, (0, 0, 0, 0))
@example(2, -3, 0.8, (40, 0, 0, 200))
@example(3, 6, 1.2, (0, 90, 10, 0))
@given(st.integers(0, 3), st.floats(-8, 8), st.floats(0.8, 2), st.tuples(*[st.integers(0, 300)] * 4))
def test_rotating_padding_or_rescaling_leaves_the_signal_the_same(
    picture, drawn, save, assert_faithful, quarters, degrees, zoom, margins
):
    turned = Image.fromarray(picture).rotate(90 * quarters + degrees, Image.Resampling.BICUBIC, True, fillcolor=WHITE)
    padded = cv2.copyMakeBorder(np.asarray(turned), *margins, cv2.BORDER_CONSTANT, value=WHITE)
    scan = digitize(save(cv2.resize(padded, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC), "strip.bmp"))
    assert_faithful(scan, drawn)


def test_a_small_stretched_picture(picture, drawn, save, assert_faithful):
    scan = digitize(save(cv2.resize(picture, None, fx=0.9, fy=0.65, interpolation=cv2.INTER_AREA)))
    assert_faithful(scan, drawn, mean_bpm=1.3)


def test_rows_on_one_sheet_follow_each_other(whole, save, assert_faithful):
    rows = [part(whole, 0, 12), part(whole, 12, 24)]
    width = min(row.shape[1] for row in rows)
    scan = digitize(save(np.vstack([row[:, :width] for row in rows])))
    assert len(scan.strips) == 2
    assert_faithful(scan, whole)


@pytest.mark.parametrize("name", ["strip.pdf", "strip.tif"])
def test_blank_pages_are_skipped(name, whole, save, assert_faithful):
    rest = [Image.new("RGB", (900, 700), WHITE), Image.fromarray(part(whole, 12, 24))]
    scan = digitize(save(part(whole, 0, 12), name, save_all=True, append_images=rest, resolution=150))
    assert scan.quality == "good"
    assert_faithful(scan, whole)


def test_an_overlap_between_files_is_merged(whole, save, codes, assert_faithful):
    scan = digitize([save(part(whole, 0, 14), "1.png"), save(part(whole, 11, 24), "2.png")])
    assert (scan.quality, codes(scan)) == ("good", {"overlap_merged"})
    assert_faithful(scan, whole)


def test_pages_out_of_order_need_review(whole, save, codes):
    assert "clock_jump" in codes(digitize([save(part(whole, 12, 24), "2.png"), save(part(whole, 0, 12), "1.png")]))


def test_a_written_page_without_a_grid_is_left_out_with_a_warning(picture, save, codes):
    letter = cv2.putText(np.full((900, 700, 3), 255, np.uint8), "Discharge letter", (80, 300), 0, 2, (0, 0, 0), 5)
    assert codes(digitize([save(letter, "letter.png"), save(picture)])) == {"page_skipped"}


def test_a_thin_trace_whose_grid_the_scanner_dropped_is_no_blank_page(picture, drawn, save, codes):
    trace = np.c_[200 + np.arange(len(drawn)) / 6, 700 - 2 * drawn.fhr1].astype(np.int32)
    page = cv2.polylines(np.full((1240, 1754), 255, np.uint8), [trace], False, (0,))
    assert codes(digitize([save(picture), save(page, "trace.png")])) == {"page_skipped"}


def test_a_heart_rate_panel_alone(drawn, save, codes, assert_faithful):
    pixels = render(replace(drawn, toco=None), dpi=150, paper=Paper(toco_mm=0), monitor=Monitor(caption_every_min=5))
    scan = digitize(save(pixels))
    assert (scan.recording.toco, codes(scan)) == (None, {"no_toco"})
    assert_faithful(scan, drawn)


def test_a_grid_that_fades_at_one_end_is_not_cut_short_in_silence(drawn, save):
    rng = np.random.default_rng(0)
    whole, upright, bare = (
        print_sheet(drawn, paper, Monitor(caption_every_min=5), 6, np.random.default_rng(0)).light
        for paper in (
            Paper(),
            Paper(thin_line_mm=0.001, heavy_line_mm=0.001, column_weight=200),
            Paper(colour=(1, 1, 1)),
        )
    )
    faded = np.arange(whole.shape[1])[:, None] > 0.7 * whole.shape[1]
    followed = digitize(save(capture.expose(np.where(faded, upright, whole), rng)))
    assert followed.recording.duration_s == pytest.approx(drawn.duration_s, rel=0.02)
    lost = digitize(save(capture.expose(np.where(faded, bare, whole), rng)))
    assert "trace_beyond_grid" in {warning.code for warning in lost.warnings}


def test_a_cropped_top(picture, drawn, save, assert_faithful):
    scan = digitize(save(picture[len(picture) // 6 :]))
    assert scan.calibration.bpm_range[1] < 210
    assert_faithful(scan, drawn)


@pytest.mark.parametrize(("background", "lines", "ink"), [("white", "0.75", "blue"), ("black", "0.35", "lime")])
def test_the_screen_of_a_central_station(background, lines, ink, drawn, tmp_path, assert_faithful):
    figure = Figure(figsize=(11.2, 7), facecolor=background)
    axes = figure.add_axes((0.04, 0.08, 0.94, 0.86), xlim=(0, 14), ylim=(50, 210))
    axes.set_axis_off()
    axes.hlines(range(50, 211, 10), 0, 14, lines, lw=0.8, clip_on=False)
    axes.vlines(np.arange(0.3, 14), 50, 210, lines, lw=0.8)
    words = {"color": "white" if background == "black" else "black", "size": 7}
    for bpm in range(60, 201, 20):
        axes.text(-0.06, bpm, bpm, ha="right", va="center", **words)
    for minute in (0, 5, 10):
        axes.text(2.3 + minute, 46, f"14:{10 + minute}", ha="center", **words)
    axes.plot(np.arange(len(drawn)) / SAMPLES_PER_MINUTE, drawn.fhr1, ink, lw=0.9)
    figure.savefig(tmp_path / "screen.png", dpi=100)
    scan = digitize(tmp_path / "screen.png")
    assert scan.calibration.speed_source == "timestamps"
    assert_faithful(scan, drawn)


def test_a_vector_pdf(drawn, tmp_path, assert_faithful):
    figure = Figure(figsize=(160 / 25.4, 110 / 25.4))
    axes = figure.add_axes((10 / 160, 20 / 110, 140 / 160, 80 / 110), xlim=(0, 14), ylim=(50, 210))
    axes.set_axis_off()
    axes.hlines(range(50, 211, 10), 0, 14, "salmon", lw=0.5, clip_on=False)
    axes.vlines(range(15), 50, 210, "salmon", lw=0.5, clip_on=False)
    for bpm in range(60, 201, 20):
        axes.text(3.5, bpm, bpm, color="salmon", size=8, ha="center", va="center", backgroundcolor="white")
    axes.text(2, 42, "1 cm/min", size=8)
    axes.plot(np.arange(len(drawn)) / SAMPLES_PER_MINUTE, drawn.fhr1, "navy", lw=0.8, zorder=5)
    figure.savefig(tmp_path / "export.pdf")
    assert_faithful(digitize(tmp_path / "export.pdf"), drawn)


def test_a_strip_longer_than_32767_px(save, assert_faithful):
    recording = simulate(190, seed=3, losses_per_hour=0)
    pixels = long_strip(recording, speed_cm_min=3, dpi=150)
    assert pixels.shape[1] > 32_767
    assert_faithful(digitize(save(pixels, "long.bmp")), recording, 3)


@pytest.mark.parametrize("shape", [(1, 1), (3, 4000), (120, 130), (700, 900)])
@pytest.mark.parametrize("kind", ["white", "black", "noise"])
def test_a_picture_without_a_grid_is_refused(kind, shape, save):
    levels = {"white": (255, 256), "black": (0, 1), "noise": (0, 256)}[kind]
    with pytest.raises(InputError, match="no CTG grid"):
        digitize(save(np.random.default_rng(0).integers(*levels, shape, np.uint8)))


@pytest.mark.parametrize("seed", [2, 3, 5])
def test_the_grain_of_unruled_paper_is_no_grid(seed, save):
    rng = np.random.default_rng(seed)
    sheet = print_sheet(simulate(14, seed=seed), Paper(colour=(1, 1, 1)), Monitor(), 6, rng)
    with pytest.raises(InputError, match="no CTG grid"):
        digitize(save(capture.expose(sheet.light, rng)))


@pytest.mark.parametrize("gap_mm", [0, 2.5])
@pytest.mark.parametrize("quarters", [0, 2])
def test_panels_that_touch_and_have_one_pitch_are_two(gap_mm, quarters, drawn, save, assert_faithful):
    paper = Paper(
        bpm_range=(50, 220),
        fhr_mm=85,
        gap_mm=gap_mm,
        toco_mm=50,
        margin_mm=12,
        colour=(0.4, 0.4, 0.4),
        numbers_in_margin=True,
        kpa_axis=False,
    )
    monitor = Monitor(caption="%H:%M", caption_place="below", caption_every_min=5, movement_bars=False)
    path = save(np.rot90(render(drawn, dpi=110, paper=paper, monitor=monitor), quarters))
    for scan in (digitize(path), digitize(path, bpm_range=(50, 220))):
        assert (scan.calibration.bpm_range, scan.recording.fhr2) == ((50, 220), None)
        assert np.nanmedian(np.abs(scan.recording.toco[:3000] - drawn.toco[:3000])) < 2
        assert_faithful(scan, drawn)
