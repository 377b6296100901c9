import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from playwright.sync_api import expect

import fhrcore
from fhrcore import annotation
from fhrcore.annotation import Annotation
from fhrcore.recording import Recording
from fhrcore.simulate import simulate


def ink_bpm(tab, source, x_px):
    """The heart rate at which a column of the canvas is darkest, on paper of 50 to 210 bpm."""
    return (
        tab.pane(source)
        .locator("canvas")
        .evaluate(
            """async (canvas, x) => {
            await new Promise(requestAnimationFrame);
            const { data } = canvas.getContext("2d").getImageData(x, 0, 1, canvas.height);
            const light = Array.from({ length: canvas.height }, (_, y) => data[4 * y + 1] + data[4 * y + 2]);
            return 210 - (160 * light.indexOf(Math.min(...light))) / canvas.height;
        }""",
            x_px,
        )
    )


def test_the_trace_is_drawn_true_to_scale_and_scrolls_through_hours(tmp_path, serve, visit):
    rate = np.repeat([120.0, 180.0, 130.0, 95.0], np.array([2, 2, 176, 60]) * 240)
    fhrcore.write(Recording(rate, start_time=datetime(2020, 3, 1, 23, 0)), tmp_path / "steps.fhr")
    tab = visit(serve(tmp_path / "steps.fhr", methods=["maeda"]))
    tab.button("Annotate").click()
    box = tab.pane(":annotation").locator("canvas").bounding_box()
    three_cm = 40 + 3 * box["height"] / 8
    readout = tab.page.locator("#readout")

    assert ink_bpm(tab, ":annotation", three_cm) == pytest.approx(180, abs=1)
    tab.page.get_by_label("Width of a minute").select_option("3")
    assert ink_bpm(tab, ":annotation", three_cm) == pytest.approx(120, abs=1)
    tab.page.mouse.move(box["x"] + three_cm + 3, box["y"] + 50)
    expect(readout).to_contain_text("23:01:0")
    expect(readout).to_contain_text("FHR120 bpm")

    tab.page.keyboard.press("End")
    expect(readout).to_contain_text("02:5")
    expect(readout).to_contain_text("FHR95 bpm")
    tab.page.mouse.wheel(0, -100_000)
    expect(readout).to_contain_text("23:01:0")
    tab.page.locator("#overview").click()
    tab.page.mouse.move(box["x"] + three_cm, box["y"] + 50)
    expect(readout).to_contain_text("FHR130 bpm")


def test_the_category_is_that_of_analyze_and_a_reason_leads_to_its_place(tmp_path, serve, visit):
    recording = simulate(90, seed=1, deceleration_share=0, losses_per_hour=0)
    recording.fhr1[60 * 240 : 67 * 240] -= 60
    fhrcore.write(recording, tmp_path / "late.fhr")
    told = fhrcore.analyze(recording).to_dict()["classification"]
    assert told["figo"]["category"] == "pathological"

    tab = visit(serve(tmp_path / "late.fhr"))
    expect(tab.page.locator(".verdict")).to_contain_text("Pathological")
    tab.page.get_by_role("button", name=told["figo"]["reasons"][0]).click()
    tab.page.locator(".pane canvas").first.hover()
    expect(tab.page.locator("#readout")).to_contain_text("Prolonged deceleration")
    tab.page.get_by_label("Guideline").select_option("nichd")
    expect(tab.page.locator(".verdict strong")).to_have_text(f"Category {told['nichd']['category']}")


def test_methods_stack_with_their_indices_against_a_reference(signal_file, tmp_path, serve, visit):
    steady = fhrcore.analyze(fhrcore.read(signal_file), "row-histogram")
    level = float(steady.baseline[0])
    expert = Annotation(((0, level + 4),), decelerations=steady.decelerations, recording="labour.fhr")
    annotation.save(expert, tmp_path / "expert.json")

    tab = visit(serve(signal_file, methods=["maeda"], reference=tmp_path / "expert.json"))
    expect(tab.pane(":reference")).to_contain_text("expert.json")
    tab.page.get_by_label("Add a pane").select_option("row-histogram")
    expect(tab.pane("row-histogram").locator("[data-index=rmsd_bpm]")).to_have_text("RMSD 4.0 bpm")
    expect(tab.pane("row-histogram").locator("[data-index=dec_f_measure]")).to_have_text("F dec 1.00")
    expect(tab.pane("maeda").locator("[data-index]")).to_have_count(6)

    tab.page.reload()
    expect(tab.page.locator(".pane h3")).to_have_text(
        ["maeda", "Expert reference", "Commonest level (row-histogram)", "TOCO"]
    )


def test_a_folder_lists_names_as_text_and_a_bad_file_costs_only_itself(signal_file, serve, visit):
    odd_name = "a &lt;b&gt; & 'Müller' #1.fhr"
    (signal_file.parent / odd_name).write_bytes(b"cut")
    tab = visit(serve(signal_file.parent))
    expect(tab.page.locator("#title h1")).to_have_text(odd_name)
    expect(tab.page.locator("#refusal")).to_contain_text("could not be read")
    tab.page.keyboard.press("j")
    expect(tab.page.locator(".verdict")).to_be_visible()
    tab.page.get_by_label("Search by name").fill("müll")
    expect(tab.page.locator("#items b")).to_have_text([odd_name])


def test_rates_beyond_the_usual_paper_are_on_the_scale_and_fit_shows_the_whole_length(tmp_path, serve, visit):
    recording = simulate(240, seed=1, deceleration_share=0, losses_per_hour=0)
    minutes = np.arange(len(recording)) / 240
    recording.fhr1[:] += np.interp(minutes, [230, 231, 237, 238], [0, -100, -100, 0])
    fhrcore.write(recording, tmp_path / "deep.fhr")
    tab = visit(serve(tmp_path / "deep.fhr", methods=["maeda"]))
    low, _ = map(float, tab.page.get_by_label("Scale shown").input_value().split(","))
    assert low <= np.percentile(recording.fhr1[232 * 240 : 236 * 240], 10) < 45

    tab.button("Fit").click()
    expect(tab.page.locator("#toolbar")).to_contain_text("Squeezed to fit")
    box = tab.pane("maeda").locator("canvas").bounding_box()
    tab.page.mouse.move(box["x"] + 40 + (box["width"] - 41) * 234 / 240, box["y"] + 20)
    expect(tab.page.locator("#readout")).to_contain_text(re.compile(r"23[34] min.*FHR[34]\d bpm"))


def test_a_doubt_about_the_reading_is_asked_and_stays_in_sight_once_accepted(tmp_path, serve, visit):
    recording = simulate(40, seed=2, deceleration_share=0, losses_per_hour=0, accelerations_per_hour=0)
    recording.fhr1[:] += np.interp(np.arange(len(recording)) / 4 % 150, [0, 15, 105, 120], [0, -60, -60, 0])
    fhrcore.write(recording, tmp_path / "doubt.fhr")
    doubt = next(each for each in fhrcore.analyze(fhrcore.read(tmp_path / "doubt.fhr")).warnings if each.needs_review)
    tab = visit(serve(tmp_path / "doubt.fhr"))
    expect(tab.page.locator("#question")).to_contain_text(doubt.message[:30], ignore_case=True)
    tab.button("Accept").click()
    expect(tab.page.locator(".warnings")).to_contain_text(doubt.message[:30], ignore_case=True)
    expect(tab.page.locator("#title")).to_contain_text("Accepted")


def test_the_mothers_rate_is_shown_as_false_signal_and_can_be_kept(tmp_path, serve, visit):
    recording = simulate(40, seed=2, deceleration_share=0, losses_per_hour=0)
    mother = simulate(40, seed=5, baseline_bpm=85, deceleration_share=0, losses_per_hour=0).fhr1
    recording.fhr1[15 * 240 : 23 * 240] = mother[15 * 240 : 23 * 240]
    recording.fhr1[[*range(15 * 240 - 12, 15 * 240), *range(23 * 240, 23 * 240 + 12)]] = np.nan
    fhrcore.write(replace(recording, mhr=mother), tmp_path / "mother.fhr")
    tab = visit(serve(tmp_path / "mother.fhr"))
    expect(tab.page.locator(".timed")).to_contain_text("not the baby’s heart rate", ignore_case=True)
    expect(tab.page.locator(".verdict")).not_to_contain_text("Pathological")
    tab.page.get_by_label("Keep it in the reading").check()
    expect(tab.page.locator(".verdict")).to_contain_text("Pathological")


def test_a_gestation_brings_the_non_stress_test(signal_file, serve, visit):
    told = fhrcore.analyze(fhrcore.read(signal_file), gestation_weeks=34).to_dict()["non_stress_test"]
    tab = visit(serve(signal_file))
    for typed, place, words in [("340", "#banners", "gestation"), ("34+0", "#panel", told["reason"])]:
        tab.page.get_by_label("Gestation").fill(typed)
        tab.page.keyboard.press("Enter")
        expect(tab.page.locator(place)).to_contain_text(words, ignore_case=True)
