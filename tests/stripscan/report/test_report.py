import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PIL import Image

from fhrcore.errors import UsageError
from fhrcore.recording import Recording
from fhrcore.simulate import simulate
from stripscan.reading import Source, interpret
from stripscan.report import write_report
from stripscan.report.fonts import drawable
from stripscan.report.rows import rows_of


def reading_of(recording, name="ctg.fhr", **options):
    return interpret(Source(recording, paths=(Path(name),)), method="cazares", **options)


@pytest.fixture(scope="module")
def reading():
    return reading_of(simulate(12, deceleration_share=1), "<b>$x^$ 胎児\udcff.fhr")


def test_the_page_holds_the_reasons_and_loads_nothing(reading, tmp_path):
    write_report(reading, tmp_path / "report.HTML")
    page = (tmp_path / "report.HTML").read_text(encoding="utf-8")
    assert reading.classification.overall.reasons[0] in page
    assert {source[:11] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:image/"}
    assert "<b>" not in page
    assert "&lt;b&gt;$x^$ 胎児" in page


def test_the_pdf_is_a4_with_text_that_can_be_searched(reading, tmp_path):
    write_report(reading, tmp_path / "report.pdf")
    page = pypdfium2.PdfDocument(tmp_path / "report.pdf")[0]
    assert np.array(page.get_size()) * 25.4 / 72 == pytest.approx([210, 297])
    text = page.get_textpage().get_text_range()
    assert "FIGO 2015: suspicious" in text
    assert "$x^$" in text
    assert "is a simple check on the baseline" in text


def test_the_trace_is_drawn_true_to_scale(tmp_path):
    """A step of 40 bpm for 4 minutes is 20 mm high and 40 mm long."""
    time_min = np.arange(2400) / 240
    write_report(reading_of(Recording(np.where(abs(time_min - 5) < 2, 100.0, 140.0))), tmp_path / "report.png")
    picture = Image.open(tmp_path / "report.png")
    px_per_mm = picture.info["dpi"][0] / 25.4
    pixels = np.asarray(picture).astype(int)
    inked = (pixels[..., 0] < 130) & (pixels[..., 1] < 140)
    longest = np.array(
        [np.diff(np.flatnonzero(np.diff(row, prepend=False, append=False)))[::2].max(initial=0) for row in inked]
    )
    lines = np.flatnonzero(longest > 25 * px_per_mm)
    assert (lines[-1] - lines[0]) / px_per_mm == pytest.approx(20, abs=0.5)
    assert longest[lines[-1]] / px_per_mm == pytest.approx(40, abs=0.5)


@pytest.mark.parametrize(
    ("minutes", "expected"), [(30, [30]), (30.02, [30]), (40, [20, 20]), (61, [31, 30]), (1.5, [1.5])]
)
def test_rows_are_even_and_leave_no_sliver(minutes, expected):
    rows = rows_of(reading_of(simulate(minutes, losses_per_hour=0)), 320)
    assert [row.span.duration_s / 60 for row in rows] == expected


def test_a_window_without_signal_can_be_drawn(tmp_path):
    recording = simulate(60)
    lost = replace(recording, fhr1=np.where(np.arange(len(recording)) < 2400, recording.fhr1, np.nan), toco=None)
    write_report(reading_of(lost, window=(660, 3600)), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "100% of the heart rate is lost" in page
    assert "Timeline" in page


def test_days_are_too_long_for_one_picture(tmp_path):
    with pytest.raises(UsageError, match="--start"):
        write_report(reading_of(Recording(np.full(40 * 14400, 140.0))), tmp_path / "report.png")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("minutes", [12, 50])
def test_the_first_page_of_the_pdf_shows_the_trace(tmp_path, minutes):
    write_report(reading_of(simulate(minutes, deceleration_share=1)), tmp_path / "report.pdf")
    pixels = (
        pypdfium2.PdfDocument(tmp_path / "report.pdf")[0].render(scale=2, rev_byteorder=True).to_numpy().astype(int)
    )
    baseline = (pixels[..., 2] - pixels[..., 0] > 100).any(axis=0)
    assert baseline.mean() > 0.5


def test_a_name_in_another_script_is_drawn_or_spelt_out(tmp_path, recwarn):
    assert drawable("Ωμέγα Жанна") == ("Ωμέγα Жанна", ["DejaVu Sans"])
    shown, families = drawable("胎\U0010fffd")
    assert shown == ("胎<10FFFD>" if len(families) > 1 else "<80CE><10FFFD>")
    write_report(reading_of(simulate(11), "胎児 태아 भ्रूण.fhr"), tmp_path / "report.pdf")
    assert not [each for each in recwarn if "Glyph" in str(each.message)]


@pytest.mark.parametrize(("bpm", "scale"), [(140, (50, 210)), (45, (30, 240)), (260, (30, 270))])
def test_the_scale_holds_the_whole_trace(bpm, scale):
    [row] = rows_of(reading_of(simulate(11, baseline_bpm=bpm, deceleration_share=0, accelerations_per_hour=0)), 320)
    assert row.bpm_range == scale
