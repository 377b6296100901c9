"""The TOCO scale, when its numbers are misplaced or illegible."""

from dataclasses import replace

import numpy as np
import pytest

from stripscan.calibration.heights import calibrate_heights
from stripscan.grid.lattice import Lattice
from stripscan.printed.scale import TOCO, read_scale


@pytest.mark.parametrize(
    ("read", "taken"),
    [((5, 105), (0, 100)), ((-5, 90), (0, 95)), ((25, 125), (25, 125)), ((10, 100), (10, 100)), ((70, 120), (0, 100))],
    ids=["a line off", "a line below zero", "too far off to be a slip", "the lowest line hidden", "kPa taken for tens"],
)
def test_numbers_that_stand_a_line_off_or_are_of_another_scale_are_put_right(read, taken, bench):
    scale = replace(bench.strip.toco, axis=replace(bench.strip.toco.axis, low=read[0], high=read[1]))
    toco = calibrate_heights(replace(bench.strip, toco=scale), [], None, ()).toco
    assert (toco.low, toco.high) == taken


@pytest.mark.parametrize(
    ("spaces", "share", "doubted"), [(10, 0.45, False), (7, 0.45, True), (12, 40 / 70, False), (5, 0.25, True)]
)
def test_a_panel_without_numbers_is_whole_only_if_its_lines_or_its_height_say_so(spaces, share, doubted, bench, codes):
    flat = bench.strip.flat
    rows = Lattice(700 + np.linspace(0, share * flat.fhr_rows.length, spaces + 1), np.ones(spaces + 1))
    heights = calibrate_heights(replace(bench.strip, toco=None, flat=replace(flat, toco_rows=rows)), [], None, ())
    assert codes(heights) == ({"toco_scale_assumed"} if doubted else set())


@pytest.mark.parametrize(("rows_read", "high", "doubted"), [(2, 50, False), (1, 50, True), (2, 62.5, True)])
def test_two_numbers_settle_part_of_a_panel_if_its_height_agrees(rows_read, high, doubted, bench, codes):
    flat, whole = bench.strip.flat, bench.strip.toco
    rows = Lattice(700 + np.linspace(0, flat.fhr_rows.length / 4, 6), np.ones(6))
    scale = replace(whole, axis=replace(whole.axis, high=high), rows_read=rows_read, lead=3, usual_layout=False)
    heights = calibrate_heights(replace(bench.strip, toco=scale, flat=replace(flat, toco_rows=rows)), [], None, ())
    assert codes(heights) == ({"toco_scale_assumed"} if doubted else set())


@pytest.mark.parametrize(("unseen", "doubted"), [([2], False), ([2, 3], True)])
def test_a_panel_without_numbers_needs_most_of_its_lines_seen(unseen, doubted, bench, codes):
    flat = bench.strip.flat
    rows = Lattice(700 + np.linspace(0, 0.45 * flat.fhr_rows.length, 5), 1.0 - np.isin(range(5), unseen))
    heights = calibrate_heights(replace(bench.strip, toco=None, flat=replace(flat, toco_rows=rows)), [], None, ())
    assert codes(heights) == ({"toco_scale_assumed"} if doubted else set())


@pytest.mark.parametrize(
    ("lines_up", "in_doubt", "moved"), [(0, False, 0), (1, False, 1), (1, True, 0), (0.6, False, 0)]
)
def test_numbers_stand_as_far_above_their_lines_as_the_heart_rates_do(lines_up, in_doubt, moved, bench):
    strip, rows = bench.strip, bench.strip.flat.toco_rows
    above = replace(strip.bpm, offset_px=-lines_up * rows.pitch, between_lines=in_doubt)
    scale = read_scale(strip.flat.picture, strip.ink.numbers, rows, TOCO, above)
    assert scale.axis.low == moved * 100 / (len(rows) - 1)
