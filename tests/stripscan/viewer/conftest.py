"""A real server on loopback, and real Chromium to use it."""

import json
import os
import shutil
import subprocess
import sys
import threading

import pytest

import fhrcore
from fhrcore.simulate import simulate
from stripscan.batch.results import Options
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.workspace import Workspace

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


@pytest.fixture
def signal_file(tmp_path):
    """An hour at 140 bpm, without loss."""
    path = tmp_path / "archive" / "labour.fhr"
    fhrcore.write(simulate(60, seed=3, deceleration_share=0.6, losses_per_hour=0), path)
    return path


@pytest.fixture
def command_json():
    """What a command prints with --json, in a process of its own."""

    def run(*arguments):
        command = [sys.executable, "-m", "stripscan_cli", *arguments, "--json"]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)

    return run


class Served:
    def __init__(self, workspace):
        self.viewer = Viewer(workspace)
        self.address = self.viewer.address
        self.thread = threading.Thread(target=self.viewer.run)
        self.thread.start()

    def stop(self):
        self.viewer.stop()
        self.thread.join()


@pytest.fixture
def serve():
    running = []

    def start(*paths, edits_folder=None, join=False, **settings):
        running.append(
            Served(Workspace(open_library(paths, Options(), edits_folder=edits_folder, join=join), **settings))
        )
        return running[-1]

    yield start
    for served in running:
        served.stop()


# Not for the session: Playwright keeps an event loop running in this thread, which other tests must not meet.
@pytest.fixture(scope="module")
def browser():
    names = [os.environ["STRIPSCAN_BROWSER"]] if os.environ.get("STRIPSCAN_BROWSER") else BROWSER_NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("STRIPSCAN_REQUIRE_BROWSER") else pytest.skip
        give_up("the viewer's browser tests need Chromium: put it on PATH, or name it in STRIPSCAN_BROWSER")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE_FLAGS)


class Tab:
    """The page, with the mouse worked in the units of the trace."""

    def __init__(self, page):
        self.page = page

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def pane(self, source):
        return self.page.locator(f'[data-source="{source}"]')

    def place(self, source, time_s, bpm):
        """Where the page says that a time and a rate are, by asking what two heights mean."""
        box = self.pane(source).locator("canvas").bounding_box()
        self.page.mouse.move(box["x"] + 60, box["y"] + 5)
        x, top, lower = self.page.evaluate(
            """async (time_s) => {
                const { view, xOf } = await import("./js/viewport.js");
                const bpm = (y) => {
                    const point = view.pointer.pane.pointAt({ x: xOf(time_s), y });
                    return point.value ?? point.valueOn("fhr");
                };
                return [xOf(time_s), bpm(0), bpm(100)];
            }""",
            time_s,
        )
        return box["x"] + x, box["y"] + 100 * (bpm - top) / (lower - top)

    def point(self, source, time_s, bpm=140):
        self.page.mouse.move(*self.place(source, time_s, bpm))

    def click(self, source, time_s, bpm=140, button="left"):
        self.page.mouse.click(*self.place(source, time_s, bpm), button=button)

    def drag(self, source, *points):
        first, *others = [self.place(source, *point) for point in points]
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for place in others:
            self.page.mouse.move(*place, steps=3)
        self.page.mouse.up()

    def wait_until_saved(self):
        self.page.locator("#saving.saved").wait_for()


@pytest.fixture
def visit(browser):
    """Opens tabs of one browser window. A test fails if a script does, or if the page asks another server."""
    context = browser.new_context(viewport={"width": 1400, "height": 850})
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def open_tab(served):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(served.address) or faults.append(request.url))
        page.goto(served.address)
        return Tab(page)

    yield open_tab
    context.close()
    assert faults == []
