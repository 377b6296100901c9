"""A strip that a label, a cut or a join has broken, and rows that are not all alike."""

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.grid.lattice import Lattice
from stripscan.grid.leftovers import find_steps
from stripscan.grid.mesh import STEP_PX
from stripscan.grid.panels import Panel
from stripscan.render import Monitor, Paper, capture, print_sheet

PX_PER_MM = 5
PX_PER_MINUTE = 10 * PX_PER_MM


@pytest.fixture(scope="module")
def whole():
    return simulate(32, seed=6, losses_per_hour=0)


@pytest.fixture(scope="module")
def cut(whole):
    sheet = print_sheet(whole, Paper(), Monitor(caption_every_min=5), PX_PER_MM, np.random.default_rng(0))
    grid = sheet.light[:, round(sheet.left_mm * PX_PER_MM) :]
    return lambda start_min, end_min: grid[:, start_min * PX_PER_MINUTE : end_min * PX_PER_MINUTE].copy()


@pytest.fixture
def scanned(save):
    return lambda light: digitize(save(capture.expose(padded(light, 30, 30, 40, 40), np.random.default_rng(0))))


def padded(light, top=0, bottom=0, left=0, right=0):
    return np.pad(light, ((top, bottom), (left, right), (0, 0)), constant_values=1)


def in_rows(*rows):
    width = max(row.shape[1] for row in rows)
    return np.vstack([padded(row, right=width - row.shape[1]) for row in rows])


def spans_min(scan, code):
    return [np.array(span) / 60 for warning in scan.warnings if warning.code == code for span in warning.spans_s]


@pytest.mark.parametrize("shade", [1, 0.05], ids=["white", "black"])
def test_what_lies_beyond_a_label_is_read_at_its_own_time(shade, whole, cut, scanned, assert_faithful):
    light = cut(0, 32)
    light[:, 13 * PX_PER_MINUTE : 18 * PX_PER_MINUTE] = shade
    scan = scanned(light)
    assert scan.quality == "review"
    assert spans_min(scan, "grid_broken") == [pytest.approx([13, 18], abs=0.5)]
    assert_faithful(scan, whole, mean_bpm=1.3, found=0.82)


@pytest.mark.parametrize("end_mm", [16, 24, 28, 32, 36])
def test_a_short_end_beyond_a_label_is_not_dropped_in_silence(end_mm, cut, scanned, codes):
    light = cut(0, 15)[:, : (110 + end_mm) * PX_PER_MM]
    light[:, 7 * PX_PER_MINUTE : 11 * PX_PER_MINUTE] = 1
    scan = scanned(light)
    if "piece_left_out" not in codes(scan):
        assert scan.recording.duration_s / 60 == pytest.approx(11 + end_mm / 10, abs=0.4)
    assert scan.quality == "review"


def test_glare_does_not_shorten_the_recording(whole, cut, scanned, assert_faithful):
    light = cut(0, 32)
    from_middle_min = np.arange(light.shape[1])[:, None] / PX_PER_MINUTE - 16
    scan = scanned(light + (1 - light) * np.exp(-((from_middle_min / 3) ** 4), dtype=np.float32))
    assert scan.quality == "review"
    assert_faithful(scan, whole, found=0.8)


@pytest.mark.parametrize("step_mm", [5, 12])
def test_pieces_taped_out_of_line_each_keep_their_scale(step_mm, whole, cut, scanned, assert_faithful):
    step_px = step_mm * PX_PER_MM
    scan = scanned(np.hstack([padded(cut(0, 17), bottom=step_px), padded(cut(17, 32), top=step_px)]))
    assert spans_min(scan, "grid_broken") == [pytest.approx([17, 17], abs=0.6)]
    assert_faithful(scan, whole)


@pytest.mark.parametrize("lower_mm", [0, 3], ids=["level", "out of line"])
def test_two_strips_that_meet_at_a_rule_are_read_apart(lower_mm, cut, scanned, codes):
    left, right = padded(cut(0, 12), bottom=lower_mm * PX_PER_MM), padded(cut(19, 31), top=lower_mm * PX_PER_MM)
    scan = scanned(np.hstack([left, np.full((len(left), 5, 3), 0.1, left.dtype), right]))
    assert "grid_broken" in codes(scan)
    assert [strip.time.high - strip.time.low for strip in scan.strips] == pytest.approx([720, 720], abs=15)
    assert "trace_beyond_grid" not in codes(scan)


def test_a_piece_that_is_nearly_the_whole_page_is_read(scanned, assert_faithful):
    long = simulate(120, seed=6, losses_per_hour=0)
    light = print_sheet(long, Paper(), Monitor(caption_every_min=5), PX_PER_MM, np.random.default_rng(0)).light
    before, after = np.hsplit(light, [light.shape[1] - 6 * PX_PER_MINUTE])
    scan = scanned(np.hstack([padded(before, bottom=5 * PX_PER_MM), padded(after, top=5 * PX_PER_MM)]))
    assert len(scan.strips) == 2
    assert_faithful(scan, long)


def test_an_edge_of_the_picture_that_slants_across_the_lines_is_no_step():
    rows, columns = np.indices((33 * STEP_PX + 1, 100 * STEP_PX + 1))
    on_page = np.abs(rows - 240 - columns / 60) < 220
    marks = (255 * (on_page & (rows % 20 < 2))).astype(np.uint8)
    lines = Lattice(np.arange(80.0, 441, 20), np.ones(19))
    panel = Panel(lines, lines, 0, 1600, np.ones(1601))
    assert find_steps(marks, panel, on_page[::STEP_PX, ::STEP_PX]) == []
    assert find_steps(marks, panel, np.ones((34, 101), bool)) != []


def test_a_space_between_two_pieces_needs_review(cut, scanned):
    scan = scanned(np.hstack([padded(cut(0, 16), right=12 * PX_PER_MM), cut(16, 32)]))
    assert scan.quality == "review"
    assert spans_min(scan, "grid_lost")[-1] == pytest.approx([16, 17.2], abs=0.6)


@pytest.mark.parametrize("fault", ["upside down", "short", "cut by the page"])
def test_a_last_row_that_is_unlike_the_first(fault, whole, cut, scanned, assert_faithful):
    rows = {
        "upside down": (cut(0, 16), cut(16, 32)[::-1, ::-1]),
        "short": (cut(0, 27), cut(27, 32)),
        "cut by the page": (cut(0, 16), cut(16, 32)[: 75 * PX_PER_MM]),
    }[fault]
    scan = scanned(in_rows(*rows))
    assert (scan.quality, len(scan.strips)) == ("good", 2)
    assert_faithful(scan, whole)


def test_a_row_without_a_scale_of_its_own_is_not_dropped_in_silence(cut, scanned, codes):
    paper = Paper(bpm_range=(60, 200), fhr_mm=50, line_bpm=10, toco_mm=0, number_strength=0, numbers_break_lines=False)
    other = print_sheet(simulate(12, seed=1), paper, Monitor(), PX_PER_MM, np.random.default_rng(0)).light
    assert "piece_left_out" in codes(scanned(in_rows(cut(0, 16), padded(other, top=40 * PX_PER_MM))))


def test_the_grain_of_a_table_is_no_further_piece(whole, cut, save, assert_faithful):
    rng = np.random.default_rng(0)
    light = padded(cut(0, 32), 0, 0, 40, 40)
    table = rng.normal(0.5, 0.1, (light.shape[0] + 500, light.shape[1] + 300, 1)).repeat(3, axis=2).astype(np.float32)
    table[250:-250, 150:-150] = light
    scan = digitize(save(capture.expose(table, rng)))
    assert (scan.quality, len(scan.strips)) == ("good", 1)
    assert_faithful(scan, whole)
