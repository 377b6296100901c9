"""What each way of scanning costs: the same strips at several resolutions, in colour or not, flat or photographed.

python -m benchmarks.scanning
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from benchmarks.strip_errors import Errors, compare, digitize_picture
from fhrcore.simulate import simulate
from stripscan.render import Condition, Monitor, render
from stripscan.render.chance import random_paper

STRIPS, FIRST_SEED, MINUTES = 16, 20_000, 21
LEAST_PRINTED_DPI = 200
"""A coarser picture is a finer one scaled down, as a scanner's is."""
WAYS: tuple[tuple[Condition, int], ...] = (
    ("flatbed", 50),
    ("flatbed", 75),
    ("flatbed", 100),
    ("flatbed", 150),
    ("flatbed", 200),
    ("flatbed", 300),
    ("flatbed", 600),
    ("grey", 200),
    ("one-bit", 200),
    ("one-bit", 300),
    ("photo", 100),
    ("photo", 200),
)


def trial(condition: Condition, dpi: int, seed: int) -> tuple[Errors, bool] | None:
    """The errors, and whether the scan was `good`. None if it was refused."""
    paper = replace(random_paper(np.random.default_rng(seed)), gap_mm=8)
    recording = simulate(MINUTES, seed=seed, deceleration_share=0.2)
    printed_dpi = max(dpi, LEAST_PRINTED_DPI)
    monitor = Monitor(caption_every_min=5)
    picture = render(recording, dpi=printed_dpi, seed=seed, paper=paper, monitor=monitor, condition=condition)
    zoom = dpi / printed_dpi
    picture = np.asarray(cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA))
    scan = digitize_picture(picture, ".png" if condition == "one-bit" else ".jpg")
    return None if scan is None else (compare(recording, scan.recording, 1), scan.quality == "good")


def main() -> None:
    print("| picture | dpi | good | review | refused | mean error, bpm | trace found |\n|---" + "|--:" * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for condition, dpi in WAYS:
            seeds = range(FIRST_SEED, FIRST_SEED + STRIPS)
            read = [result for result in pool.map(partial(trial, condition, dpi), seeds) if result]
            good = sum(is_good for _, is_good in read)
            error, found = np.median([(errors.mean_bpm, errors.found) for errors, _ in read], axis=0)
            counts = f"{good} | {len(read) - good} | {STRIPS - len(read)}"
            print(f"| {condition} | {dpi} | {counts} | {error:.2f} | {100 * found:.1f} % |", flush=True)


if __name__ == "__main__":
    main()
