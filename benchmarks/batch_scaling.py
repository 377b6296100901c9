"""How `stripscan batch` scales with workers and with files.

Workers are compared on copies of one scan. Sizes are compared on short simulated signals, on which the batch's own
cost for each file shows most. Every figure is of the whole command, start-up included, except the pace, which runs
from the first result to the last.
"""

import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import fhrcore
from fhrcore.simulate import simulate
from stripscan.batch.results import open_results

SCANS, FEW_FILES, MANY_FILES = 60, 100, 1000
COMMAND = [sys.executable, "-m", "stripscan_cli", "batch"]
SIGNAL_MINUTES = 10
SAMPLE_EVERY_S = 0.2


@dataclass(frozen=True)
class Run:
    seconds: float
    ms_per_file: float
    pace_ms: float
    main_mb: float
    worker_mb: float


def measure(archive: Path, jobs: int) -> Run:
    """Memory is the highest resident size seen, of the command and a worker."""
    output = archive.with_name(f"{archive.name}-results-{jobs}")
    main_bytes = worker_bytes = 0
    start = time.perf_counter()
    arguments = [*COMMAND, str(archive), "-o", str(output), "--jobs", str(jobs)]
    batch = psutil.Popen(
        arguments,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while batch.poll() is None:
        with suppress(psutil.Error):
            main_bytes = max(main_bytes, batch.memory_info().rss)
            worker_bytes = max([worker_bytes, *(worker.memory_info().rss for worker in batch.children())])
            batch.wait(SAMPLE_EVERY_S)
    seconds = time.perf_counter() - start
    items = list(open_results(output).items())
    if failed := [item for item in items if item.outcome().status not in ("ok", "review")]:
        sys.exit(f"{failed[0].job.name} was not read: {failed[0].outcome().reason}")
    finished = [item.outcome_path.stat().st_mtime for item in items]
    pace_s = (max(finished) - min(finished)) / (len(items) - 1)
    return Run(seconds, 1000 * seconds / len(items), 1000 * pace_s, main_bytes / 1e6, worker_bytes / 1e6)


def scans(folder: Path, scan: Path, count: int) -> Path:
    folder.mkdir()
    for number in range(count):
        shutil.copy(scan, folder / f"{number}{scan.suffix}")
    return folder


def signals(folder: Path, count: int) -> Path:
    for number in range(count):
        fhrcore.write(simulate(SIGNAL_MINUTES, seed=number), folder / f"{number}.fhr")
    return folder


def show(heading: str, first: Run, second: Run, figures: dict[str, str]) -> None:
    print(heading)
    for label, name in figures.items():
        one, other = getattr(first, name), getattr(second, name)
        print(f"  {label:28}{one:9.1f}{other:9.1f}   ratio {one / other:.2f}", flush=True)


def report(scan: Path, scratch: Path) -> None:
    archive = scans(scratch / "scans", scan, SCANS)
    show(
        f"{SCANS} scans, one worker against two",
        measure(archive, jobs=1),
        measure(archive, jobs=2),
        {"whole run (s)": "seconds", "pace (ms a file)": "pace_ms"},
    )
    show(
        f"{MANY_FILES} signals against {FEW_FILES}, two workers",
        measure(signals(scratch / "many", MANY_FILES), jobs=2),
        measure(signals(scratch / "few", FEW_FILES), jobs=2),
        {
            "whole run (ms a file)": "ms_per_file",
            "pace (ms a file)": "pace_ms",
            "memory of the command (MB)": "main_mb",
            "memory of a worker (MB)": "worker_mb",
        },
    )
