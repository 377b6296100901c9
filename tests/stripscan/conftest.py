"""One short strip that most tests share, and the checks that a digitized signal is the one that was drawn."""

import pytest
from PIL import Image

from benchmarks.strip_errors import compare
from fhrcore.simulate import simulate
from stripscan.render import Monitor, render


@pytest.fixture(scope="session")
def drawn():
    return simulate(14, seed=2, deceleration_share=0.5, losses_per_hour=0)


@pytest.fixture(scope="session")
def picture(drawn):
    return render(drawn, dpi=150, seed=2, monitor=Monitor(caption_every_min=5))


@pytest.fixture
def save(tmp_path):
    def to_file(pixels, name="strip.png", **options):
        image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
        image.save(tmp_path / name, **options)
        return tmp_path / name

    return to_file


@pytest.fixture
def assert_faithful():
    def check(scan, recording, speed_cm_min=1, mean_bpm=1.0, found=0.97):
        errors = compare(recording, scan.recording, speed_cm_min)
        assert errors.mean_bpm < mean_bpm
        assert abs(errors.bias_bpm) <= 0.5
        assert errors.stray < 0.01
        assert errors.found > found
        assert errors.time < 0.01

    return check


@pytest.fixture
def codes():
    return lambda scan: {warning.code for warning in scan.warnings}
