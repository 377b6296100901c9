from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from fhrcore import Recording
from stripscan.report import overlay
from stripscan.scan import Axis, Calibration, Scan, ScanWarning, Strip, TimeAxis


@pytest.fixture
def scan():
    """A level red trace on paper with a red grid, of which the second half was not read."""
    paper = np.full((700, 600, 3), 255, np.uint8)
    paper[::20] = paper[:, ::20] = (240, 110, 120)
    paper[347:354] = overlay.FHR
    lines = np.arange(20.0, 600, 20)
    strip = Strip(paper, 0, TimeAxis(0, 600, 0, 600), Axis(670, 30, 50, 210), None, lines, lines)
    recording = Recording(np.repeat([130, np.nan], 1200))
    return Scan(recording, Calibration((50, 210), "given", 1, "given"), (), np.ones(2400), (strip,), 130, 6)


def test_the_line_stands_out_from_a_red_trace(scan):
    drawn = overlay.draw_overlay(scan)[-700 - overlay.RULER_PX :, overlay.GUTTER_PX :].astype(int)
    redness = drawn[350, :, 0] - drawn[350, :, 1]
    assert np.median(redness[:300]) > 150
    assert np.median(redness[300:600]) < 30


@pytest.mark.parametrize(("code", "shaded"), [("trace_uncertain", [True, False]), ("toco_uncertain", [False, True])])
def test_a_doubt_shades_the_panel_that_it_is_about(code, shaded, scan):
    doubted = replace(scan, warnings=(ScanWarning(code, "In doubt.", spans_s=((100, 200),)),))
    drawn = overlay.draw_overlay(doubted)[-700 - overlay.RULER_PX :, overlay.GUTTER_PX :]
    assert (drawn[[110, 690], 150, 2] < 220).tolist() == shaded


def test_a_very_tall_overlay_is_a_whole_jpeg(scan, tmp_path, monkeypatch):
    monkeypatch.setattr(overlay, "MIN_WIDTH_PX", 0)
    overlay.write_overlay(replace(scan, strips=scan.strips * 92), tmp_path / "tall.jpg")
    with Image.open(tmp_path / "tall.jpg") as written:
        assert 50_000 < written.height < 65_500
