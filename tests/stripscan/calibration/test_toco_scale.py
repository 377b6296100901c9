"""The TOCO scale, when its numbers are misplaced or illegible."""

from dataclasses import replace

import numpy as np
import pytest

from stripscan.calibration.heights import calibrate_heights
from stripscan.grid.lattice import Lattice


@pytest.mark.parametrize(
    ("read", "taken"),
    [((5, 105), (0, 100)), ((-5, 90), (0, 95)), ((25, 125), (25, 125)), ((10, 100), (10, 100))],
    ids=["a line off", "a line below zero", "too far off to be a slip", "the lowest line hidden"],
)
def test_numbers_that_stand_a_line_off_are_put_back(read, taken, bench):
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
