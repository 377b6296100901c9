"""A study that release 0.1.0 stored must open, and mean the same, in every later one.

fixtures/formats/study-1 was made by that release from simulated recordings, and is never made again. It has a scan
with erasures and a guide, a scan whose corners were clicked, an annotated signal, a bad file and an agreement report.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fhrcore
from fhrcore import annotation
from fhrcore.events import Event, runs
from stripscan.batch import Options, open_results, report_agreement, run_batch, share, update_results
from stripscan.batch.summary import agreement_state
from stripscan.viewer.library import open_library
from stripscan.viewer.workspace import Workspace
from tests.stripscan.batch.archives import summary, table

pytestmark = pytest.mark.usefixtures("in_process")
STATUSES = {"2019/cornered.jpg": "ok", "2019/traced.jpg": "ok", "cut.fhr": "refused", "signal.fhr": "ok"}


@pytest.fixture(autouse=True)
def stored(fixtures, in_process):
    """The copy lies elsewhere than where the study was made."""
    shutil.copytree(fixtures / "formats" / "study-1", ".", dirs_exist_ok=True)
    return fixtures / "formats" / "study-1" / "results"


def gaps_s(values, longer_than_s=20):
    starts, stops = runs(np.isnan(values))
    return [time / 4 for gap in zip(starts, stops, strict=True) if gap[1] - gap[0] > 4 * longer_than_s for time in gap]


def test_it_opens_with_its_archive_and_its_agreement_is_the_same(stored):
    results = open_results("results")
    assert {item.job.name: item.outcome().status for item in results.items()} == STATUSES
    assert results.archive == Path("archive").resolve()
    assert agreement_state(results) == "current"
    before, after = json.loads((stored / "agreement.json").read_text()), report_agreement("results", "reads.csv")
    for name in ("baseline", "tachycardia", "bradycardia", "category"):
        assert after[name].items() >= before[name].items()
    assert after["counts"].items() >= before["counts"].items()
    for name, row in summary(stored).items():
        assert summary("results")[name].items() >= row.items()
        assert list(summary("results")[name])[: len(row)] == list(row)


def test_it_can_be_shared_and_compared_by_a_later_guideline(stored):
    assert share("results", "public", "key.csv", reads="reads.csv").reads == 4
    shared, before = (
        sorted(row["baseline_bpm"] for row in summary(folder).values() if row["status"] == "ok")
        for folder in ("public", stored)
    )
    assert shared == before
    report = report_agreement("results", table("nice.csv", "file,NICE\nsignal,normal"))
    assert (report["guideline"], report["category"]["agreement"], report["study"]["versions"]) == ("nice", 1, ["0.1.0"])


def test_the_viewer_finds_its_annotation_and_corrections():
    items = {item.entry.name: item for item in Workspace(open_library(["results"], Options())).items}
    assert items["signal.fhr"].annotation.read() == annotation.Annotation(
        ((0, 124), (600, 127.5)),
        accelerations=(Event(100, 130),),
        decelerations=(Event(400, 460.5),),
        not_to_analyse=(Event(850, 900),),
        recording="signal.fhr",
        reader="A",
    )
    traced, cornered = (items[f"2019/{name}.jpg"].corrections.read() for name in ("traced", "cornered"))
    assert (traced.accepted, len(traced.erasures), len(traced.guides), len(cornered.corners)) == (True, 2, 1, 1)


def test_read_again_its_corrections_give_the_same_signals(stored):
    edits = {
        path: path.read_bytes() for kind in ("corrections", "annotation") for path in Path().rglob(f"*.{kind}.json")
    }
    for outcome in Path("results/_batch/outcomes").iterdir():
        outcome.unlink()
    update_results("results")
    assert {name: row["status"] for name, row in summary("results").items()} == STATUSES
    for name in ("2019/cornered.jpg", "2019/traced.jpg", "signal.fhr"):
        before, after = (fhrcore.read(folder / f"{name}.fhr") for folder in (stored, Path("results")))
        assert after.duration_s == pytest.approx(before.duration_s, abs=3)
        assert after.start_time is None or abs(after.start_time - before.start_time).total_seconds() <= 60
        both = slice(min(len(before), len(after)))
        for channel in ("fhr1", "toco"):
            was, now = getattr(before, channel)[both], getattr(after, channel)[both]
            assert np.nanmean(np.abs(now - was)) < 1.5
            assert gaps_s(now) == pytest.approx(gaps_s(was), abs=4)
        old_row, row = summary(stored)[name], summary("results")[name]
        assert float(row["baseline_bpm"]) == pytest.approx(float(old_row["baseline_bpm"]), abs=2)
        assert (row["tachycardia"], row["corrected"]) == (old_row["tachycardia"], old_row["corrected"])
    # The erasure, less the stretch in which the guide lies near the ink.
    assert gaps_s(fhrcore.read("results/2019/traced.jpg.fhr").fhr1) == pytest.approx([420, 504, 526, 630], abs=4)
    assert run_batch("archive", "results").reused == len(STATUSES)
    assert len(edits) == 3
    assert {path: path.read_bytes() for path in edits} == edits
