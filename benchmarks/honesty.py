"""How often `good` is wrong and `review` needless, on random papers, monitors and faults.

python -m benchmarks.honesty [--strips 2000] [--first-seed 26000] [--workers N]
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from typing import cast, get_args

import cv2
import numpy as np

from benchmarks.strip_errors import compare, digitize_picture
from fhrcore.recording import Recording
from stripscan.render import Condition, Monitor, Paper, capture, render
from stripscan.render.chance import FADED_INK, near, pick, random_recording
from stripscan.render.makes import random_style
from stripscan.scan import Picture

CONDITIONS = (*get_args(Condition), "small", "second heart")
PAPERS = ("philips", "philips", "toitu", "sonicaid", "other", "other", "other")
OUTCOMES = GOOD, WRONG, NEEDED, NEEDLESS, REFUSED = (
    *("good", "good but wrong"),
    *("review, needed", "review, needless", "refused"),
)
FIRST_SEED = 30_000
"""The verdict's thresholds were chosen on seeds below this."""
LENGTHS_CM, CM_BETWEEN_STAMPS = (21, 24), 9
"""Every strip is long enough for two time stamps, so that its speed can be known."""


@dataclass(frozen=True)
class Result:
    """`reasons` are the faults of a `good` that is wrong, and the codes of the warnings behind a review."""

    seed: int
    condition: str
    outcome: str
    reasons: tuple[str, ...] = ()


def _style(kind: str, rng: np.random.Generator) -> tuple[Paper, Monitor]:
    paper, monitor = random_style(rng, "chart" if kind == "screenshot" else pick(rng, PAPERS))
    if kind == "aged":
        monitor = replace(monitor, ink=near(rng, FADED_INK, 0.06), toco_ink=None)
    if kind == "screenshot":
        return paper, monitor if monitor.caption or monitor.minute_numbers else replace(monitor, caption="%H:%M")
    return paper, replace(monitor, caption_every_min=int(CM_BETWEEN_STAMPS / monitor.speed_cm_min))


def make_strip(seed: int) -> tuple[str, Recording, float, Picture]:
    rng = np.random.default_rng([seed, 1])
    kind = CONDITIONS[seed % len(CONDITIONS)]
    paper, monitor = _style(kind, rng)
    minutes = pick(rng, LENGTHS_CM) / monitor.speed_cm_min
    recording = random_recording(rng, minutes, kind == "second heart", paper.bpm_range)
    recording = recording if paper.toco_mm else replace(recording, toco=None)
    condition = cast(Condition, kind if kind in get_args(Condition) else "flatbed")
    dpi = pick(rng, {"one-bit": (200, 300), "screenshot": (100, 150), "small": (150,)}.get(kind, (150, 200, 250)))
    picture = render(recording, dpi=dpi, seed=seed, paper=paper, monitor=monitor, condition=condition)
    if kind == "small":
        picture = capture.shrink(picture, rng.uniform(55, 110) / dpi, rng.uniform(0.9, 1.3))
    return kind, recording, monitor.speed_cm_min, np.rot90(picture, pick(rng, (0, 0, 0, 0, 0, 1, 2, 3)))


def trial(seed: int) -> Result:
    cv2.setNumThreads(1)
    kind, recording, speed_cm_min, picture = make_strip(seed)
    scan = digitize_picture(picture, ".tif" if kind in ("one-bit", "screenshot") else ".jpg")
    if scan is None:
        return Result(seed, kind, REFUSED)
    errors = compare(recording, scan.recording, speed_cm_min)
    if scan.quality == "good":
        return Result(seed, kind, WRONG if errors.wrong else GOOD, tuple(errors.faults))
    codes = tuple(dict.fromkeys(warning.code for warning in scan.warnings if warning.needs_review))
    return Result(seed, kind, NEEDLESS if errors.flawless else NEEDED, codes)


def report(results: list[Result]) -> None:
    print("| strips |", " | ".join(OUTCOMES), "|\n|---" + "|--:" * len(OUTCOMES) + "|")
    for condition in (*CONDITIONS, "all"):
        counts = Counter(result.outcome for result in results if condition in (result.condition, "all"))
        print(f"| {condition} |", " | ".join(str(counts[name]) for name in OUTCOMES), "|")
    for outcome in (NEEDLESS, NEEDED):
        codes = Counter(code for result in results if result.outcome == outcome for code in result.reasons)
        print(f"\n{outcome}:")
        for code, count in codes.most_common():
            seeds = [result.seed for result in results if result.outcome == outcome and code in result.reasons]
            print(f"  {code} {count}, such as seeds", *seeds[:6])
    print("\nrefused, seeds:", *(result.seed for result in results if result.outcome == REFUSED))
    wrong = [f"{result.seed} ({', '.join(result.reasons)})" for result in results if result.outcome == WRONG]
    print("good but wrong, seeds:", *wrong)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strips", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        report(list(pool.map(trial, range(arguments.first_seed, arguments.first_seed + arguments.strips))))


if __name__ == "__main__":
    main()
