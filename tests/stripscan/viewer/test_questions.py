from dataclasses import replace
from types import SimpleNamespace

import pytest
from PIL import Image

from fhrcore.simulate import simulate
from stripscan.batch.jobs import Options
from stripscan.corrections import Corrections
from stripscan.scan import ScanWarning
from stripscan.viewer.items import Item
from stripscan.viewer.library import Entry
from stripscan.viewer.questions import on_same_paper, questions
from stripscan.viewer.wording import plain


def asked(*codes, unsure_s=0, **given):
    doubts = [ScanWarning(code, "", spans_s=((0, unsure_s),)) for code in codes]
    source = SimpleNamespace(recording=simulate(10))
    opened = SimpleNamespace(
        refusal=None, source=source, scan_doubts=doubts, reading_doubts=[], corrections=Corrections(**given)
    )
    return questions(None, opened)


def test_what_the_other_answers_rest_on_is_asked_first_and_no_doubt_is_lost():
    found = asked("a_later_kind", "speed_assumed", "scale_from_grid", "several_recordings")
    assert [(question.kind, [doubt.code for doubt in question.doubts]) for question in found] == [
        ("several", ["several_recordings"]),
        ("scale", ["scale_from_grid"]),
        ("speed", ["speed_assumed"]),
        ("trace", ["a_later_kind"]),
    ]


def test_an_answer_that_the_paper_contradicts_is_shown_and_not_asked_for_again():
    assert [question.kind for question in asked("speed_conflict")] == ["speed"]
    assert [question.kind for question in asked("speed_conflict", speed_cm_min=3)] == ["trace"]


@pytest.mark.parametrize(
    ("codes", "unsure_s", "is_poor"),
    [
        (["low_resolution"], 0, False),
        (["low_resolution", "trace_uncertain"], 110, False),
        (["low_resolution", "trace_uncertain"], 130, True),
        (["low_resolution", "scale_from_grid"], 0, True),
        (["trace_uncertain", "scale_from_grid"], 600, False),
    ],
)
def test_a_picture_is_too_poor_when_it_is_coarse_and_that_shows(codes, unsure_s, is_poor):
    assert asked(*codes, unsure_s=unsure_s)[0].is_poor == is_poor


@pytest.mark.parametrize(("width_px", "is_poor"), [(590, True), (610, False)])
def test_a_refused_picture_is_too_poor_when_it_is_tiny(tmp_path, width_px, is_poor):
    Image.new("RGB", (width_px, 300), "white").save(path := tmp_path / "a.png")
    item = Item(Entry("a.png", (path,), path, Options()))
    assert questions(item, item.opened(afresh=True))[0].is_poor == is_poor


def test_an_answer_is_offered_only_to_scans_that_wait_for_it_on_the_same_paper(tmp_path):
    path = tmp_path / "a.png"
    entry = Entry("a.png", (path,), path, Options(), "review", doubts=("speed_assumed",), paper_key="green")
    changes = [
        {},
        {"paper_key": "pink"},
        {"doubts": ("trace_uncertain",)},
        {"doubts": ("speed_assumed", "several_recordings")},
        {"status": "unusable"},
        {},
    ]
    items = [Item(replace(entry, **change)) for change in changes]
    assert on_same_paper(items[0], items, "speed") == [5]


def test_advice_about_flags_is_left_out_of_a_message():
    assert plain("The speed was assumed. Pass --speed to confirm or correct it.") == "The speed was assumed."
    assert plain("the numbers cannot be read; pass --bpm-range LOW HIGH") == "the numbers cannot be read"
