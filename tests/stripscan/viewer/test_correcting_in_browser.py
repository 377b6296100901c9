import json
import shutil
from dataclasses import asdict, replace

import numpy as np
import pytest
from PIL import Image, ImageDraw
from playwright.sync_api import expect

import fhrcore
import stripscan
from fhrcore.simulate import simulate
from stripscan import corrections_file
from stripscan.render import Monitor, render
from stripscan.scan import TimeAxis

PANE = ":picture"
CALM = {"accelerations_per_hour": 0, "deceleration_share": 0, "losses_per_hour": 0, "variability_bpm": 6}


@pytest.fixture(scope="module")
def unlabelled(tmp_path_factory):
    """Twelve minutes at 140 bpm, with a lighter line at 90 for minutes 4 to 7. The speed is not printed."""
    recording = simulate(12, seed=2, **CALM)
    other = np.full(len(recording), np.nan)
    other[4 * 240 : 7 * 240] = simulate(3, seed=4, baseline_bpm=90, **CALM).fhr1
    path = tmp_path_factory.mktemp("scans") / "strip.jpg"
    picture = render(
        replace(recording, fhr2=other, separate_hearts=True), dpi=150, monitor=Monitor(caption="", marks_per_10_cm=0)
    )
    Image.fromarray(picture).save(path, quality=90)
    return path


@pytest.fixture
def scan(unlabelled, tmp_path):
    (tmp_path / "archive").mkdir()
    return shutil.copy(unlabelled, tmp_path / "archive" / "strip.jpg")


def settle(tab):
    tab.wait_until_saved()
    tab.page.locator("#busy").wait_for(state="hidden")


def rate_shown(tab, time_s):
    tab.point(PANE, time_s, 190)
    tab.page.evaluate("new Promise(requestAnimationFrame)")
    words = tab.page.locator("#readout dd").first.inner_text()
    return None if words == "no signal" else float(words.split()[0])


def test_erasing_and_guiding_change_the_signal_here_and_in_digitize(scan, serve, visit, command_json, tmp_path):
    tab = visit(serve(scan))
    expect(tab.page.locator("#title")).to_contain_text("Needs review")
    assert [rate_shown(tab, time_s) for time_s in (90, 330)] == pytest.approx([140, 140], abs=9)

    tab.page.keyboard.press("e")
    tab.drag(PANE, (60, 170), (120, 170))
    settle(tab)
    assert rate_shown(tab, 90) is None

    tab.button("Guide the trace").click()
    tab.drag(PANE, (270, 92), (330, 88), (390, 91))
    settle(tab)
    tab.page.reload()
    expect(tab.page.locator(".timed li")).to_have_count(2)
    assert [rate_shown(tab, time_s) for time_s in (330, 500)] == pytest.approx([90, 140], abs=9)

    command_json("digitize", scan, "-o", tmp_path / "out.fhr")
    rate = fhrcore.read(tmp_path / "out.fhr").fhr1
    assert np.isnan(rate[4 * 63 : 4 * 117]).all()
    assert np.nanmedian(rate[4 * 275 : 4 * 385]) == pytest.approx(90, abs=3)

    tab.click(PANE, 90, 170, button="right")
    settle(tab)
    assert rate_shown(tab, 90) == pytest.approx(140, abs=9)


def test_speed_and_scale_can_be_set_and_a_change_withdraws_acceptance(scan, serve, visit):
    tab = visit(serve(scan))
    expect(tab.page.locator("#question")).to_contain_text("How fast did the paper run?")
    tab.page.keyboard.press("Control+Enter")
    assert corrections_file.find(scan) is None
    tab.button("1 cm/min").click()
    settle(tab)
    tab.page.keyboard.press("Control+Enter")
    expect(tab.page.locator(".verdict")).to_contain_text("Accepted")
    settle(tab)

    tab.page.get_by_label("Speed, cm/min").fill("3")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_label("Bottom line").fill("30")
    expect(tab.page.locator("#title")).to_contain_text("4 min")
    tab.page.get_by_label("Top line").fill("190")
    tab.page.keyboard.press("Enter")
    settle(tab)
    assert rate_shown(tab, 30) == pytest.approx(120, abs=9)
    stored = corrections_file.find(scan)
    assert (stored.speed_cm_min, stored.bpm_range, stored.accepted) == (3, (30, 190), False)


def test_typing_goes_on_where_it_was_when_a_new_reading_arrives(scan, serve, visit):
    served = serve(scan)
    typing, other = visit(served), visit(served)
    field = typing.page.get_by_label("Bottom line")
    field.select_text()
    for speed, minutes, keys in [("3", "4 min", "32."), ("2", "6 min", "5")]:
        other.page.get_by_label("Speed, cm/min").fill(speed)
        other.page.keyboard.press("Enter")
        for tab in (other, typing):
            expect(tab.page.locator("#title")).to_contain_text(minutes)
        typing.page.keyboard.type(keys)
    assert field.input_value() == "32.5"


def test_corrections_reach_across_the_pages_of_one_recording(tmp_path, serve, visit):
    pages = [tmp_path / "1.png", tmp_path / "2.png"]
    for seed, page in enumerate(pages):
        picture = render(simulate(7, seed=seed, **CALM), dpi=120, seed=seed, monitor=Monitor(caption_every_min=2))
        Image.fromarray(picture).save(page, compress_level=1)
    tab = visit(serve(*pages, join=True))
    expect(tab.page.locator("#title")).to_contain_text("14 min")
    tab.button("Check scan").click()

    tab.page.keyboard.press("e")
    tab.click(PANE, 330, 170)
    tab.click(PANE, 510, 170)
    tab.page.keyboard.press("g")
    for time_s in (390, 410, 450):
        tab.click(PANE, time_s, 140)
    tab.page.keyboard.press("Enter")
    settle(tab)
    stored = corrections_file.find(pages)
    assert [mark.strip for mark in stored.erasures + stored.guides] == [0, 1, 0, 1]
    guided = pytest.approx(140, abs=9)
    assert [rate_shown(tab, time_s) for time_s in (360, 405, 435, 480)] == [None, guided, guided, None]


def test_a_refused_scan_is_calibrated_by_clicking_its_corners(tmp_path, serve, visit):
    # Of the grid, only the frame is left.
    left, top, right, bottom = 60, 50, 1020, 530
    rate = simulate(16, seed=5, baseline_bpm=125, **CALM).fhr1
    page = Image.new("RGB", (1100, 600), "white")
    pen = ImageDraw.Draw(page)
    pen.rectangle((left, top, right, bottom), outline="lightgreen")
    pen.line(list(zip(np.linspace(left, right, len(rate)), bottom - 3 * (rate - 50), strict=True)), "black", 2)
    page.save(tmp_path / "bare.png")

    tab = visit(serve(tmp_path / "bare.png"))
    expect(tab.page.locator("#refusal")).to_contain_text("could not be read")
    tab.button("Calibrate by hand").click()
    dialog = tab.page.get_by_role("dialog")
    expect(dialog.locator("#page")).to_have_js_property("naturalWidth", page.width)
    dialog.get_by_label("Minutes").fill("9")
    tab.button("Start again").click()
    assert dialog.get_by_label("Minutes").input_value() == ""
    box = dialog.locator("#page").bounding_box()
    for x, y in [(left, top), (right, top), (right, bottom), (left, bottom)]:
        expect(tab.button("Read the scan")).to_be_disabled()
        tab.page.mouse.click(box["x"] + box["width"] * x / page.width, box["y"] + box["height"] * y / page.height)
    for label, value in {"Bottom line": "50", "Top line": "210", "Minutes": "16"}.items():
        dialog.get_by_label(label).fill(value)
    tab.button("Read the scan").click()

    expect(tab.page.locator("#title")).to_contain_text("16 min")
    assert [rate_shown(tab, time_s) for time_s in (120, 480)] == pytest.approx(rate[[480, 1920]], abs=4)


def test_two_lines_and_two_points_give_the_scale_and_the_time(scan, serve, visit):
    found = stripscan.digitize(scan)
    low, high = found.calibration.bpm_range
    tab = visit(serve(scan))

    def click(along, bpm):
        box = tab.page.locator("#page").bounding_box()
        corners = np.reshape(found.corrections.frames[0].points, (4, 2))
        up = (bpm - low) / (high - low)
        x, y = np.array([(1 - along) * up, along * up, along * (1 - up), (1 - along) * (1 - up)]) @ corners
        tab.page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])

    tab.button("Measure between two points…").click()
    expect(tab.page.locator("#page")).not_to_have_js_property("naturalWidth", 0)
    click(0.25, 100)
    click(0.75, 100)
    tab.page.keyboard.type("2\n")
    expect(tab.page.locator("#title")).to_contain_text("4 min")

    tab.button("Measure on the page…").click()
    for bpm in (80, 180):
        click(0.5, bpm)
        tab.page.keyboard.type(str(bpm - 20))
    tab.page.keyboard.press("Enter")
    settle(tab)
    assert rate_shown(tab, 30) == pytest.approx(120, abs=9)
    assert [line.bpm for line in corrections_file.find(scan).rate_lines] == [60, 160]


def test_the_page_places_times_on_a_bent_axis_as_the_digitizer_does(signal_file, serve, visit):
    axis = TimeAxis(20, 1020, 60, 1260, bends=((420, 660), (420, 960), (720, 1060)))
    times_s, columns_px = [0, 60, 300, 800, 1000, 1200, 1300], [0, 200, 500, 900, 1100]
    found = visit(serve(signal_file)).page.evaluate(
        """async ([axis, times_s, columns_px]) => {
            const { atFraction, pxOf, valueAt } = await import("./js/strips.js");
            const times = columns_px.map((px) => valueAt(axis, px));
            return [...times_s.map((time_s) => pxOf(axis, time_s)), ...times, atFraction(axis, 0.7)];
        }""",
        json.loads(json.dumps([asdict(axis), times_s, columns_px])),
    )
    assert found == pytest.approx([*axis.px_of(times_s), *axis.value_at(columns_px), 1060])
