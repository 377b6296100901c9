"""The time and memory that one scan takes, against the cost of merely opening it."""

import os
import subprocess
import sys
import time
import timeit
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import cv2
import numpy as np
from PIL import Image

from benchmarks import batch_scaling
from benchmarks.strip_errors import long_strip
from fhrcore.simulate import simulate

ANALYZE = [sys.executable, "-m", "stripscan_cli", "analyze"]
DECODE = [sys.executable, "-c", "import sys, cv2, numpy, PIL.Image; numpy.asarray(PIL.Image.open(sys.argv[1]))"]
REPEATS, BATCH_SCANS = 5, 12
LONG_STRIP_H = 12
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
    pace_ms = batch_scaling.measure(batch_scaling.scans(scratch / "alone", scan, BATCH_SCANS), jobs=1).pace_ms
    pillow, opencv = (
        pace_ms / 1000 / median(timeit.repeat(decode, number=1, repeat=2 * REPEATS))
        for decode in (lambda: np.asarray(Image.open(scan)), lambda: cv2.imread(str(scan)))
    )
    print(f"one worker: {pace_ms:.0f} ms a scan, {pillow:.1f} times its decoding by Pillow, {opencv:.1f} by OpenCV")


def by_length(scratch: Path, speed_cm_min: float, dpi: int) -> None:
    costs, path = [], scratch / "long.png"
    for hours in (LONG_STRIP_H / 10, LONG_STRIP_H):
        Image.fromarray(long_strip(simulate(60 * hours), speed_cm_min, dpi)).save(path, compress_level=1)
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
    by_length(scratch, speed_cm_min=1, dpi=300)
    by_length(scratch, speed_cm_min=3, dpi=200)
