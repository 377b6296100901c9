"""Which lines make a panel, on marks that are drawn here line by line."""

import numpy as np
import pytest

from stripscan.grid.lattice import Lattice, Peaks, best_lattice, filled, smoothed
from stripscan.grid.mesh import FULL_MARK
from stripscan.grid.panels import find_panels
from stripscan.grid.straighten import straighten

FHR_ROWS, TOCO_ROWS = range(100, 485, 24), range(540, 741, 20)


def ruled(*panels):
    marks = np.zeros((849, 1505), np.uint8)
    for rows in panels:
        marks[rows[0] : rows[-1] + 2, 50:1451:40] = FULL_MARK // 2
        for row in rows:
            marks[row : row + 2, 50:1451] = FULL_MARK
    return marks


def line_counts(marks):
    return [len(panel.rows) for panel in find_panels(marks)]


def test_a_row_of_marks_beside_the_top_line_does_not_displace_it():
    marks = ruled(FHR_ROWS, TOCO_ROWS)
    marks[100:102] //= 3
    marks[102:108, np.arange(1505) % 64 < 40] = FULL_MARK
    [fhr, _] = find_panels(marks)
    assert (len(fhr.rows), fhr.top) == (17, pytest.approx(100.5, abs=1))


@pytest.mark.parametrize("rows", [np.s_[542:580], np.s_[702:740]], ids=["top", "bottom"])
def test_dense_ink_does_not_cut_a_panel_short(rows):
    marks = ruled(FHR_ROWS, TOCO_ROWS)
    marks[rows, 50:1451] = np.maximum(marks[rows, 50:1451], FULL_MARK // 2)
    assert line_counts(marks) == [17, 11]


def test_a_peak_out_of_place_does_not_derail_a_run():
    positions = np.r_[np.arange(0, 120, 17.0), 133.8, 170, 185, np.arange(204, 300, 17.0)]
    assert len(best_lattice(Peaks(positions, np.ones(len(positions))), 3)) == 18


def test_even_lines_outscore_as_many_that_are_only_roughly_even():
    even, rough = np.arange(10) * 50.0, np.arange(10) * 50.0 + np.arange(10) % 2 * 5
    assert Lattice(even, np.full(10, 0.5)).score > Lattice(rough, np.ones(10)).score


def test_lines_that_were_hidden_are_counted():
    lines = filled(np.r_[0:100:10, 150:250:10].astype(float), np.ones(20))
    assert lines.positions.tolist() == list(range(0, 250, 10))
    assert np.flatnonzero(lines.strengths == 0).tolist() == [10, 11, 12, 13, 14]


def test_lines_that_are_far_apart_follow_a_curl():
    curled = np.arange(21) * 60 + 12 * np.sin(np.arange(21) / 1.6)
    assert np.abs(smoothed(Lattice(curled, np.ones(21))).positions - curled).max() < 1.5


def test_a_run_follows_the_drift_of_a_steep_perspective():
    positions = np.cumsum(np.linspace(70, 35, 30))
    assert best_lattice(Peaks(positions, np.ones(30)), 6).positions.tolist() == positions.tolist()


@pytest.mark.parametrize("height_px", [1801, 1840, 2100], ids=["twice the size", "nearly twice", "no whole number"])
def test_the_lines_of_a_reduced_page_are_found_where_they_are(height_px):
    page = np.full((height_px, 2603), 240, np.uint8)
    rows, columns = np.arange(300, 1300, 60), np.arange(200, 2500, 60)
    for offset in (-1, 0, 1):
        page[rows + offset, columns[0] : columns[-1]] = page[rows[0] : rows[-1], columns + offset] = 120
    view = straighten(page, 900)
    [panel] = find_panels(view.marks)
    x, y = np.moveaxis(view.mesh.crossings(panel.columns.positions, panel.rows.positions), 2, 0)
    assert np.abs(x - columns).max() < 0.6
    assert np.abs(y - rows[:, None]).max() < 0.6
