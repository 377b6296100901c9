"""Scans that leave a choice open: several recordings on a sheet, and a paper speed that is not printed."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fhrcore.errors import InputError
from stripscan import corrections_file
from stripscan.batch import open_results, report_agreement, run_batch, split, update_results
from stripscan.corrections import Corrections
from stripscan.render import Monitor, Paper, capture, print_sheet
from tests.stripscan.batch.archives import steady, summary, table

pytestmark = pytest.mark.usefixtures("in_process")
OTHER_PAPER = Paper(bpm_range=(60, 200), fhr_mm=70, line_bpm=10, colour=(0.9, 0.4, 0.4))
STAMPED = Monitor(caption="%H:%M {cm:g}cm/min", caption_every_min=4)


def put_sheet(*strips, monitor=STAMPED, minutes=12):
    rng = np.random.default_rng(0)
    rows = [print_sheet(steady(bpm, minutes), paper, monitor, 5, rng).light for bpm, paper in strips]
    Path("in").mkdir(exist_ok=True)
    Image.fromarray(capture.expose(np.vstack(rows), rng)).save("in/sheet.png")


def baselines():
    return {name: float(row["baseline_bpm"]) for name, row in summary().items()}


def test_a_sheet_is_split_for_good_and_can_be_joined_again():
    put_sheet((130, Paper()), (170, OTHER_PAPER))
    [sheet] = run_batch("in", "out").results.review_queue()
    assert "several_recordings" in sheet.outcome().figures["doubts"]
    # Made on the whole sheet, so that they are nothing to a part.
    corrections_file.save(Corrections(speed_cm_min=3), "in/sheet.png.corrections.json")
    assert split(open_results("out"), "sheet.png", 2) == ["sheet.png#1", "sheet.png#2"]
    update_results("out")
    assert baselines() == pytest.approx({"sheet.png#1": 130, "sheet.png#2": 170}, abs=4)
    assert {row["speed_cm_min"] for row in summary().values()} == {"1.0"}
    assert run_batch("in", "out").reused == 2
    report = report_agreement("out", table("reads.csv", "file,baseline\nsheet#2,170"))
    assert (report["tachycardia"]["tp"], report["scans_without_read"]) == (1, [{"file": "sheet.png#1"}])
    with pytest.raises(InputError, match="could be"):
        report_agreement("out", table("reads.csv", "file,baseline\nsheet.png,170"))
    assert split(open_results("out"), "sheet.png#2", 1) == ["sheet.png"]
    assert [item.job.name for item in open_results("out").items()] == ["sheet.png"]


def test_every_sheet_can_be_split_at_once_and_a_new_scan_loses_no_recording():
    put_sheet((130, Paper()), (170, OTHER_PAPER))
    batch = run_batch("in", "out", separate=True, reads=table("reads.csv", "file,baseline\nsheet.png#1,130"))
    assert (len(baselines()), batch.agreement["baseline"]["n"]) == (2, 1)
    put_sheet((130, Paper()), (170, OTHER_PAPER), (115, Paper()))
    run_batch("in", "out")
    assert list(baselines().values()) == pytest.approx([130, 170, 115], abs=4)


def test_a_category_that_holds_at_every_speed_is_given():
    put_sheet((175, Paper()), monitor=Monitor(caption="", marks_per_10_cm=0), minutes=33)
    run_batch("in", "out")
    [row] = summary().values()
    assert (row["status"], row["speed_source"], row["category"]) == ("review", "assumed", "suspicious")
    assert {"1 cm/min: suspicious", "3 cm/min: suspicious"} <= set(row["category_by_speed"].split(" | "))
