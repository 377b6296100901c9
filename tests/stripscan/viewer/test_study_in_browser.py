import csv
import json
import re
from dataclasses import replace
from datetime import datetime
from zipfile import ZipFile

import pytest
from PIL import Image
from playwright.sync_api import expect

import fhrcore
from fhrcore.simulate import simulate
from stripscan import corrections_file
from stripscan.batch import blind_reads, open_results
from stripscan.batch.run import run_batch

FLAG_OR_COMMAND = re.compile(r"--[a-z]|stripscan (view|batch|agreement|share)")


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def assert_plain_words(tab):
    assert not FLAG_OR_COMMAND.search(tab.page.locator("body").inner_text())


def read_blind(tab, reader, answers):
    tab.page.get_by_label("Your name").fill(reader)
    tab.page.keyboard.press("Enter")
    for number, keys in enumerate(answers, 1):
        expect(tab.page.locator("#place")).to_have_text(f"Strip {number} of {len(answers)}")
        expect(tab.page.locator("#read")).to_have_attribute("aria-busy", "false")
        expect(tab.page.get_by_label("Baseline")).to_have_value("")
        expect(tab.page.locator("#categories [aria-pressed=true]")).to_have_count(0)
        findings, _, note = keys.partition("\t")
        tab.page.keyboard.type(findings)
        tab.page.keyboard.press("Tab")
        tab.page.keyboard.type(note)
        tab.page.keyboard.press("Enter")
    expect(tab.page.get_by_text("You have read them all")).to_be_visible()


def test_a_study_goes_from_an_empty_start_page_to_a_shared_data_set(tmp_path, draw_strip, serve, visit):
    ward, home = tmp_path / "Ward 4", tmp_path / "studies"
    draw_strip(ward / "Müller.jpg", seed=1, caption="")
    draw_strip(ward / "2019" / "Okafor.jpg", seed=2, caption="")
    Image.new("RGB", (400, 300), "white").save(ward / "blank.png")
    fhrcore.write(simulate(30, deceleration_share=0, losses_per_hour=0), ward / "Silva.fhr")
    (ward / "notes.txt").write_text("not a scan")

    served = serve(edits_folder=home)
    tab = visit(served)
    expect(tab.page.locator("#earlier")).to_be_hidden()
    tab.drop("#drop", ward)
    expect(tab.page.locator("#scans")).to_contain_text("4 recordings")
    expect(tab.page.locator("h1")).to_have_text("Ward 4")

    tab.link("Start the review").click()
    expect(tab.page.locator("#progress")).to_have_text("3 to review, of 4")
    expect(tab.page.locator("#refusal")).to_contain_text("could not be read")
    assert_plain_words(tab)
    tab.button("Mark unusable…").click()
    tab.page.keyboard.type("An empty page\n")
    expect(tab.page.locator("#question")).to_contain_text("How fast did the paper run?")
    assert_plain_words(tab)
    tab.page.get_by_label("1 other waiting scan").check()
    tab.button("1 cm/min").click()
    tab.link("On to the results").click()

    summary = {row["file"]: row for row in rows_of(tab.download("Download the table (CSV)", tmp_path / "table.csv"))}
    assert {name: (row["status"], row["speed_source"]) for name, row in summary.items()} == {
        "Ward 4/2019/Okafor.jpg": ("ok", "given"),
        "Ward 4/Müller.jpg": ("ok", "given"),
        "Ward 4/Silva.fhr": ("ok", ""),
        "Ward 4/blank.png": ("unusable", ""),
    }
    assert "An empty page" in summary["Ward 4/blank.png"]["reason"]
    tab.link("Open the overview").click()
    expect(tab.page.locator("body")).to_contain_text("Okafor.jpg")
    assert_plain_words(tab)
    tab.page.get_by_role("link", name="Back to the study").click()

    asked = []
    tab.link("Read blind").click()
    tab.page.get_by_label("Your name").wait_for()
    tab.page.on("request", lambda request: asked.append(request.url))
    read_blind(tab, "Anna", ["140n", "140n\tSecret remark", "140n"])
    tab.button("Next reader").click()
    read_blind(tab, "Ben", ["150s", "150s", "150s"])
    assert {re.split("[/?]", address.split("/api/")[1])[0] for address in asked if "/api/" in address} == {"blind"}
    tab.link("Back to the study").click()
    expect(tab.page.locator("#reads li")).to_have_text(
        [re.compile(f"{name}Has read 3 of 3") for name in ("Anna", "Ben")]
    )
    reads = rows_of(tab.download("Download the reads (CSV)", tmp_path / "reads.csv"))
    assert {(row["reader"], float(row["baseline_bpm"]), row["category"]) for row in reads} == {
        ("Anna", 140, "normal"),
        ("Ben", 150, "suspicious"),
    }

    (tmp_path / "Chen.csv").write_text("file,reader,baseline,category\nSilva.fhr,Chen,135,N\n")
    tab.drop("#drop-reads", tmp_path / "Chen.csv")
    expect(tab.page.locator("#reads")).to_contain_text("Chen.csv")
    tab.button("Make the report").click()
    tab.link("Open the agreement report").click()
    expect(tab.page.locator("body")).to_contain_text("kappa", ignore_case=True)
    assert_plain_words(tab)
    counts = json.loads((home / "Ward 4" / "results" / "agreement.json").read_text())["counts"]
    assert (counts["reads"], counts["recordings_compared"]) == (7, 3)
    tab.page.go_back()

    tab.button("Make a data set").click()
    with ZipFile(tab.download("Download the data set", tmp_path / "public.zip")) as public:
        assert sum(name.endswith(".fhr") for name in public.namelist()) == 3
        everything = b"".join(name.encode() + public.read(name) for name in public.namelist())
    assert not [
        word for word in ("Müller", "Okafor", "Silva", "Ward 4", "Anna", "Secret") if word.encode() in everything
    ]
    assert "Okafor.jpg" in tab.download("Download the key", tmp_path / "key.csv").read_text(encoding="utf-8-sig")
    with ZipFile(tab.download("Download all results (zip)", tmp_path / "all.zip")) as private:
        assert {"summary.csv", "agreement.html", "Ward 4/Müller.jpg.fhr"} <= set(private.namelist())
    assert_plain_words(tab)

    tab.page.close()
    served.stop()
    again = visit(serve(edits_folder=home.rename(tmp_path / "moved")))
    again.link("Open Ward 4").click()
    expect(again.link("Open the agreement report")).to_be_visible()
    expect(again.page.locator("#review")).to_contain_text("Nothing is waiting")
    again.link("Look through the recordings").click()
    again.page.get_by_role("button", name="Müller.jpg").click()
    expect(again.page.locator("#title")).to_contain_text("12 min")


def test_an_answer_can_be_taken_back_and_a_skipped_scan_stays_in_the_queue(tmp_path, draw_strip, serve, visit):
    for seed, name in enumerate(("a.jpg", "b.jpg")):
        draw_strip(tmp_path / "archive" / name, minutes=6, seed=seed + 1, caption="", speed_cm_min=3)
    run_batch([tmp_path / "archive"], tmp_path / "results", jobs=1)
    served = serve(tmp_path / "results")
    tab = visit(served)
    title = tab.page.locator("#title h1")

    expect(tab.page.get_by_label("1 other waiting scan")).not_to_be_checked()
    tab.page.keyboard.press("3")
    expect(title).to_have_text("b.jpg")
    tab.button("Take back").click()
    expect(title).to_have_text("a.jpg")
    assert corrections_file.load(tmp_path / "results" / "a.jpg.corrections.json").speed_cm_min is None
    tab.button("3 cm/min").click()
    expect(title).to_have_text("b.jpg")
    tab.button("Skip for now").click()
    expect(tab.page.locator("#queue-end")).to_contain_text("1 recording is still marked")
    served.stop()

    assert [row["status"] for row in rows_of(tmp_path / "results" / "summary.csv")] == ["ok", "review"]
    assert fhrcore.read(tmp_path / "results" / "a.jpg.fhr").duration_s == pytest.approx(360, abs=3)
    assert corrections_file.find(tmp_path / "archive" / "a.jpg") is None


def test_a_reader_carries_on_under_their_name_and_a_namesake_is_asked_first(signal_file, tmp_path, serve, visit):
    run_batch([signal_file], tmp_path / "results", jobs=1)
    served = serve(tmp_path / "results")
    tab = visit(served)
    tab.page.goto(f"{served.address}blind.html")
    tab.page.get_by_label("Your name").fill("AB")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator(".pane h3")).to_have_text(["Heart rate", "TOCO"])
    for keys, complaint in [("14\n", "Choose a category"), ("p\n", "baseline")]:
        tab.page.keyboard.type(keys)
        expect(tab.page.locator("#banners")).to_contain_text(complaint)
    tab.page.keyboard.type("5\n")

    tab.button("Next reader").click()
    tab.page.keyboard.type("ab\n")
    expect(tab.page.locator("#notice")).to_contain_text("Are you the same ab?")
    tab.button("Yes, carry on").click()
    tab.button("Look over my reads").click()
    expect(tab.page.get_by_label("Baseline")).to_have_value("145")
    expect(tab.page.locator("#read")).to_have_attribute("aria-busy", "false")
    tab.page.keyboard.type("x\n")
    expect(tab.page.get_by_text("You have read them all")).to_be_visible()
    [read] = blind_reads.load(open_results(tmp_path / "results"), "AB").values()
    assert (read.baseline_bpm, read.category) == (None, None)


def test_the_strips_of_a_sheet_become_recordings_of_their_own_and_can_be_joined_again(
    tmp_path, draw_strip, serve, visit
):
    rows = [
        Image.open(draw_strip(tmp_path / f"{bpm}.jpg", baseline_bpm=bpm, start=datetime(2011, 5, day, 9, 16)))
        for bpm, day in ((120, 3), (165, 23))
    ]
    sheet = Image.new("RGB", (max(row.width for row in rows), sum(row.height for row in rows)), "white")
    sheet.paste(rows[0])
    sheet.paste(rows[1], (0, rows[0].height))
    (tmp_path / "archive").mkdir()
    sheet.save(tmp_path / "archive" / "sheet.png", compress_level=1)
    run_batch([tmp_path / "archive"], tmp_path / "results", jobs=1)
    served = serve(tmp_path / "results")
    tab = visit(served)

    for is_mistake in (True, False):
        tab.button("2 separate recordings").click()
        expect(tab.page.locator("#items b")).to_have_text(["sheet.png#1", "sheet.png#2"])
        if is_mistake:
            tab.button("Take back").click()
    served.stop()
    found = {row["file"]: float(row["baseline_bpm"]) for row in rows_of(tmp_path / "results" / "summary.csv")}
    assert found == pytest.approx({"sheet.png#1": 120, "sheet.png#2": 165}, abs=4)


def test_the_other_twin_reaches_the_results_only_when_that_is_asked_for(tmp_path, serve, visit):
    twins = replace(simulate(12, baseline_bpm=125), fhr2=simulate(12, baseline_bpm=175).fhr1, separate_hearts=True)
    fhrcore.write(twins, tmp_path / "archive" / "twins.fhr")
    run_batch([tmp_path / "archive"], tmp_path / "results")
    served = serve(tmp_path / "results")
    tab = visit(served)
    tab.page.get_by_label("Heart to analyse").select_option("fhr2")
    expect(tab.pane("learned")).to_contain_text("baseline 17")
    assert not (tmp_path / "results" / "twins.fhr.corrections.json").exists()
    tab.button("Use it in the results").click()
    expect(tab.page.locator("#panel")).to_contain_text("The results have the second heart rate.")
    tab.page.reload()
    expect(tab.pane("learned")).to_contain_text("baseline 17")
    served.stop()
    [row] = rows_of(tmp_path / "results" / "summary.csv")
    assert (row["channel"], float(row["baseline_bpm"])) == ("fhr2", pytest.approx(175, abs=4))
