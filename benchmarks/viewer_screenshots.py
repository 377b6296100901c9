"""Take the pictures of docs/viewer.md and docs/study.md, from simulated recordings.

Needs Chromium on PATH or in STRIPSCAN_BROWSER.
"""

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
from fhrcore.formats.tables import write_table
from fhrcore.simulate import simulate
from stripscan.batch.results import Options
from stripscan.render import Condition, Monitor, render
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.workspace import Workspace

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
OFFLINE_FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
SETTLE_MS = 1000
WINDOW_PX = (1180, 680)
NARROW_WINDOW_PX = (880, 900)
MEASURED_PX = ((306, 266), (872, 261))
ERASED_PX = ((420, 250), (500, 250))
# The baseline of each case, and the share of its contractions that bring a deceleration.
CASES = [(138, 0.1), (128, 0), (168, 0.2), (144, 0.9), (134, 0), (150, 0.1), (122, 0), (104, 0.2)]


@contextmanager
def viewing(browser: Browser, opened: Workspace | Shelf) -> Iterator[Page]:
    viewer = Viewer(opened)
    thread = threading.Thread(target=viewer.run)
    thread.start()
    try:
        with browser.new_page() as page:
            resize(page, WINDOW_PX)
            page.set_default_timeout(150_000)
            page.goto(viewer.address)
            yield page
    finally:
        viewer.stop()
        thread.join()


def resize(page: Page, size_px: tuple[int, int]) -> None:
    page.set_viewport_size({"width": size_px[0], "height": size_px[1]})


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).click()


def photograph(page: Page, name: str, down_to: str | None = None) -> None:
    """`down_to` is the last element to be in it, since a page's footer names a folder of this computer."""
    page.wait_for_timeout(SETTLE_MS)
    page.locator("#busy").wait_for(state="hidden")
    page.wait_for_timeout(SETTLE_MS)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    if box := down_to and page.locator(down_to).first.bounding_box():
        picture = picture.crop((0, 0, picture.width, round(box["y"] + box["height"]) + 10))
    if name.endswith(".png"):
        picture = picture.quantize(method=Image.Quantize.MAXCOVERAGE)
    picture.save(IMAGES / name, optimize=True, quality=70)


def show_signal(browser: Browser, folder: Path) -> None:
    recording = simulate(180, seed=7, deceleration_share=0.4)
    fhrcore.write(replace(recording, start_time=datetime(2021, 3, 14, 9, 30)), folder / "labour.fhr")
    with viewing(browser, Workspace(open_library([folder / "labour.fhr"], Options()))) as page:
        page.locator(".reasons button").first.click()
        page.mouse.move(620, 300)
        photograph(page, "viewer-read.png")

        press(page, "Annotate")
        page.get_by_label("Start from").select_option("wmfb")
        page.locator(".timed li").first.wait_for()
        page.mouse.move(620, 300)
        photograph(page, "viewer-annotate.png")

        press(page, "Read")
        for source in (":annotation", "taylor"):
            page.get_by_label("Add a pane").select_option(source)
        page.locator("[data-source=taylor] .indices").wait_for()
        photograph(page, "viewer-compare.png")


def draw_cases(archive: Path) -> None:
    """The first two do not say how fast their paper ran, and the last is worn."""
    archive.mkdir()
    for number, (baseline_bpm, deceleration_share) in enumerate(CASES, 1):
        recording = simulate(24, seed=number, baseline_bpm=baseline_bpm, deceleration_share=deceleration_share)
        monitor = Monitor(caption="", marks_per_10_cm=0) if number <= 2 else Monitor()
        condition: Condition = "aged" if number == len(CASES) else "flatbed"
        picture = render(recording, dpi=150, seed=number, monitor=monitor, condition=condition)
        Image.fromarray(picture).save(archive / f"case-{number:02}.jpg", quality=90)


def show_study(browser: Browser, folder: Path) -> None:
    draw_cases(archive := folder / "scans")
    with viewing(browser, Shelf(folder / "studies")) as page:
        resize(page, NARROW_WINDOW_PX)
        page.get_by_label("Name of the study").fill("Labour ward audit")
        photograph(page, "study-start.png", down_to=".card")
        page.locator("input[type=file]").first.set_input_files(sorted(archive.iterdir()))
        page.get_by_role("link", name="Start the review").wait_for()
        photograph(page, "study-steps.png", down_to="#results")
        resize(page, WINDOW_PX)
        show_review(page)
        press(page, "Open the overview")
        photograph(page, "study-overview.png")
        page.go_back()
        show_blind_reading(page)
        show_agreement(page, folder / "reads.csv")


def show_review(page: Page) -> None:
    press(page, "Start the review")
    page.locator("#question[data-kind=speed]").wait_for()
    photograph(page, "study-question.png")
    press(page, "Measure between two points…")
    page.locator("#page[style*=width]").wait_for()
    for place in MEASURED_PX:
        page.mouse.click(*place)
    page.keyboard.type("20")
    photograph(page, "viewer-measure.jpg")
    press(page, "Cancel")
    page.get_by_label("other waiting").check()
    press(page, "1 cm/min")
    page.locator("#question[data-kind=speed]").wait_for(state="hidden")

    page.get_by_role("button", name=f"case-{len(CASES):02}.jpg").click()
    press(page, "Check scan")
    page.keyboard.press("e")
    for place in ERASED_PX:
        page.mouse.click(*place)
    page.mouse.move(0, 0)
    photograph(page, "viewer-scan.jpg")
    page.keyboard.press("Control+z")
    page.locator("#saving.saved").wait_for()
    page.get_by_role("link", name="Back to the study").click()


def show_blind_reading(page: Page) -> None:
    press(page, "Read blind")
    page.get_by_label("Your name").fill("Reader A")
    press(page, "Start reading")
    page.locator("#read[aria-busy=false]").wait_for()
    page.keyboard.type("105s")
    photograph(page, "study-blind.jpg")
    press(page, "Leave")


def show_agreement(page: Page, table: Path) -> None:
    """The reads are made up, from what was simulated."""
    rows = [
        (f"case-{number:02}.jpg", 5 * round(bpm / 5), "N" if 110 <= bpm <= 160 and share < 0.5 else "S")
        for number, (bpm, share) in enumerate(CASES, 1)
    ]
    write_table(table, ["file", "baseline", "category"], rows)
    page.locator("#drop-reads input").set_input_files(table)
    press(page, "Make the report")
    press(page, "Open the agreement report")
    photograph(page, "study-agreement.png")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    chromium = shutil.which(os.environ.get("STRIPSCAN_BROWSER", "chromium"))
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE_FLAGS)
        show_signal(browser, Path(folder))
        show_study(browser, Path(folder))


if __name__ == "__main__":
    main()
