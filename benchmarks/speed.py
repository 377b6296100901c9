"""The time and memory that one scan takes, against the cost of merely opening it."""

import os
import subprocess
import sys
import time
import timeit
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from PIL import Image

from benchmarks import batch_scaling
from benchmarks.strip_errors import long_strip
from fhrcore.simulate import simulate
from stripscan import digitize
from stripscan.render import Monitor, render

ANALYZE = [sys.executable, "-m", "stripscan_cli", "analyze"]
DECODE = [sys.executable, "-c", "import sys, cv2, numpy, PIL.Image; PIL.Image.open(sys.argv[1]).load()"]
REPEATS, BATCH_SCANS = 5, 12
LONG_STRIP_H, STRETCH_CM, CM_PER_INCH = 12, 36, 2.54
HARD_MINUTES, HARD_DPI = 30, 72
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Cost:
    seconds: float
    mb: float


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def cost(command: list[str]) -> Cost:
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", MEASURE, *command]))
    return Cost(time.perf_counter() - start, peak * BYTES_PER_RSS_UNIT / 1e6)


def whole_process(scan: Path) -> None:
    pairs = [(seconds([*ANALYZE, str(scan)]), seconds([*DECODE, str(scan)])) for _ in range(REPEATS)]
    ours, bare = (median(times) for times in zip(*pairs, strict=True))
    mb = cost([*ANALYZE, str(scan)]).mb
    print(f"analyze: {ours:.2f} s, {ours / bare:.1f} times a process that only decodes the scan; {mb:.0f} MB")


def in_a_batch(scan: Path, scratch: Path) -> None:
    archive = batch_scaling.scans(scratch / "alone", scan, BATCH_SCANS)
    decoding_ms = 1000 * median(timeit.repeat(lambda: Image.open(scan).load(), number=1, repeat=2 * REPEATS))
    pace_ms = batch_scaling.measure(archive, jobs=1).pace_ms
    print(f"one worker: {pace_ms:.0f} ms a scan, {pace_ms / decoding_ms:.1f} times its decoding")


def when_hard(scan: Path, scratch: Path) -> None:
    """A small picture that nowhere tells its time, so that every search for print is made."""
    Image.fromarray(render(simulate(HARD_MINUTES), dpi=HARD_DPI, monitor=Monitor(caption=""))).save(
        scratch / "hard.png"
    )
    hard, plain = (
        median(timeit.repeat(partial(digitize, path), number=1, repeat=REPEATS))
        for path in (scratch / "hard.png", scan)
    )
    print(f"digitizing: {1000 * plain:.0f} ms; a small picture without a time takes {hard / plain:.1f} times as long")


def write_long_strip(path: Path, hours: float, speed_cm_min: float, dpi: int) -> None:
    """One stretch of paper over and over, since drawing it whole takes far more memory than reading it."""
    stretch = long_strip(simulate(STRETCH_CM / speed_cm_min), speed_cm_min, dpi)
    grid_px = round(STRETCH_CM / CM_PER_INCH * dpi)
    before, grid, after = np.split(stretch, (stretch.shape[1] - grid_px) // 2 + np.array([0, grid_px]), axis=1)
    repeats = round(60 * hours * speed_cm_min / STRETCH_CM)
    Image.fromarray(np.hstack([before, *[grid] * repeats, after])).save(path, compress_level=0)


def by_length(scratch: Path, speed_cm_min: float, dpi: int) -> None:
    costs, path = [], scratch / "long.png"
    for hours in (LONG_STRIP_H / 10, LONG_STRIP_H):
        write_long_strip(path, hours, speed_cm_min, dpi)
        costs.append(cost([*ANALYZE, str(path)]))
    short, long = costs
    print(
        f"{LONG_STRIP_H} hours at {speed_cm_min} cm/min and {dpi} dpi: {long.seconds:.0f} s, "
        f"{long.seconds / short.seconds:.1f} times a tenth of it; {long.mb:.0f} MB"
    )


def report(scan: Path, scratch: Path) -> None:
    print(f"{scan.name}, on {os.cpu_count()} cores")
    whole_process(scan)
    in_a_batch(scan, scratch)
    when_hard(scan, scratch)
    by_length(scratch, speed_cm_min=1, dpi=300)
    by_length(scratch, speed_cm_min=3, dpi=300)
