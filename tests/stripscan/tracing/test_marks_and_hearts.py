"""Ink and tracing alone, on sheets that are flat to begin with."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from fhrcore.simulate import simulate
from stripscan.ink.find import find_ink
from stripscan.render import Monitor, Paper, capture, markup, print_sheet
from stripscan.render.printer import trace_points
from stripscan.scan import Axis
from stripscan.tracing import doubts, toco_doubts
from stripscan.tracing.resample import Samples, resample
from stripscan.tracing.traces import find_traces

MM = 8
STEADY = {"deceleration_share": 0, "accelerations_per_hour": 0, "losses_per_hour": 0}
BARE = Monitor(movement_bars=False, marks_per_10_cm=0)


def sheet_of(recording, paper=None, **monitor):
    return print_sheet(recording, paper or Paper(), replace(BARE, **monitor), MM, np.random.default_rng(0))


def read(sheet, twin_offset_bpm=0, toco_found=True):
    picture = capture.expose(sheet.light, np.random.default_rng(0))
    left, right, top, bottom, toco_top, toco_bottom = (
        MM
        * np.array(
            [
                sheet.left_mm,
                sheet.right_mm,
                sheet.paper.margin_mm,
                sheet.fhr_bottom_mm,
                sheet.toco_top_mm,
                sheet.bottom_mm,
            ]
        )
        - 0.5
    )
    flat = SimpleNamespace(
        picture=picture,
        left=left,
        right=right,
        fhr_rows=SimpleNamespace(positions=np.array([top, bottom])),
        columns=SimpleNamespace(positions=np.arange(left, right, 10 * MM), pitch=10 * MM),
        lines_seen=np.ones(picture.shape[1]),
    )
    bpm, toco = Axis(bottom, top, *sheet.paper.bpm_range), Axis(toco_bottom, toco_top, 0, 100) if toco_found else None
    time, ink = Axis(left, right, 0, 6 * sheet.grid_mm), find_ink(picture)
    traces = find_traces(flat, ink, bpm, toco, twin_offset_bpm)
    samples = resample(traces, traces.fhr.confidence, time, bpm, toco)
    codes = {warning.code for warning in doubts.strip_warnings(flat, ink, traces, time, toco)}
    return SimpleNamespace(ink=ink, traces=traces, samples=samples, codes=codes)


def share_within(read, drawn, limit):
    return np.mean(np.abs(read - drawn) <= limit)


@pytest.mark.parametrize("level_bpm", [38, 232])
def test_rates_at_the_ends_of_the_paper(level_bpm):
    drawn = simulate(10, variability_bpm=6, **STEADY)
    drawn = replace(drawn, fhr1=drawn.fhr1 - 140 + level_bpm)
    paper = Paper(bpm_range=(30, 240), fhr_mm=70, line_bpm=10, number_bpm=30)
    assert share_within(read(sheet_of(drawn, paper)).samples.fhr, drawn.fhr1, 3) > 0.97


@pytest.mark.parametrize("strength", [0.55, 1], ids=["lighter", "in one ink"])
def test_a_twin_drawn_high_is_brought_down_and_needs_review(strength):
    twins = replace(simulate(14, baseline_bpm=130, **STEADY), fhr2=simulate(14, seed=1, **STEADY).fhr1)
    result = read(sheet_of(twins, twin_offset_bpm=20, second_strength=strength), twin_offset_bpm=20)
    medians = sorted(np.nanmedian(heart) for heart in (result.samples.fhr, result.samples.second))
    assert medians == pytest.approx([np.median(twins.fhr1), np.median(twins.fhr2)], abs=1)
    assert "twin_offset" in result.codes


def test_an_offset_with_one_trace_changes_nothing_but_is_doubted():
    drawn = simulate(8, **STEADY)
    result = read(sheet_of(drawn), twin_offset_bpm=20)
    assert np.nanmedian(result.samples.fhr) == pytest.approx(np.median(drawn.fhr1), abs=1)
    assert "twin_offset" in result.codes


def test_the_mothers_heart_does_not_stand_in_through_a_long_loss():
    drawn = replace(simulate(32, **STEADY), mhr=simulate(32, seed=1, baseline_bpm=90, **STEADY).fhr1)
    drawn.fhr1[2900:] = np.nan
    samples = read(sheet_of(drawn)).samples
    assert np.isnan(samples.fhr[2920:]).mean() > 0.99
    assert np.nanmedian(samples.second[6000:]) == pytest.approx(90, abs=3)


def test_bold_marks_over_a_pale_trace():
    drawn = simulate(14, **STEADY)
    sheet = sheet_of(drawn, ink=(0.5, 0.48, 0.48), pen_mm=0.22)
    markup.mark_up(sheet, np.random.default_rng(2), 4, float(sheet.fhr_y(140)))
    fhr = read(sheet).samples.fhr
    assert share_within(fhr, drawn.fhr1, 4) > 0.8
    assert np.mean(np.abs(fhr - drawn.fhr1) > 8) < 0.01


def test_toco_under_an_actogram():
    drawn = simulate(16, contractions_per_10_min=2, **STEADY)
    drawn = replace(drawn, toco=np.clip(0.7 * (drawn.toco - 22), 0, None))
    sheet = sheet_of(drawn, movement_bars=True, bars_between_panels=True, movement_spikes=True)
    assert share_within(read(sheet).samples.toco, drawn.toco, 5) > 0.95


def test_contractions_that_never_leave_the_top_line_are_doubted():
    drawn = simulate(14, **STEADY)
    sheet = sheet_of(replace(drawn, toco=np.random.default_rng(0).uniform(99, 100, len(drawn))), pen_mm=0.45)
    assert read(sheet).codes == {"toco_uncertain"}


def test_contractions_that_stop_half_way_are_doubted_and_a_blank_panel_is_not():
    drawn = simulate(14, **STEADY)
    half = np.where(np.arange(len(drawn)) < 1700, drawn.toco, np.nan)
    assert read(sheet_of(replace(drawn, toco=half))).codes == {"toco_uncertain"}
    assert read(sheet_of(replace(drawn, toco=None))).codes == set()


@pytest.mark.parametrize(
    "marks",
    [
        {"movement_bars": True},
        {"marks_per_10_cm": 5, "mark_style": "arrow"},
        {"marks_per_10_cm": 5, "mark_style": "block"},
    ],
    ids=["bars", "arrows", "blocks"],
)
def test_marks_of_movement_are_found_where_they_are(marks):
    sheet = sheet_of(simulate(20, **STEADY), **marks)
    found = np.array(read(sheet).traces.movements)
    drawn = MM * np.array(sheet.movement_boxes)[:, ::2]
    meet = (found[:, None, 0] < drawn[:, 1] + 4) & (found[:, None, 1] > drawn[:, 0] - 4)
    assert meet.any(axis=0).mean() > 0.75
    assert meet.any(axis=1).mean() > 0.9


def test_a_trace_below_a_lone_panel_is_doubted():
    assert read(sheet_of(simulate(8, **STEADY)), toco_found=False).codes == {"toco_uncertain"}
    assert read(sheet_of(simulate(8, **STEADY), Paper(toco_mm=0)), toco_found=False).codes == set()


def test_lines_below_a_lone_panel_are_doubted_even_without_a_trace():
    assert read(sheet_of(replace(simulate(8, **STEADY), toco=None)), toco_found=False).codes == {"toco_uncertain"}


def test_a_blank_part_of_a_panel_does_not_show_that_there_were_no_contractions():
    blank = read(sheet_of(replace(simulate(8, **STEADY), toco=None))).traces
    seen = ~np.isnan(blank.fhr.rows)
    assert not toco_doubts.doubted(blank.toco, Axis(1000, 700, 0, 100), seen).any()
    assert toco_doubts.doubted(blank.toco, Axis(880, 700, 40, 100), seen)[seen].all()


def test_contractions_that_were_all_left_out_do_not_pass_for_a_blank_panel(monkeypatch):
    monkeypatch.setattr("stripscan.tracing.scrutiny.LEFT_OUT_CHANCE", -1)
    traces = read(sheet_of(simulate(8, **STEADY))).traces
    assert np.isnan(traces.toco.rows).all()
    assert toco_doubts.doubted(traces.toco, Axis(1000, 700, 0, 100), np.ones(len(traces.toco.rows), bool)).any()


def test_contractions_below_the_zero_line_show_that_the_scale_is_wrong():
    traces = read(sheet_of(simulate(8, **STEADY))).traces
    rest_px, seen = np.nanmedian(traces.toco.rows), ~np.isnan(traces.fhr.rows)
    assert not toco_doubts.doubted(traces.toco, Axis(rest_px + 20, rest_px - 280, 0, 100), seen).any()
    assert toco_doubts.doubted(traces.toco, Axis(rest_px - 20, rest_px - 320, 0, 100), seen).any()


@pytest.mark.parametrize(("marker_mm", "codes"), [(0, set()), (4, set()), (25, {"trace_uncertain"})])
def test_a_gap_under_a_marker_may_hide_the_trace(marker_mm, codes):
    drawn = simulate(12, **STEADY)
    drawn.fhr1[960:1680] = np.nan
    sheet = sheet_of(drawn)
    if marker_mm:
        y = float(sheet.fhr_y(140))
        sheet.fill((sheet.left_mm + 42, y - 1, sheet.left_mm + 42 + marker_mm, y + 1), (0.98, 0.9, 0.1))
    assert read(sheet).codes == codes


@pytest.mark.parametrize("pen", [(0.1, 0.1, 0.1), (0.2, 0.25, 0.7), (0.8, 0.12, 0.12)], ids=["black", "blue", "red"])
def test_a_stroke_of_a_pen_in_a_gap_is_left_out_or_doubted(pen):
    drawn = simulate(16, **STEADY)
    drawn.fhr1[1440:2160] = np.nan
    sheet = sheet_of(drawn, ink=(0.45, 0.35, 0.27))
    x = np.arange(66, 84, 0.1)
    sheet.stroke(np.c_[sheet.left_mm + x, sheet.fhr_y(128) + 0.2 * (x - 66) + 0.8 * np.sin(2 * x)], 0.4, pen)
    result = read(sheet)
    assert np.isnan(result.samples.fhr[1460:2140]).mean() > 0.9 or "trace_uncertain" in result.codes


@pytest.mark.parametrize("ink", [(0.05, 0.05, 0.05), (0.55, 0.5, 0.45)], ids=["black", "faded"])
@pytest.mark.parametrize("floor_s", [20, 60])
def test_the_floor_of_a_deceleration_is_kept_though_both_its_slopes_are_lost(ink, floor_s):
    drawn, floor = simulate(16, **STEADY), np.s_[1800 : 1800 + 4 * floor_s]
    drawn.fhr1[floor] -= 50 + 15 * np.sin(np.linspace(0, np.pi, 4 * floor_s))
    drawn.fhr1[floor.start - 60 : floor.start] = drawn.fhr1[floor.stop : floor.stop + 60] = np.nan
    result = read(sheet_of(drawn, ink=ink))
    assert share_within(result.samples.fhr[floor], drawn.fhr1[floor], 5) > 0.9
    assert result.codes == set()


def test_dark_spots_on_the_mothers_trace_do_not_fill_a_gap():
    drawn = replace(simulate(16, **STEADY), mhr=simulate(16, seed=1, baseline_bpm=90, **STEADY).fhr1)
    drawn.fhr1[2400:3200] = np.nan
    sheet = sheet_of(drawn)
    for start in (2500, 2750, 3000):
        sheet.stroke(trace_points(sheet, BARE, drawn)["second"][start : start + 60], BARE.pen_mm, BARE.ink)
    assert np.isnan(read(sheet).samples.fhr[2420:3180]).all()


def test_a_strip_without_marks_has_no_movements():
    assert read(sheet_of(simulate(20))).traces.movements == ()


def test_numbers_in_both_margins_and_dotted_stamps_are_pointed_out():
    paper = Paper(numbers_in_margin=True, margin_sides=("left", "right"), kpa_axis=False, makers_marks=False)
    sheet = sheet_of(simulate(14), paper, font="5x7", caption="%H:%M", caption_every_min=3, caption_place="below")
    ink = read(sheet).ink
    for drawn, found in ((sheet.number_boxes, ink.numbers), (sheet.caption_boxes, ink.captions)):
        centres = MM * np.array(drawn).reshape(-1, 2, 2).mean(axis=1)
        assert np.mean([any(box.contains(*centre) for box in found) for centre in centres]) > 0.9


@pytest.mark.parametrize(("crossed_s", "review"), [(0, False), (30, False), (90, True)])
def test_two_hearts_that_change_places_for_a_minute_need_review(crossed_s, review):
    crossed = np.arange(4800) >= 4800 - 4 * crossed_s
    samples = Samples(np.where(crossed, 85.0, 140), np.where(crossed, 140.0, 85), np.zeros(4800), np.ones(4800))
    [warning] = doubts.recording_warnings(samples, 8, told_by_ink=True)
    assert warning.needs_review == review
