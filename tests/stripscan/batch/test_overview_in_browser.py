"""The overview of a large study, as a page on disk."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from stripscan.batch import overview, run_batch
from stripscan.batch.html import content_policy
from stripscan.batch.results import Item, Outcome
from tests.stripscan.batch.archives import put

COPIES = 1_097


@pytest.fixture
def page(in_process, browser, monkeypatch):
    """Three recordings that were really read, among enough copies of one outcome to make 1,100."""
    put("ward #1/fast.fhr", 170), put("short.fhr", minutes=4), put("calm.fhr", 140)
    results = run_batch("in", "out").results
    items, real = list(results.items()), Item.outcome
    calm = items[0].outcome()
    copies = [replace(items[0].job, name=f"copy {number}.fhr") for number in range(COPIES)]
    results.save_plan([*(item.job for item in items), *copies], [])

    def outcome(item):
        if item.job.name == "copy 7.fhr":
            return Outcome("refused", "no scale was read; pass --bpm-range LOW HIGH")
        return replace(calm, output_bytes={}) if item.job.name.startswith("copy") else real(item)

    monkeypatch.setattr(Item, "outcome", outcome)
    overview.write_overview(results)
    # Under the policy that the viewer serves it with.
    index = Path("out/index.html").resolve()
    policy = f'<head><meta http-equiv="Content-Security-Policy" content={json.dumps(content_policy())}>'
    index.write_text(index.read_text().replace("<head>", policy, 1))
    with browser.new_page() as page:
        page.goto(index.as_uri())
        yield page


def test_counts_filters_sorting_pages_and_a_report(page):
    def names():
        return [name.strip() for name in page.locator("#recordings tbody th").all_inner_texts()]

    def press(name):
        page.get_by_role("button", name=name).click()

    assert (len(names()), names()[0]) == (overview.ROWS_SHOWN, "copy 7.fhr")
    assert "--" not in page.locator("body").inner_text()
    assert page.locator(".counts strong").all_inner_texts() == ["1,097", "1", "0", "1"]
    press("Next")
    assert page.locator("#shown").inner_text() == "101 to 200 of 1,100"
    press("unclassified")
    assert names() == ["short.fhr"]
    assert "too short" in page.locator("#recordings tbody").inner_text()
    press("unclassified")
    press("Recording")
    assert names()[:4] == ["calm.fhr", "copy 0.fhr", "copy 1.fhr", "copy 2.fhr"]
    press("Baseline"), press("Baseline")
    assert names()[0] == "ward #1/fast.fhr"
    page.get_by_role("searchbox").fill("TACHY")
    assert names() == ["ward #1/fast.fhr"]
    page.get_by_role("link", name="ward #1/fast.fhr").click()
    assert page.locator(".verdict strong").inner_text() == "FIGO 2015: suspicious"
    page.get_by_role("link", name="All recordings").click()
    assert page.locator("h1").inner_text() == "1,100 recordings"
