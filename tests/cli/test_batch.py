"""The batch as a user runs it: real processes, real kills and a real cluster."""

import csv
import json
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import fhrcore
from fhrcore.errors import UsageError
from fhrcore.simulate import simulate
from stripscan.batch import cluster, open_results

COMMAND = [sys.executable, "-m", "stripscan_cli"]
BATCH = [*COMMAND, "batch", "in", "--method", "row-histogram"]
# A user's method that kills its process on a slow heart, for as long as a flag file is there.
FRAGILE_METHOD = """
import os, numpy
def baseline(signal):
    if signal.bridged.mean() < 110 and os.path.exists("fragile.flag"):
        os._exit(9)
    return numpy.full(len(signal.bridged), signal.bridged.mean())
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()


def archive(baselines):
    for number, bpm in enumerate(baselines):
        recording = simulate(3, seed=number, baseline_bpm=bpm, accelerations_per_hour=0, deceleration_share=0)
        fhrcore.write(recording, f"in/{number:03}.fhr")


def call(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def statuses(folder):
    with Path(folder, "summary.csv").open() as file:
        return [row["status"] for row in csv.DictReader(file)]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def copy_results(originals):
    """Make the batch in `out` one of many recordings, each with the results of one that was really read."""
    results = open_results("out")
    read = list(results.items())
    scans = [results.archive / f"{number:03}.png" for number in range(len(originals))]
    results.save_plan([replace(read[0].job, name=scan.name, inputs=(scan,)) for scan in scans], [])
    for copy, original in zip(results.items(), originals, strict=True):
        copy.outcome_path.hardlink_to(read[original].outcome_path)
        for kind in copy.outcome().output_bytes:
            copy.outputs[kind].hardlink_to(read[original].outputs[kind])


def test_the_tachycardia_table_of_the_row_histogram_paper(command, no_workers):
    archive([172, 135])
    Path("reads.csv").write_text("file,baseline\n0,170\n1,135")
    status, shown, _ = command("batch in --method row-histogram -o out --reads reads.csv")
    assert (status, "found 1 of 1" in shown, len(shown.splitlines()) <= 10) == (0, True, True)
    copy_results([0] * (14 + 5) + [1] * 381)
    book = openpyxl.Workbook()
    for row in [["Expert reads"], [], ["File", "Baseline"], *enumerate(["170 - 175"] * 14 + [155] * 5 + [135] * 381)]:
        book.active.append(row)
    book.save("experts.xlsx")
    status, shown, errors = command("agreement out --reads experts.xlsx")
    assert status == 0, errors
    table = json.loads(Path("out/agreement.json").read_text())["tachycardia"]
    assert [table[cell] for cell in ("tp", "fp", "fn", "tn")] == [14, 5, 0, 381]
    assert [round(100 * table[name], 2) for name in ("sensitivity", "specificity", "ppv", "npv")] == [
        100,
        98.7,
        73.68,
        100,
    ]
    page = Path("out/agreement.html").read_text()
    for text in (shown, page):
        assert "found 14 of 14, sensitivity 100 % (77 to 100)" in text
        assert "5 false alarms in 386, specificity 98.7 % (97.0 to 99.6)" in text
    assert "74 % (49 to 91)" in page
    assert "400 of 400" in errors
    assert json.loads(command("agreement out --reads experts.xlsx --json")[1])["tachycardia"] == table


def test_after_a_kill_the_same_command_ends_with_the_same_results(command, no_workers):
    psutil = pytest.importorskip("psutil")
    archive([140] * 30)
    with subprocess.Popen([*BATCH, "-o", "killed", "--jobs", "2"], stderr=subprocess.DEVNULL) as running:
        while running.poll() is None and len(list(Path("killed/_batch/outcomes").glob("*"))) < 2:
            time.sleep(0.002)
        workers = psutil.Process(running.pid).children()
        running.kill()
    assert workers
    while any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers):
        time.sleep(0.01)
    assert 2 <= json.loads(command("batch in --method row-histogram -o killed --json")[1])["reused"] < 30
    command("batch in --method row-histogram -o whole")
    assert contents("killed") == contents("whole")


def test_a_disk_that_takes_no_more_is_one_clear_line():
    resource = pytest.importorskip("resource")
    archive([140])
    done = call(*BATCH, "-o", "out", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)))
    assert done.returncode == 3
    assert "cannot be written" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    assert {path.name for path in contents("out")} <= {"plan.jsonl", "lock"}


def test_a_cluster_gives_the_same_results_and_a_crash_costs_one_file(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    Path("fragile.py").write_text(FRAGILE_METHOD)
    Path("fragile-1.dist-info").mkdir()
    Path("fragile-1.dist-info/METADATA").write_text("Name: fragile\nVersion: 1\n")
    Path("fragile-1.dist-info/entry_points.txt").write_text("[stripscan.methods]\nfragile = fragile:baseline\n")
    Path("fragile.flag").touch()
    Path("reads.csv").write_text("file,category\n000,N\n")
    monkeypatch.syspath_prepend(tmp_path)
    archive([140, 90, 170])
    batch = [*COMMAND, "batch", "in", "--method", "fragile", "--reads", "reads.csv"]
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **loopback
    ) as dask:
        on_cluster = call(*batch, "-o", "cluster", "--scheduler", dask.scheduler_address)
        assert dask.scheduler.n_tasks >= 3
    here = call(*batch, "-o", "local", "--jobs", "1")
    assert (on_cluster.returncode, here.returncode) == (4, 4), on_cluster.stderr
    assert statuses("cluster") == ["ok", "refused", "ok"]
    assert "001.fhr: the worker crashed" in on_cluster.stderr
    assert contents("cluster") == contents("local")
    Path("fragile.flag").unlink()
    mended = json.loads(call(*batch, "-o", "local", "--json").stdout)
    assert (mended["ok"], mended["reused"]) == (3, 2)


def test_an_absent_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(UsageError, match="no Dask scheduler answers"), cluster.cluster_pool(address, 1):
            pass
