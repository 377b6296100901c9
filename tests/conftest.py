import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

# Importing the package also switches off telemetry, before any test loads onnxruntime.
from stripscan.batch.workers import ONE_THREAD, Pool

# The tests run on every core already. The numerical libraries read these when they load.
os.environ.update(ONE_THREAD)

ROOT = Path(__file__).resolve().parents[1]
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def shared_data():
    """The public data sets, which are not part of the project."""
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return path


@pytest.fixture
def no_workers(monkeypatch):
    """A batch works in this process, since a worker takes longer to start than most tests do."""

    @contextmanager
    def pool(*_):
        with ThreadPoolExecutor(1) as thread:
            yield Pool(thread.submit, backlog=1)

    monkeypatch.setattr("stripscan.batch.run.local_pool", pool)


# Not for the session: Playwright keeps an event loop running in this thread, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    names = [os.environ["STRIPSCAN_BROWSER"]] if os.environ.get("STRIPSCAN_BROWSER") else BROWSER_NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("STRIPSCAN_REQUIRE_BROWSER") else pytest.skip
        give_up("the browser tests need Chromium: put it on PATH, or name it in STRIPSCAN_BROWSER")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE_FLAGS)
