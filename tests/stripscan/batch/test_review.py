"""What brings a recording to the review queue, what takes it out, and what the overview says of it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fhrcore
from fhrcore.doubts import ReadingWarning
from fhrcore.simulate import simulate
from stripscan import corrections_file
from stripscan.batch import Options, mark_unusable, mark_usable, run_batch, update_results
from stripscan.batch.agreement.answer import methods_paragraph
from stripscan.batch.plain import without_flags
from stripscan.corrections import Corrections
from stripscan.pages.memory import OutOfMemory
from stripscan.reading import Reading
from tests.stripscan.batch.archives import put, steady, summary, table

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.mark.parametrize(("needs_review", "status"), [(True, "review"), (False, "ok")])
def test_a_doubt_about_the_reading_waits_for_a_person(monkeypatch, needs_review, status):
    doubt, real = ReadingWarning("level", "The level is in doubt.", needs_review), Reading.to_dict
    monkeypatch.setattr(Reading, "to_dict", lambda self: real(self) | {"warnings": [doubt.to_dict()]})
    put("a.fhr")
    results = run_batch("in", "out").results
    assert (summary()["a.fhr"]["status"], summary()["a.fhr"]["reason"]) == (status, doubt.message)
    assert [item.outcome().figures["doubts"] for item in results.review_queue()] == [["level"]] * needs_review
    corrections_file.save(Corrections(accepted=True), corrections_file.path_for(results.item("a.fhr").stem))
    assert update_results("out").counts == {"ok": 1}


def test_a_table_read_at_the_wrong_rate_is_to_be_reviewed():
    recording = steady(140, 30)
    put("a.csv", "fhr,toco\n" + "\n".join(map("{},{}".format, recording.fhr1, recording.toco)))
    assert run_batch("in", "out", Options(sample_rate_hz=4)).counts == {"ok": 1}
    [item] = run_batch("in", "out", Options(sample_rate_hz=1)).results.review_queue()
    assert item.outcome().figures["doubts"][0].startswith("implausible")


def test_a_picture_beyond_the_memory_is_tried_again(monkeypatch):
    def read_input(*_, **__):
        raise OutOfMemory("there is not enough memory for this picture")

    put("a.fhr")
    with monkeypatch.context() as short:
        short.setattr("stripscan.batch.process.read_input", read_input)
        assert "memory" in run_batch("in", "out").refusals["a.fhr"]
    assert run_batch("in", "out").counts == {"ok": 1}


def test_the_summary_says_why_a_recording_is_unclassified():
    put("whole.fhr"), put("short.fhr", minutes=4)
    lost = steady(140, 20)
    fhrcore.write(replace(lost, fhr1=np.where(np.arange(len(lost)) % 1200 < 400, lost.fhr1, np.nan)), "in/lost.fhr")
    run_batch("in", "out")
    why = {name: row["why_unclassified"] for name, row in summary().items()}
    assert why["whole.fhr"] == ""
    assert "too short" in why["short.fhr"]
    assert "lost" in why["lost.fhr"]


def test_the_non_stress_test_is_given_only_with_a_gestation():
    Path("in").mkdir()
    for name in ("antenatal", "labour"):
        fhrcore.write(simulate(30, seed=5, accelerations_per_hour=20, deceleration_share=0), f"in/{name}.fhr")
    run_batch("in", "out", manifest=table("manifest.csv", "file,gestation\nantenatal,36"))
    assert [row["non_stress_test"] for row in summary().values()] == ["reactive", ""]
    assert Path("out/index.html").read_text().count("non-stress test: reactive") == 1


@pytest.mark.parametrize("by_person", [False, True])
def test_the_mothers_heart_is_counted_and_is_also_left_out_of_a_window(by_person):
    """A window is analysed again from the stored signal, which must still have her channel."""
    fetus, mother = steady(140, 40), simulate(40, seed=9, baseline_bpm=90, deceleration_share=0, losses_per_hour=0).fhr1
    hers = (np.arange(len(fetus)) // 240 >= 15) & (np.arange(len(fetus)) // 240 < 22)
    Path("in").mkdir()
    fhrcore.write(replace(fetus, fhr1=np.where(hers, mother, fetus.fhr1), mhr=mother), "in/a.fhrm")
    reads = table("reads.csv", "file,category,start_min,end_min\na,N,5,35")
    left_out = run_batch("in", "out", reads=reads).agreement["category"]["confusion"][0]
    assert float(summary()["a.fhrm"]["false_signal_min"]) == pytest.approx(7, abs=0.5)
    assert "probably not the fetus" in Path("out/a.fhrm.report.html").read_text()
    without = float(summary()["a.fhrm"]["deceleration_area_beats"])
    if by_person:
        corrections_file.save(Corrections(keep_false_signal=True), "out/a.fhrm.corrections.json")
    kept = run_batch("in", "out", Options(keep_false_signal=not by_person), reads=reads).agreement
    assert (left_out, kept["category"]["confusion"][0]) == ([1, 0, 0], [0, 0, 1])
    assert "were kept in 1 recording" in methods_paragraph(kept)
    assert float(summary()["a.fhrm"]["deceleration_area_beats"]) - without == pytest.approx(7 * 50, rel=0.25)


def test_an_unusable_recording_has_no_figures_until_it_is_replaced_or_taken_back():
    put("a.fhr"), put("b.fhr", "cut")
    results = run_batch("in", "out").results
    for name in ("a.fhr", "b.fhr"):
        mark_unusable(results, name, "=torn\nin two")
    row = summary()["a.fhr"]
    assert (row["status"], row["reason"], row["category"]) == ("unusable", "'=torn in two", "")
    assert results.review_queue() == []
    assert run_batch("in", "out").counts == {"unusable": 2}
    mark_usable(results, "a.fhr")
    assert summary()["a.fhr"]["category"] == "normal"
    put("b.fhr")
    assert run_batch("in", "out").counts == {"ok": 2}
    assert "torn" in Path("out/b.fhr.unusable.json.old").read_text()


def test_the_report_draws_a_rate_below_the_usual_scale():
    slow = steady(140, 20)
    Path("in").mkdir()
    fall = np.interp(np.arange(len(slow)), [2000, 2200, 3000, 3200], [0, 100, 100, 0])
    fhrcore.write(replace(slow, fhr1=slow.fhr1 - fall), "in/a.fhr")
    run_batch("in", "out")
    assert "40" in re.findall(r'text-anchor="end">(\d+)<', Path("out/a.fhr.report.html").read_text())


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("the speed is assumed; give it with --speed", "the speed is assumed; set the paper speed in the viewer"),
        ("It is 1.5 cm. Pass --bpm-range LOW HIGH.", "It is 1.5 cm. Set the heart rate scale in the viewer."),
        ("It is kept as FHR2, which --channel fhr2 analyses.", "It is kept as FHR2."),
        ("not finished; try it alone, or raise --timeout | Faint.", "not finished | Faint."),
        ("click its corners in `stripscan view`", "click its corners in the viewer"),
        ("page 2 (a--b.jpg) is blank", "page 2 (a--b.jpg) is blank"),
    ],
)
def test_the_browser_is_not_told_of_flags(message, plain):
    assert without_flags(message) == plain
