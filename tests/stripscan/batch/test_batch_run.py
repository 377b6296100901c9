"""Planning, results and reports. The work is done in this process; tests/cli has real workers."""

import errno
import json
import os
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import fhrcore
from fhrcore.errors import InputError, OutputError, UsageError
from stripscan import corrections_file
from stripscan.batch import freshness, store
from stripscan.batch.jobs import Options
from stripscan.batch.results import open_results
from stripscan.batch.run import redo, report_agreement, run_batch
from stripscan.corrections import Corrections
from tests.stripscan.batch.archives import put, steady, summary, table

pytestmark = pytest.mark.usefixtures("in_process")


def test_the_results_mirror_the_archive_and_a_bad_file_costs_itself():
    put("2019/a.fhr", 120), put("2020/a.fhr", 170), put("2020/a.csv", 140), put("z.fhr", "cut")
    put("notes.txt", "notes"), put("index.csv", "file,ward\na,3"), put("._a.fhr", "resource fork")
    batch = run_batch("in", "out")
    rows = summary()
    assert list(rows) == ["2019/a.fhr", "2020/a.csv", "2020/a.fhr", "z.fhr"]
    assert [row["status"] for row in rows.values()] == ["ok", "ok", "ok", "refused"]
    for name, bpm in [("2019/a.fhr", 120), ("2020/a.csv", 140), ("2020/a.fhr", 170)]:
        assert float(rows[name]["baseline_bpm"]) == pytest.approx(bpm, abs=4)
        analysis = json.loads(Path("out", f"{name}.analysis.json").read_text())
        assert analysis["baseline_bpm"] == float(rows[name]["baseline_bpm"])
        np.testing.assert_array_equal(fhrcore.read(f"out/{name}.fhr").fhr1, steady(bpm).fhr1)
        assert Path("out", f"{name}.overlay.jpg").is_file()
    assert batch.results.skipped() == ["index.csv", "notes.txt"]
    assert [item.job.name for item in batch.results.review_queue()] == ["z.fhr"]
    index = Path("out/index.html").read_text()
    assert index.index("z.fhr") < index.index("2019/a.fhr")


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["in/x", "in/y", "in/x/a.fhr"], ["x/a.fhr", "x/deep/b.fhr", "y/a.fhr"]),
        (["in/**/a.*"], ["x/a.fhr", "y/a.fhr"]),
        (["in/x/../y/a.fhr"], ["a.fhr"]),
        (["in"], ["x/a.fhr", "x/deep/b.fhr", "y/a.fhr"]),
    ],
)
def test_folders_files_and_patterns_with_the_results_among_them(paths, names):
    put("x/a.fhr", "bad"), put("x/deep/b.fhr", "bad"), put("y/a.fhr")
    Path("in/x/deep/loop").symlink_to(Path("in/x").resolve())
    if "**" in paths[0]:
        Path("in/x/deep/loop").unlink()
    for _ in range(2):
        run_batch(paths, "in/results")
        assert list(summary("in/results")) == names


def test_results_never_take_the_place_of_inputs():
    put("a.fhr"), put("a.fhr.fhr")
    Path("out").mkdir()
    with pytest.raises(UsageError, match="mixed with the inputs"):
        run_batch("in", "in")
    with pytest.raises(UsageError, match="would be overwritten"):
        run_batch(["in/a.fhr", "in/a.fhr.fhr"], "in")
    with pytest.raises(UsageError, match="would be overwritten"):
        run_batch("in", "out", reads=table("out/agreement.csv", "file,baseline\na.fhr,140"))


@pytest.mark.parametrize(
    ("paths", "keywords", "message"),
    [
        ("absent", {}, "no such file"),
        ("in/*.png", {}, "no match"),
        ("in", {"options": Options(method="best")}, "no method"),
        ("in", {"options": Options(bpm_range=(210, 50))}, "not a scale"),
        ("in", {"jobs": 0}, "--jobs"),
        ("in", {"reads": "reads.csv"}, "row 2"),
    ],
)
def test_slips_are_found_before_any_work(paths, keywords, message):
    put("a.fhr"), table("reads.csv", "file,baseline\na,fast")
    with pytest.raises((InputError, UsageError), match=message):
        run_batch(paths, "out", **keywords)
    assert not Path("out").exists()


def test_work_is_redone_only_when_input_options_or_version_change(monkeypatch):
    def redone(**options):
        return 3 - run_batch("in", "out", Options(**options)).reused

    first, _, _ = put("a.fhr"), put("b.hea"), put("c.fhr", "bad")
    assert (redone(), redone()) == (3, 0)
    first.touch()
    assert redone(guideline="FIGO", speed_cm_min=3) == 0
    before = first.stat()
    put("a.fhr", 120)
    os.utime(first, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert redone() == 1
    samples = Path("in/b.dat")
    samples.write_bytes(samples.read_bytes()[4:] + samples.read_bytes()[:4])
    assert redone() == 1
    Path("out/a.fhr.analysis.json").write_text("")
    assert redone() == 1
    open_results("out").item("a.fhr").outcome_path.write_text("[")
    assert redone() == 1
    assert redone(method="maeda") == 3
    monkeypatch.setattr(freshness, "product_version", lambda: "99")
    assert redone(method="maeda") == 3


def test_an_input_that_goes_bad_leaves_no_old_results():
    put("a.fhr")
    run_batch("in", "out")
    put("a.fhr", "bad")
    run_batch("in", "out")
    assert not list(Path("out").glob("a.fhr*"))


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("steps_that_fit", range(1, 6))
def test_a_full_disk_leaves_nothing_half_written(monkeypatch, step, steps_that_fit):
    put("a.fhr"), put("b.fhr")
    real, budget = getattr(Path, step), iter(range(steps_that_fit * (2 if step == "replace" else 1)))

    def until_full(path, argument):
        if next(budget, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, argument)

    with monkeypatch.context() as full, pytest.raises(OutputError, match=r"No space left.*carry on"):
        full.setattr(Path, step, until_full)
        run_batch("in", "out")
    for item in open_results("out").items():
        present = {kind for kind, path in item.outputs.items() if path.exists()}
        assert present == (set(item.outputs) - {"signal_with_mother"} if item.outcome().status == "ok" else set())
    assert not list(Path("out").rglob(".partial*"))


def test_two_runs_cannot_share_a_folder(monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_S", 0)
    put("a.fhr")
    with store.exclusive(run_batch("in", "out").results), pytest.raises(OutputError, match="a batch is running"):
        run_batch("in", "out")


def test_any_name_works_and_stays_text():
    names = ["<img src=x onerror=f()>#?.fhr", "=1+1.fhr", "é" * 125 + ".fhr", os.fsdecode(b"\xff.fhr")]
    for name in names:
        put(name)
    rows = [f"{name},{reader},100" for name in names[:2] for reader in ("<b>", "=B")]
    batch = run_batch("in", "out", reads=table("reads.csv", "\n".join(["file,reader,baseline", *rows, "<i>,,90"])))
    assert batch.counts == {"ok": 4}
    assert "'=1+1.fhr" in summary()
    assert ",'=1+1.fhr" in Path("out/agreement.csv").read_text()
    for page in (Path("out/index.html").read_text(), Path("out/agreement.html").read_text()):
        assert not any(tag in page for tag in ("<img src=x", "<b>", "<i>"))
        assert 'href="%3Cimg%20src%3Dx%20onerror%3Df%28%29%3E%23%3F.fhr.overlay.jpg"' in page


def test_a_name_that_cannot_be_stored_costs_that_file_only():
    put("summary.csv/a.fhr"), put("b.fhr")
    Path("out").mkdir(), table("out/summary.csv", "")
    run_batch("in", "out")
    assert [row["status"] for row in summary().values()] == ["ok", "refused"]


def test_a_manifest_groups_pages_and_outranks_the_options():
    put("p1.png", "bad"), put("p2.png", "bad"), put("solo.png", "bad")
    text = "File;Recording;Page;Speed;Scale;Start time\n"
    text += "p1;case 7;2;3 cm/min;;\np2;Case\u00a07;1;;30 - 240;02.03.2019 10:15"
    batch = run_batch("in", "out", Options(speed_cm_min=1), manifest=table("manifest.csv", text))
    grouped, solo = (item.job for item in batch.results.items())
    assert [page.name for page in grouped.inputs] == ["p2.png", "p1.png"]
    assert (grouped.options.speed_cm_min, grouped.options.bpm_range, solo.options.speed_cm_min) == (3, (30, 240), 1)
    assert grouped.options.start_time == datetime(2019, 3, 2, 10, 15)
    report = report_agreement("out", table("reads.csv", "file,reader,category\ncase 7,A,N\np1,B,N"))
    assert [(scan["file"], scan["has_read"]) for scan in report["refused_scans"]] == [
        ("p2.png", True),
        ("solo.png", False),
    ]
    assert report["reads_without_scan"] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,speed\nc,1", "row 2.*not among the inputs"),
        ("file,speed\na,1\na.png,3", "row 3.*also in row 2"),
        ("file,speed\na,30", "row 2.*not a paper speed"),
        ("file,bpm_low\na,50", "row 2.*not a scale"),
        ("file,start_time\na,01/02/2019", "row 2.*YYYY-MM-DD"),
        ("file,start_time\na,2019-02-01", "row 2.*HH:MM"),
        ("file,recording,speed\na,x,1\nb,x,3", "row 3.*another speed"),
        ("file,recording,page\na,x,1\nb,x,1", "row 3.*order open"),
    ],
)
def test_a_doubtful_manifest_is_refused_by_row(text, message):
    put("a.png", "bad"), put("b.png", "bad")
    with pytest.raises(InputError, match=message):
        run_batch("in", "out", manifest=table("manifest.csv", text))


def test_a_manifest_says_how_to_read_bare_tables_and_their_contractions_count_as_input():
    recording = steady(150, 20)
    put("rates/a.csv", "\n".join(map(str, recording.fhr1[::2])))
    toco = put("uc/a.csv", "\n".join(map(str, recording.toco[::2])))
    manifest = table("manifest.csv", "file,sample_rate,columns,toco_file,gestation\nrates/a.csv,2,fhr,uc/a.csv,34+3")
    run_batch("in", "out", manifest=manifest)
    [row] = summary().values()
    assert (row["file"], row["duration_min"], row["gestation_weeks"]) == ("rates/a.csv", "20.0", "34.43")
    assert float(row["contractions_per_10_min"]) == pytest.approx(3.5, abs=0.6)
    toco.write_text("\n".join(map(str, recording.toco[::-2])))
    assert run_batch("in", "out", manifest=manifest).reused == 0


def test_a_scan_is_digitized_once_and_again_when_it_is_corrected(fixtures):
    Path("in").mkdir()
    shutil.copy(fixtures / "strip.jpg", "in/no extension")
    results = run_batch(
        "in", "out", Options(speed_cm_min=1), reads=table("reads.csv", "file,category\nno extension,N")
    ).results
    row = summary()["no extension"]
    truth = fhrcore.analyze(fhrcore.read(fixtures / "strip.fhr")).baseline_bpm
    assert (row["status"], float(row["baseline_bpm"])) == ("ok", pytest.approx(truth, abs=1.5))
    [item] = results.items()
    corrections_file.save(Corrections(speed_cm_min=2), corrections_file.path_for(item.stem))
    assert not freshness.is_current(item)
    assert redo(results, item.job.name).figures["duration_min"] == pytest.approx(
        float(row["duration_min"]) / 2, abs=0.2
    )
    assert summary()["no extension"]["corrected"] == "yes"
    assert "Results have changed" in Path("out/index.html").read_text()
    assert run_batch("in", "out", Options(speed_cm_min=1)).reused == 1


def test_agreement_accounts_for_every_read_and_every_scan():
    for name, content in [("fast", 170), ("missed", 140), ("tied", 140), ("unread", 140), ("blank", 140), ("bad", "x")]:
        put(f"{name}.fhr", content)
    rows = "fast,A,168,,\nfast,B,172,,\nmissed,A,100,,\ntied,A,,N,\ntied,B,,S,\ntied,A,140,,99\n"
    rows += "bad,A,140,,\nlost,A,140,,\nblank,A,,,"
    report = run_batch(
        "in", "out", reads=table("reads.csv", f"file,reader,baseline,category,start_min\n{rows}")
    ).agreement
    assert report == json.loads(Path("out/agreement.json").read_text())
    for name, files in [
        ("reads_without_scan", {"lost"}),
        ("empty_reads", {"blank"}),
        ("scans_without_read", {"blank.fhr", "unread.fhr"}),
        ("refused_scans", {"bad.fhr"}),
        ("no_consensus", {"tied.fhr"}),
        ("not_analysed", {"tied.fhr"}),
    ]:
        assert {entry["file"] for entry in report[name]} == files
        assert report["counts"][name] == len(report[name])
    assert (report["tachycardia"]["tp"], report["bradycardia"]["fn"], report["baseline"]["unanswered"]) == (1, 1, 1)
    assert report["baseline"]["reference_mean_bpm"] == 135
    assert [entry["overlay"] for entry in report["worst"]["baseline"]] == ["missed.fhr.overlay.jpg"]
    assert report["readers"]["pairs"][0]["baseline"]["bias_bpm"] == 4


def test_the_report_is_remade_for_other_methods_and_windows_without_the_inputs():
    Path("in").mkdir()
    fhrcore.write(fhrcore.Recording(np.concatenate([steady(125, 30).fhr1, steady(170, 30).fhr1])), "in/a.fhr")
    run_batch("in", "out")
    shutil.rmtree("in"), shutil.move("out", "moved")
    reads = table("reads.csv", "file,baseline,start_min,end_min\na,125,,20\na,170,40,")
    stages = []
    for _ in range(2):
        report = report_agreement("moved", reads, other_methods=["taylor"], progress=lambda *step: stages.append(step))
    assert stages == [("Comparing", 0, 1), ("Comparing", 1, 1)]
    assert list(report["methods"])[1:] == ["taylor", "row-histogram"]
    for figures in report["methods"].values():
        assert (figures["tachycardia"]["tp"], figures["tachycardia"]["tn"]) == (1, 1)
        assert figures["baseline"]["mean_absolute_error_bpm"] < 4


def test_results_of_version_1_still_open(fixtures):
    shutil.copytree(fixtures / "formats" / "batch-1", "out")
    refused, done = open_results("out").items()
    assert (refused.outcome().status, done.outcome().status) == ("refused", "ok")
    stored = json.loads(Path("out/agreement.json").read_text())
    remade = report_agreement("out", fixtures / "formats" / "reads.csv")
    assert stored.keys() <= remade.keys()
    assert remade["baseline"]["mean_bpm"] == stored["baseline"]["mean_bpm"] == done.outcome().figures["baseline_bpm"]


@pytest.mark.parametrize("line", ["", "[]", '{"name": "../a", "inputs": [], "options": {}, "group": null}'])
def test_a_damaged_plan_is_refused_in_one_line(fixtures, line):
    shutil.copytree(fixtures / "formats" / "batch-1", "out")
    table("out/_batch/plan.jsonl", f'{{"schema": 1, "skipped": []}}\n{line}\n')
    with pytest.raises(InputError, match="damaged"):
        list(open_results("out").items())
