"""How often `good` is wrong and `review` needless, on random papers, monitors and faults.

python -m benchmarks.honesty [--strips 960]
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import cast, get_args

import cv2
import numpy as np

from benchmarks.strip_errors import compare, digitize_picture
from fhrcore.recording import Recording
from stripscan.render import Condition, render
from stripscan.render.chance import pick, random_monitor, random_paper, random_recording
from stripscan.scan import Picture

CONDITIONS = (*get_args(Condition), "small", "second heart")
OUTCOMES = ("good", "good but wrong", "review, needed", "review, needless", "refused")
FIRST_SEED = 10_000
"""The verdict's thresholds were chosen on seeds below this."""


def make_strip(seed: int) -> tuple[str, Recording, float, Picture]:
    rng = np.random.default_rng([seed, 1])
    kind = CONDITIONS[seed % len(CONDITIONS)]
    paper, monitor = random_paper(rng), random_monitor(rng, faded=kind == "aged")
    # Every strip is long enough for two time stamps, so that its speed can be known.
    monitor = replace(monitor, caption_every_min={1: 8, 2: 4, 3: 3}[int(monitor.speed_cm_min)])
    minutes = pick(rng, (21, 24)) / monitor.speed_cm_min
    recording = random_recording(rng, minutes, maternal=kind == "second heart")
    low, high = paper.bpm_range
    recording = replace(
        recording, fhr1=np.where((recording.fhr1 >= low) & (recording.fhr1 <= high), recording.fhr1, np.nan)
    )
    condition = kind if kind in get_args(Condition) else "flatbed"
    dpi = pick(rng, (200, 300) if kind == "one-bit" else (150, 200, 250))
    picture = render(recording, dpi=dpi, seed=seed, paper=paper, monitor=monitor, condition=cast(Condition, condition))
    if kind == "small":
        zoom = rng.uniform(55, 110) / dpi
        picture = np.asarray(
            cv2.resize(picture, None, fx=zoom * rng.uniform(0.9, 1.3), fy=zoom, interpolation=cv2.INTER_AREA)
        )
    return kind, recording, monitor.speed_cm_min, np.rot90(picture, pick(rng, (0, 0, 0, 0, 0, 1, 2, 3)))


def outcome(seed: int) -> tuple[str, str]:
    kind, recording, speed_cm_min, picture = make_strip(seed)
    scan = digitize_picture(picture, ".png" if kind == "one-bit" else ".jpg")
    if scan is None:
        return kind, "refused"
    errors = compare(recording, scan.recording, speed_cm_min)
    if scan.quality == "good":
        return kind, "good but wrong" if errors.wrong else "good"
    return kind, "review, needless" if errors.flawless else "review, needed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strips", type=int, default=960)
    seeds = range(FIRST_SEED, FIRST_SEED + parser.parse_args().strips)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(outcome, seeds))
    print("| strips |", " | ".join(OUTCOMES), "|\n|---" + "|--:" * len(OUTCOMES) + "|")
    for condition in (*CONDITIONS, "all"):
        counts = Counter(result for kind, result in results if condition in (kind, "all"))
        print(f"| {condition} |", " | ".join(str(counts[name]) for name in OUTCOMES), "|")
    print(
        "wrong but good, seeds:",
        *(seed for seed, result in zip(seeds, results, strict=True) if result[1] == OUTCOMES[1]),
    )


if __name__ == "__main__":
    main()
