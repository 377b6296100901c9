import numpy as np
import pytest
from playwright.sync_api import expect

import fhrcore
from fhrcore import annotation
from fhrcore.formats.matlab import read_marks

PANE = ":annotation"
KEYS = {"a": "accelerations", "d": "decelerations", "u": "unreliable", "o": "overshoots", "n": "not_to_analyse"}


@pytest.fixture
def served(signal_file, serve):
    return serve(signal_file, methods=["maeda"])


@pytest.fixture
def annotating(served, visit):
    def open_tab():
        tab = visit(served)
        tab.pane("maeda").wait_for()
        tab.button("Annotate").click()
        return tab

    return open_tab


@pytest.fixture
def stored(signal_file):
    return lambda: annotation.load(f"{signal_file}.annotation.json").to_dict()


def near(pairs):
    """A pixel is over a second wide."""
    return [pytest.approx(pair, abs=1.5) for pair in pairs]


def mark(tab, key, start_s, end_s):
    for time_s in (start_s, end_s):
        tab.point(PANE, time_s)
        tab.page.keyboard.press(key)


def test_annotate_save_reload_and_evaluate(annotating, stored, signal_file, command_json):
    tab = annotating()
    for point in [(60, 138), (400, 170), (900, 142)]:
        tab.click(PANE, *point)
    tab.click(PANE, 400, 170, button="right")
    for index, key in enumerate(KEYS):
        mark(tab, key, 100 + 150 * index, 160 + 150 * index)
    tab.wait_until_saved()
    assert stored()["baseline_points"] == near([[60, 138], [900, 142]])
    for index, kind in enumerate(KEYS.values()):
        assert stored()[kind] == near([[100 + 150 * index, 160 + 150 * index]])

    tab.page.reload()
    expect(tab.page.locator("#panel")).to_contain_text("Baseline points: 2 · Marks: 5")
    tab.page.keyboard.press("Control+z")
    tab.wait_until_saved()
    assert stored()["not_to_analyse"] == []
    tab.page.keyboard.press("Control+y")
    tab.wait_until_saved()
    assert len(stored()["not_to_analyse"]) == 1

    tab.page.get_by_label("Add a pane").select_option("row-histogram")
    shown = tab.pane("row-histogram").locator("[data-index=rmsd_bpm] b").inner_text()
    reference = f"{signal_file}.annotation.json"
    told = command_json("evaluate", signal_file.parent, "--reference", reference, "--method", "row-histogram")
    assert shown == f"{told['recordings'][0]['rmsd_bpm']:.1f} bpm"


def test_points_and_marks_can_be_moved_merged_and_given_up(annotating, stored):
    tab = annotating()
    tab.click(PANE, 100, 140)
    tab.drag(PANE, (100, 140), (130, 150))
    tab.button("Deceleration").click()
    tab.drag(PANE, (400, 100), (300, 100))
    tab.drag(PANE, (380, 100), (450, 100))
    tab.page.keyboard.press("b")
    tab.drag(PANE, (450, 100), (500, 100))
    mark(tab, "u", 600, 700)
    tab.click(PANE, 650, 100, button="right")
    tab.page.keyboard.press("a")
    tab.point(PANE, 800)
    tab.page.keyboard.press("Escape")
    tab.page.get_by_label("Reader").fill("<b>KM</b>")
    tab.page.get_by_label("Reader").press("Enter")
    tab.wait_until_saved()
    assert stored()["baseline_points"] == near([[130, 150]])
    assert stored()["decelerations"] == near([[300, 500]])
    assert (stored()["unreliable"], stored()["accelerations"], stored()["reader"]) == ([], [], "<b>KM</b>")

    tab.page.locator("#title").click()
    tab.page.keyboard.press("?")
    expect(tab.page.get_by_role("dialog")).to_contain_text("Not to be analysed")


def test_start_from_a_method_export_and_undo(annotating, stored, signal_file, tmp_path):
    found = fhrcore.analyze(fhrcore.read(signal_file), "maeda")
    tab = annotating()
    tab.click(PANE, 100, 90)
    tab.page.get_by_label("Start from").select_option("maeda")
    expect(tab.page.locator(".timed li")).to_have_count(len(found.accelerations + found.decelerations))
    tab.wait_until_saved()

    tab.button("Export").click()
    with tab.page.expect_download() as download:
        tab.button("Annotation for the MATLAB toolbox (.mat)").click()
    download.value.save_as(tmp_path / "expert.mat")
    exported = read_marks(tmp_path / "expert.mat")["labour.fhr"]
    assert np.abs(exported.baseline - found.baseline).max() < 1.1
    assert [event.start for event in exported.decelerations] == pytest.approx([e.start for e in found.decelerations])

    tab.page.get_by_role("button", name="Undo").click()
    tab.wait_until_saved()
    assert (stored()["baseline_points"], stored()["decelerations"]) == (near([[100, 90]]), [])


def test_a_second_tab_and_a_closed_tab_lose_nothing(annotating, stored):
    first, second = annotating(), annotating()
    first.click(PANE, 100, 140)
    second.click(PANE, 200, 140)
    expect(first.page.locator("#panel")).to_contain_text("Baseline points: 2")
    first.page.keyboard.press("Control+z")  # its own point, and not the later one of the other tab
    first.click(PANE, 300, 140)
    first.page.close()
    expect(annotating().page.locator("#panel")).to_contain_text("Baseline points: 2")
    assert stored()["baseline_points"] == near([[200, 140], [300, 140]])


def test_a_change_that_cannot_be_saved_is_shown_and_tried_again(annotating, stored, signal_file):
    tab = annotating()
    obstacle = signal_file.with_name("labour.fhr.annotation.json")
    obstacle.mkdir()
    tab.click(PANE, 100, 140)
    tab.click(PANE, 200, 140)
    expect(tab.page.get_by_role("alert")).to_contain_text("not saved yet")
    obstacle.rmdir()
    tab.wait_until_saved()
    assert stored()["baseline_points"] == near([[100, 140], [200, 140]])


def test_a_message_does_not_move_the_paper_under_the_pointer(annotating, signal_file):
    tab = annotating()
    before = tab.place(PANE, 600, 140)
    signal_file.with_name("labour.fhr.annotation.json").mkdir()
    tab.click(PANE, 100, 140)
    expect(tab.page.get_by_role("alert")).to_contain_text("not saved yet")
    expect(tab.page.get_by_role("alert")).to_be_in_viewport(ratio=1)
    assert tab.place(PANE, 600, 140) == before


def test_a_name_typed_while_the_panel_is_redrawn_is_saved(annotating, stored):
    typing, other = annotating(), annotating()
    typing.page.get_by_label("Reader").press_sequentially("KM")
    other.click(PANE, 100, 140)
    expect(typing.page.locator("#panel")).to_contain_text("Baseline points: 1")
    typing.page.keyboard.press("Enter")
    typing.wait_until_saved()
    assert stored()["reader"] == "KM"
