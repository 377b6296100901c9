"""Scans are patient records: nothing may try the network, or keep telemetry to send later."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stripscan.batch.workers import local_pool

ROOT = Path(__file__).parents[2]
UNSHARE = [shutil.which("unshare") or "unshare", "--map-root-user", "--net", "--mount"]
SWITCH = "ORT_DISABLE_TELEMETRY"
ONLY_THIS_TREE = {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "cli")])}


@pytest.fixture
def in_closed_room(tmp_path):
    try:
        subprocess.run([*UNSHARE, "mount", "-t", "tmpfs", "none", "/run"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system gives no network namespaces, so that nothing leaves the computer is not checked")
    for name in ("home", "temporary", "work"):
        (tmp_path / name).mkdir()
    environment = ONLY_THIS_TREE | {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "temporary")}

    def run(*action):
        command = [*UNSHARE, sys.executable, Path(__file__).with_name("closed_room.py"), *action]
        done = subprocess.run(command, env=environment, cwd=tmp_path / "work", capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_reading_and_viewing_a_scan_tries_no_network_and_leaves_no_telemetry(in_closed_room, fixtures, tmp_path):
    scan = shutil.copy(fixtures / "strip.jpg", tmp_path)
    assert in_closed_room("use", scan) == {"to_the_outside": 0, "datagrams": 0, "local_connections": 0}
    left = [path for name in ("home", "temporary") for path in (tmp_path / name).rglob("*") if path.is_file()]
    font_caches = ("matplotlib", "fontconfig")
    assert [path for path in left if path.parent.name not in font_caches] == []
    assert {path.name for path in (tmp_path / "work").iterdir()} == {"report.pdf", "results"}


# The name and the outside address are reserved for documentation, and belong to nobody.
@pytest.mark.parametrize("action", ["look-up stripscan.invalid", "connect 192.0.2.1", "connect 127.0.0.1"])
def test_the_room_notices_an_attempt(in_closed_room, action):
    assert any(in_closed_room(*action.split()).values())


def test_a_worker_has_telemetry_off_whatever_its_parent_has(monkeypatch):
    """A cluster starts its workers in the same way, from the environment of each machine."""
    monkeypatch.setenv(SWITCH, "0")
    with local_pool(1, timeout_s=60) as pool:
        assert dict(pool.run(os.getenv, [SWITCH])) == {SWITCH: "1"}


@pytest.mark.parametrize("package", ["stripscan", "training"])
def test_importing_a_package_turns_telemetry_off(package):
    script = f"import os, {package}; print(os.environ[{SWITCH!r}])"
    assert subprocess.check_output([sys.executable, "-c", script], env=ONLY_THIS_TREE, text=True).strip() == "1"
