import numpy as np
import pytest

from stripscan import digitize
from stripscan.imaging.ranks import percentile
from stripscan.imaging.resize import resized


@pytest.mark.parametrize("axis", [None, 0, 1])
@pytest.mark.parametrize("percent", [0, 25, 50, 99.6, 100])
def test_a_percentile_is_numpys(percent, axis):
    values = np.random.default_rng(0).integers(0, 256, (14, 9), np.uint8)
    assert percentile(values, percent, axis) == pytest.approx(np.percentile(values, percent, axis), abs=1e-3)


def test_threads_change_no_result(picture, save, monkeypatch):
    path, scans = save(np.vstack([np.hstack([picture] * 2)] * 2), "rows.bmp"), []
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        scans.append(digitize(path))
    alone, together = scans
    assert len(alone.strips) > 1
    assert np.array_equal(alone.recording.fhr1, together.recording.fhr1, equal_nan=True)
    assert alone.warnings == together.warnings


@pytest.mark.parametrize("shrink", [1.3, 1.5, 2, 2.7, 3, 5.5])
def test_shrinking_keeps_each_thin_line_in_its_place(shrink):
    rows = np.arange(40, 960, 37)
    lines = np.zeros((1000, 20), np.uint8)
    lines[rows] = 255
    height = round(1000 / shrink)
    small = resized(lines, (5, height))[:, 2].astype(float)
    places = (np.arange(height) + 0.5) * 1000 / height - 0.5
    for row in rows:
        near = np.abs(places - row) < 18
        assert small[near].sum() * shrink > 0.6 * 255
        assert np.average(places[near], weights=small[near]) == pytest.approx(row, abs=shrink / 2 + 0.1)
