"""What holds of a dangerous signal holds of its scan."""

import pytest
from PIL import Image

from stripscan.reading import interpret, read_input
from stripscan.render import Paper, render
from tests.falls import Fall, turned_normal

WIDE_PAPER = Paper(bpm_range=(30, 240), fhr_mm=70, line_bpm=10, number_bpm=30)


@pytest.fixture
def through_paper(tmp_path):
    def read(recording):
        path = tmp_path / "strip.jpg"
        Image.fromarray(render(recording, speed_cm_min=1, dpi=150, paper=WIDE_PAPER)).save(path, quality=90)
        return interpret(read_input(path, speed_cm_min=1))

    return read


@pytest.mark.parametrize("seed", [1, 7])
def test_a_deeper_longer_or_partly_lost_fall_never_becomes_normal(through_paper, seed):
    turned, abnormal = turned_normal(Fall.drawn(seed, minutes=20), through_paper)
    assert (turned, abnormal >= 3) == ([], True)


@pytest.mark.parametrize("bpm", [38, 232])
def test_rates_at_the_edges_of_the_paper_are_read(through_paper, bpm):
    fall = Fall(0, minutes=20, baseline_bpm=140, starts_s=(240,), length_s=780, ramp_s=15, bpm=bpm, with_toco=True)
    reading = through_paper(fall.recording)
    assert reading.analysis.signal.fhr[1400:3800] == pytest.approx(bpm, abs=8)
    assert reading.classification.category == ("pathological" if bpm < 100 else "suspicious")
