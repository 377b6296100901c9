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
NO_ATTEMPT = {"to_the_outside": 0, "datagrams": 0, "local_connections": 0}
FONT_CACHES = ("matplotlib", "fontconfig")


def enter_closed_room(folder, *action):
    try:
        subprocess.run([*UNSHARE, "mount", "-t", "tmpfs", "none", "/run"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system gives no network namespaces, so that nothing leaves the computer is not checked")
    for name in ("home", "temporary", "work"):
        (folder / name).mkdir()
    return subprocess.Popen(
        [*UNSHARE, sys.executable, Path(__file__).with_name("closed_room.py"), *action],
        env=ONLY_THIS_TREE | {"HOME": str(folder / "home"), "TMPDIR": str(folder / "temporary")},
        cwd=folder / "work",
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def left_behind(folder):
    files = [path for name in ("home", "temporary") for path in (folder / name).rglob("*") if path.is_file()]
    return [path for path in files if path.parent.name not in FONT_CACHES]


@pytest.fixture(scope="session")
def product_in_use(fixtures, tmp_path_factory):
    """An uploader may wait before it starts. So the viewer idles on while the other tests run, and is checked again."""
    folder = tmp_path_factory.mktemp("room")
    scan = shutil.copy(fixtures / "formats" / "study-1" / "archive" / "2019" / "traced.jpg", folder)
    with enter_closed_room(folder, "use", scan) as room:
        yield folder, json.loads(room.stdout.readline())
        assert json.loads(room.communicate()[0]) == NO_ATTEMPT
    assert left_behind(folder) == []


def test_reading_and_viewing_a_scan_tries_no_network_and_leaves_no_telemetry(product_in_use):
    folder, attempts = product_in_use
    assert attempts == NO_ATTEMPT
    assert left_behind(folder) == []
    assert {path.name for path in (folder / "work").iterdir()} == {"report.pdf", "results"}


def test_the_room_notices_each_kind_of_attempt(tmp_path):
    with enter_closed_room(tmp_path, "attempt") as room:
        unrouted, connected, looked_up = map(json.loads, room.stdout)
    assert unrouted["to_the_outside"] > 0
    assert connected["local_connections"] > unrouted["local_connections"]
    assert looked_up["datagrams"] > connected["datagrams"]


def test_a_worker_has_telemetry_off_whatever_its_parent_has(monkeypatch):
    """A cluster starts its workers in the same way, from the environment of each machine."""
    monkeypatch.setenv(SWITCH, "0")
    with local_pool(1, timeout_s=60) as pool:
        assert dict(pool.run(os.getenv, [SWITCH])) == {SWITCH: "1"}


@pytest.mark.parametrize("package", ["stripscan", "training"])
def test_importing_a_package_turns_telemetry_off(package):
    script = f"import os, {package}; print(os.environ[{SWITCH!r}])"
    assert subprocess.check_output([sys.executable, "-c", script], env=ONLY_THIS_TREE, text=True).strip() == "1"
