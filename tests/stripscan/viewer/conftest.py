"""A real server on loopback, and real Chromium to use it."""

import json
import threading

import httpx
import pytest
from PIL import Image

import fhrcore
from fhrcore.simulate import simulate
from stripscan.batch.jobs import Options
from stripscan.render import Monitor, render
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.workspace import Workspace
from stripscan_cli import main

PATIENCE_MS = 60_000


@pytest.fixture(autouse=True)
def workers(request):
    """Only a test that asks for `real_workers` waits for them to start."""
    if "real_workers" not in request.fixturenames:
        request.getfixturevalue("no_workers")


@pytest.fixture
def real_workers():
    """Keeps the batch's own worker processes."""


@pytest.fixture
def signal_file(tmp_path):
    """An hour at 140 bpm, without loss."""
    path = tmp_path / "archive" / "labour.fhr"
    fhrcore.write(simulate(60, seed=3, deceleration_share=0.6, losses_per_hour=0), path)
    return path


@pytest.fixture
def command_json(monkeypatch, capsys):
    """What a command prints with --json."""

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["stripscan", *map(str, arguments), "--json"])
        with pytest.raises(SystemExit) as stop:
            main.run()
        assert stop.value.code == 0
        return json.loads(capsys.readouterr().out)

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
        """With no paths, the start page, whose studies are kept in `edits_folder`."""
        library = paths and open_library(paths, Options(), edits_folder=edits_folder, join=join)
        running.append(Served(Workspace(library, **settings) if library else Shelf(edits_folder)))
        return running[-1]

    yield start
    for served in running:
        served.stop()


@pytest.fixture
def connect(serve):
    clients = []

    def client_for(*paths, **settings):
        clients.append(httpx.Client(base_url=serve(*paths, **settings).address, trust_env=False, timeout=60))
        return clients[-1]

    yield client_for
    for client in clients:
        client.close()


@pytest.fixture
def draw_strip():
    """Saves a scan of a steady heart rate. With no caption, nothing on it tells the paper's speed."""

    def draw(path, minutes=12, baseline_bpm=140, seed=0, **monitor):
        # With a variability so plainly normal that the paper's error leaves no doubt about it.
        calm = {"variability_bpm": 14, "deceleration_share": 0, "losses_per_hour": 0}
        recording = simulate(minutes, seed=seed, baseline_bpm=baseline_bpm, **calm)
        path.parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(render(recording, dpi=130, seed=seed, monitor=Monitor(marks_per_10_cm=0, **monitor))).save(
            path, quality=90
        )
        return path

    return draw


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

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def drop(self, selector, *paths):
        """As from a file manager: the browser is handed the paths, and opens the folders itself."""
        zone = self.page.locator(f"{selector} .drop")
        zone.scroll_into_view_if_needed()
        box = zone.bounding_box()
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        session = self.page.context.new_cdp_session(self.page)
        for kind in ("dragEnter", "dragOver", "drop"):
            session.send(
                "Input.dispatchDragEvent", {"type": kind, "x": box["x"] + 20, "y": box["y"] + 10, "data": data}
            )

    def download(self, name, path):
        with self.page.expect_download() as started:
            self.link(name).click()
        started.value.save_as(path)
        return path

    def wait_until_saved(self):
        self.page.locator("#saving.saved").wait_for()


@pytest.fixture(scope="module")
def window(browser):
    """Kept open by a blank tab, since a new one is slow. Tests share no storage, as each has its own address."""
    with browser.new_context(viewport={"width": 1400, "height": 850}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.new_page()
        yield context


@pytest.fixture
def visit(window):
    """Opens tabs of one browser window. A test fails if a script does, or if the page asks another server."""
    faults = []

    def open_tab(served):
        page = window.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(served.address) or faults.append(request.url))
        page.goto(served.address)
        return Tab(page)

    yield open_tab
    for page in window.pages[1:]:
        page.close()
    assert faults == []
