"""Take the pictures of docs/viewer.md, from simulated recordings. Needs Chromium on PATH or in STRIPSCAN_BROWSER."""

import io
import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

import fhrcore
from fhrcore.simulate import simulate
from stripscan.batch.results import Options
from stripscan.batch.run import run_batch
from stripscan.render import Monitor, render
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.workspace import Workspace

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
OFFLINE_FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
SETTLE_MS = 1000
PHOTO_CORNERS_PX = ((351, 197), (1093, 196), (1088, 489), (386, 490))


@contextmanager
def viewing(browser: Browser, path: Path) -> Iterator[Page]:
    viewer = Viewer(Workspace(open_library([path], Options())))
    thread = threading.Thread(target=viewer.run)
    thread.start()
    try:
        with browser.new_page(viewport={"width": 1440, "height": 860}) as page:
            page.set_default_timeout(120_000)
            page.goto(viewer.address)
            page.locator(".verdict").wait_for()
            yield page
    finally:
        viewer.stop()
        thread.join()


def photograph(page: Page, name: str) -> None:
    page.wait_for_timeout(SETTLE_MS)
    page.locator("#busy").wait_for(state="hidden")
    page.wait_for_timeout(SETTLE_MS)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    if name.endswith(".png"):
        picture = picture.quantize(method=Image.Quantize.MAXCOVERAGE)
    picture.save(IMAGES / name, optimize=True, quality=80)


def drag(page: Page, *places: tuple[int, int]) -> None:
    page.mouse.move(*places[0])
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*place, steps=4)
    page.mouse.up()


def show_signal(browser: Browser, folder: Path) -> None:
    recording = simulate(180, seed=7, deceleration_share=0.4)
    fhrcore.write(replace(recording, start_time=datetime(2021, 3, 14, 9, 30)), folder / "labour.fhr")
    with viewing(browser, folder / "labour.fhr") as page:
        page.locator(".reasons button").first.click()
        page.mouse.move(620, 300)
        photograph(page, "viewer-read.png")

        page.get_by_role("button", name="Annotate").click()
        page.get_by_label("Start from").select_option("wmfb")
        page.locator(".timed li").first.wait_for()
        page.mouse.move(620, 300)
        photograph(page, "viewer-annotate.png")

        page.get_by_role("button", name="Read", exact=True).click()
        for source in (":annotation", "taylor"):
            page.get_by_label("Add a pane").select_option(source)
        page.locator("[data-source=taylor] .indices").wait_for()
        photograph(page, "viewer-compare.png")


def show_scans(browser: Browser, folder: Path) -> None:
    archive = folder / "archive"
    archive.mkdir()
    unlabelled = Monitor(caption="")
    pictures = {
        "case-014.jpg": render(simulate(24, seed=11), dpi=200, seed=3, condition="aged", monitor=unlabelled),
        "case-015.jpg": render(simulate(20, seed=12), dpi=150, seed=1, condition="photo", monitor=unlabelled),
        "case-016.jpg": render(simulate(20, seed=13), dpi=200),
        "case-017.jpg": render(simulate(20, seed=14), dpi=200),
    }
    for name, picture in pictures.items():
        Image.fromarray(picture).save(archive / name, quality=90)
    run_batch([archive], folder / "results", jobs=1)
    with viewing(browser, folder / "results") as page:
        page.keyboard.press("g")
        drag(page, (405, 336), (480, 334), (565, 336))
        page.keyboard.press("e")
        drag(page, (275, 250), (385, 250))
        page.mouse.move(790, 300)
        photograph(page, "viewer-scan.jpg")

        page.get_by_role("button", name="case-015.jpg").click()
        page.get_by_role("button", name="corners").click()
        page.wait_for_timeout(2 * SETTLE_MS)
        for corner in PHOTO_CORNERS_PX:
            page.mouse.click(*corner)
        page.get_by_label("Minutes across").fill("20")
        page.mouse.down()
        page.mouse.move(*PHOTO_CORNERS_PX[-1])
        photograph(page, "viewer-corners.jpg")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    chromium = shutil.which(os.environ.get("STRIPSCAN_BROWSER", "chromium"))
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE_FLAGS)
        show_signal(browser, Path(folder))
        show_scans(browser, Path(folder))


if __name__ == "__main__":
    main()
