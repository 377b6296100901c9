"""What the agreement report says, and the reads that reach it."""

import csv
import json
from pathlib import Path

import pytest

import fhrcore
from fhrcore.errors import InputError, UsageError
from fhrcore.patterns import active_fetus
from stripscan.batch import Options, blind_reads, mark_unusable, report_agreement, run_batch
from stripscan.batch.agreement import answer, digits
from stripscan.batch.blind_reads import BlindRead
from stripscan.batch.freshness import product_version
from stripscan.batch.summary import agreement_state
from tests.stripscan.batch.archives import put, table

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture
def results(in_process):
    put("calm.fhr", 140), put("fast.fhr", 170)
    return run_batch("in", "out").results


@pytest.mark.parametrize(
    ("write", "value", "cases", "text"),
    [
        (digits.percent, 14 / 19, 19, "74"),
        (digits.percent, 381 / 386, 386, "98.7"),
        (digits.percent, 0.996, 199, "99"),
        (digits.percent, 0.0001, 10_000, "0.1"),
        (digits.percent, 1.0, 5, "100"),
        (digits.percent, 0.0, 5, "0"),
        (digits.coefficient, 0.416, 19, "0.4"),
        (digits.coefficient, 0.416, 20, "0.42"),
        (digits.coefficient, 0.999, 400, "0.99"),
        (digits.coefficient, 1.0, 400, "1.00"),
        (digits.bpm, -0.2, 5, "0"),
        (digits.bpm, 160.5, 1, "161"),
        (digits.bpm, 2.26, 20, "2.3"),
    ],
)
def test_figures_have_the_digits_that_their_cases_bear(write, value, cases, text):
    assert write(value, cases) == text


def test_the_flow_accounts_for_every_recording():
    for name in ("same", "tied", "unread", "baseline", "spoilt"):
        put(f"{name}.fhr")
    put("bad.fhr", "x"), put("short.fhr", minutes=4)
    mark_unusable(run_batch("in", "out").results, "spoilt.fhr", "two labours")
    rows = "same,A,,N\ntied,A,,N\ntied,B,,S\nbaseline,A,140,\nspoilt,A,,P\nshort,A,,P"
    report = report_agreement("out", table("reads.csv", f"file,reader,baseline,category\n{rows}"))
    assert [(step.text, step.left_out) for step in answer.flow(report)] == [
        ("7 recordings", []),
        ("5 analysed", ["1 marked unusable", "1 refused by stripscan"]),
        ("4 compared with reads", ["1 with no read"]),
        (
            "1 with a category from both",
            ["1 with no category from the readers", "1 on which the readers tied", "1 left unclassified by stripscan"],
        ),
    ]
    # A pathological trace that got no category was not found.
    assert "Of 1 read as pathological, it found 0" in answer.answer(report)[0][1]
    page = Path("out/agreement.html").read_text()
    assert page.index("the same in 1 of 1") < page.index("What was included") < page.index("<table")


def test_the_methods_name_the_version_and_the_options():
    put("a.fhr")
    options = Options(method="maeda", guideline="rcog", gestation_weeks=34)
    report = run_batch("in", "out", options, reads=table("reads.csv", "file,category\na,N")).agreement
    paragraph = answer.methods_paragraph(report)
    for words in (f"stripscan {product_version()}", "1 signal file", "“maeda” (Maeda", "RCOG 2007", "gestation (34, "):
        assert words in paragraph


def test_a_window_is_analysed_with_the_marks_of_movement_that_were_on_the_paper(monkeypatch):
    """Without them an active fetus has a tachycardia, and the stored signal does not hold them."""
    recording, movements = active_fetus()
    Path("in").mkdir()
    fhrcore.write(recording, "in/a.fhr")
    unmarked = fhrcore.analyze(recording, window=(300, 2100)).baseline_bpm
    with monkeypatch.context() as as_from_a_scan:
        real = fhrcore.analyze
        as_from_a_scan.setattr(
            fhrcore, "analyze", lambda *given, **named: real(*given, **named | {"movements": movements})
        )
        run_batch("in", "out")
    report = report_agreement("out", table("reads.csv", "file,baseline,start_min,end_min\na,140,5,35"))
    marked = fhrcore.analyze(recording, window=(300, 2100), movements=movements).baseline_bpm
    assert report["baseline"]["mean_bpm"] == pytest.approx(marked, abs=1)
    assert unmarked > marked + 10


def test_each_column_is_compared_by_its_own_guideline(results):
    report = report_agreement("out", table("reads.csv", "Case,NICHD,RCOG\ncalm,I,\nfast,III,suspicious"))
    confusions = {
        name: each["methods"]["learned"]["category"]["confusion"] for name, each in report["guidelines"].items()
    }
    assert confusions == {"nichd": [[1, 0, 0], [0, 0, 0], [0, 1, 0]], "rcog": [[0, 0, 0], [0, 1, 0], [0, 0, 0]]}
    assert (report["guideline"], report["category"]["confusion"]) == ("nichd", confusions["nichd"])
    assert (report["empty_reads"], report["scans_without_read"]) == ([], [])
    assert [label for label, _ in answer.answer(report)] == ["Category, NICHD 2008", "Category, RCOG 2007"]
    with Path("out/agreement.csv").open() as file:
        assert [row["read_category_rcog"] for row in csv.DictReader(file)] == ["", "suspicious"]


def test_blind_readers_are_kept_apart_and_reach_the_report(results):
    with pytest.raises(UsageError, match="no reads yet"):
        report_agreement("out")
    blind_reads.save(results, "Åsa  B", "calm.fhr", BlindRead(135, "suspicious"))
    blind_reads.save(results, "åsa b", "calm.fhr", BlindRead(140, "normal", "changed my mind"))
    blind_reads.save(results, "../C", "calm.fhr", BlindRead(150, "normal"))
    blind_reads.save(results, "../C", "fast.fhr", BlindRead(note="cannot be read"))
    assert blind_reads.readers(results) == ["../C", "Åsa B"]
    assert blind_reads.load(results, "ÅSA B") == {"calm.fhr": BlindRead(140, "normal", "changed my mind", "figo")}
    report = report_agreement("out")
    assert (report["baseline"]["reference_mean_bpm"], report["category"]["n"]) == (145, 1)
    assert (report["study"]["blind_readers"], report["counts"]["empty_reads"]) == (2, 1)
    assert agreement_state(results) == "current"
    blind_reads.save(results, "../C", "calm.fhr", None)
    assert agreement_state(results) == "outdated"


def test_a_blind_read_keeps_its_guideline_and_is_not_counted_twice(results):
    blind_reads.save(results, "A", "calm.fhr", BlindRead(140, "normal"))
    assert report_agreement("out", guideline="nichd")["guideline"] == "figo"
    assert report_agreement("out", table("r.csv", "file,reader,baseline,FIGO\ncalm,a,140,N"))["counts"]["reads"] == 1
    with pytest.raises(InputError, match=r"row 2 of r\.csv differs from the blind read"):
        report_agreement("out", table("r.csv", "file,reader,baseline\ncalm,A,150"))


@pytest.mark.parametrize(
    ("reader", "name", "read"),
    [
        (" ", "calm.fhr", BlindRead(140)),
        ("A", "absent.fhr", BlindRead(140)),
        ("A", "calm.fhr", BlindRead(1400)),
        ("A", "calm.fhr", BlindRead(float("nan"))),
        ("A", "calm.fhr", BlindRead(category="fine")),
    ],
)
def test_a_slip_in_a_blind_read_stores_nothing(results, reader, name, read):
    with pytest.raises(InputError):
        blind_reads.save(results, reader, name, read)
    assert blind_reads.readers(results) == []


@pytest.mark.parametrize("content", ["{", json.dumps({"schema": 2})])
def test_blind_reads_that_cannot_be_opened_are_never_written_over(results, content):
    blind_reads.save(results, "A", "calm.fhr", BlindRead(140))
    [file] = blind_reads.files(results)
    file.write_text(content)
    with pytest.raises(InputError, match=r"damaged|newer version"):
        blind_reads.save(results, "A", "fast.fhr", BlindRead(170))
    assert file.read_text() == content
