import signal
import subprocess
import sys

import httpx
import pytest

import fhrcore
from fhrcore.simulate import simulate

VIEW = [sys.executable, "-m", "stripscan_cli", "view", "--no-browser"]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process there")
def test_view_prints_its_address_and_stops_quietly_on_ctrl_c(tmp_path):
    fhrcore.write(simulate(10), tmp_path / "a.fhr")
    command = [*VIEW, tmp_path / "a.fhr", "--method", "maeda", "--method", "lu", "--guideline", "nichd"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            library = httpx.get(f"{process.stdout.readline().strip()}api/library", trust_env=False, timeout=60).json()
        finally:
            process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 0
    assert (library["first_methods"], library["guideline"]) == (["maeda", "lu"], "nichd")


@pytest.mark.parametrize(
    ("line", "status", "words"), [("absent.jpg", 3, "absent.jpg: no such file"), ("--port 70000", 2, "port 70000")]
)
def test_view_refuses_in_one_line(command, line, status, words):
    found, out, err = command(f"view --no-browser {line}")
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert words in err


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl+C cannot be sent to one process there")
def test_view_with_no_input_opens_the_start_page(tmp_path):
    with subprocess.Popen([*VIEW, "-o", tmp_path / "studies"], stdout=subprocess.PIPE, text=True) as process:
        try:
            with httpx.Client(base_url=process.stdout.readline().strip(), trust_env=False, timeout=60) as client:
                page = client.get("").text
                client.post("api/studies", json={"name": "Audit"})
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    assert "Start a study" in page
    assert (tmp_path / "studies" / "Audit" / "study.json").is_file()
