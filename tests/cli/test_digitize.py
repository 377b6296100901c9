import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import fhrcore
from benchmarks.strip_errors import compare


@pytest.fixture
def here(tmp_path, monkeypatch, fixtures):
    monkeypatch.chdir(tmp_path)
    shutil.copy(fixtures / "strip.jpg", "strip.jpg")
    return tmp_path


def test_the_signal_the_overlay_and_the_json(here, command, fixtures):
    status, out, err = command("digitize strip.jpg -o out/strip.fhr --overlay out/strip.png --json")
    assert (status, err) == (0, "")
    scan = json.loads(out)["scan"]
    assert (scan["quality"], scan["calibration"]["bpm_range"]) == ("good", [50, 210])
    read = fhrcore.read("out/strip.fhr")
    assert compare(fhrcore.read(fixtures / "strip.fhr"), read, 1).flawless
    np.testing.assert_array_equal(read.quality > 0, ~np.isnan(read.fhr1))
    assert Image.open("out/strip.png").width > 2000


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("absent.png -o a.fhr", 3, "no such file"),
        ("empty.png -o a.fhr", 3, "is empty"),
        ("words.png -o a.fhr", 3, "not a picture"),
        ("half.jpg -o a.fhr", 3, "cut short"),
        ("blank.png -o a.fhr", 3, "no CTG grid"),
        (". -o a.fhr", 3, "stripscan batch"),
        ("strip.jpg -o a.fhr --overlay ./strip.jpg", 2, "would be overwritten"),
        ("absent.png -o a.txt", 2, "end the name in"),
        ("absent.png -o a.fhr --overlay a.svg", 2, ".png or .jpg"),
        ("strip.jpg -o a.fhr --speed 30", 2, "in cm/min"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(line, status, words, here, command):
    (here / "empty.png").touch()
    (here / "words.png").write_text("CTG of 3 March")
    (here / "half.jpg").write_bytes((here / "strip.jpg").read_bytes()[:50_000])
    Image.new("RGB", (600, 400), "white").save("blank.png")
    before = {path: path.read_bytes() for path in here.iterdir()}
    found, out, err = command(f"digitize {line}")
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert words in err
    assert {path: path.read_bytes() for path in here.iterdir()} == before


def test_help_loads_no_numerical_library():
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "stripscan_cli", "--help"], capture_output=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.decode().splitlines()}
    assert b"digitize" in run.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "cv2", "PIL", "matplotlib", "onnxruntime"}
