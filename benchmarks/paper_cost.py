"""What paper costs: real recordings are drawn as flatbed scans, digitized, and read beside their own signals.

    python -m benchmarks.paper_cost FOLDER [--every 8] [--only SPEED DPI] [--cache DIR]

The middle 30 minutes of each signal file under FOLDER are drawn, with pens of several widths, and read with no
options. At 1 cm/min and 300 dpi every recording is taken, and otherwise one in `--every`. A refused scan counts as a
disagreement. `--cache` keeps the pictures and the digitized signals; delete its *.json after changing the digitizer.
"""

import argparse
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import fhrcore
import stripscan
from fhrcore.analysis import Analysis
from fhrcore.errors import InputError
from fhrcore.evaluation.pairing import EventCounts, can_pair, count_pairs
from fhrcore.preprocess import heart_rate
from fhrcore.recording import SAMPLES_PER_MINUTE, Recording
from stripscan.paper_cost import fidelity_of
from stripscan.render import Monitor, Paper, render

SETTINGS = [(speed, dpi) for speed in (1, 3) for dpi in (50, 75, 100, 150, 300, 600)]
MAIN_SETTING = (1, 300)
EXCERPT_SAMPLES = 30 * SAMPLES_PER_MINUTE
PENS_MM = (0.25, 0.3, 0.35, 0.4, 0.45)
PAPERS = {1: Paper(), 3: Paper(bpm_range=(30, 240), fhr_mm=70, line_bpm=10, number_bpm=30, heavy_column_mm=30)}
JPEG_QUALITY = 90
HEADINGS = (
    "cm/min | dpi | scans | baseline within 1 bpm | same FIGO | same RCOG | same NICHD | F, decel. | F, accel. "
    "| variability | short-term variation"
)


@dataclass(frozen=True)
class Trial:
    """The reading of the signal, and of its scan both without and with the product's allowance for paper."""

    signal: Analysis
    digitized: Analysis
    reported: Analysis


def excerpt(path: Path) -> Recording:
    recording = fhrcore.read(path)
    first = max(0, (len(recording) - EXCERPT_SAMPLES) // 2)
    part = slice(first, first + EXCERPT_SAMPLES)
    toco = None if recording.toco is None else recording.toco[part].clip(0, 100)
    return Recording(heart_rate(recording)[part], toco)


def through_paper(recording: Recording, speed: int, dpi: int, seed: int, stem: Path) -> tuple[Recording, Any]:
    picture, signal, facts = (stem.with_name(stem.name + suffix) for suffix in (".jpg", ".fhr", ".json"))
    if not picture.exists():
        monitor = Monitor(speed_cm_min=speed, pen_mm=PENS_MM[seed % len(PENS_MM)])
        pixels = render(recording, dpi=dpi, seed=seed, paper=PAPERS[speed], monitor=monitor)
        Image.fromarray(pixels).save(picture, quality=JPEG_QUALITY)
    if not facts.exists():
        scan = stripscan.digitize(picture)
        fhrcore.write(scan.recording, signal)
        facts.write_text(json.dumps(scan.to_dict()))
    return fhrcore.read(signal), json.loads(facts.read_text())


def trial(path: Path, speed: int, dpi: int, seed: int, cache: Path) -> Trial | None:
    recording = excerpt(path)
    try:
        digitized, scan = through_paper(recording, speed, dpi, seed, cache / f"{path.stem}-{speed}-{dpi}")
        reported = fhrcore.analyze(digitized, fidelity=fidelity_of(scan))
    except InputError:
        return None
    return Trial(fhrcore.analyze(recording), fhrcore.analyze(digitized), reported)


def f_measure(trials: list[Trial], kind: str) -> str:
    counts = [count_pairs(can_pair(getattr(each.signal, kind), getattr(each.reported, kind))) for each in trials]
    totals = np.sum([(each.pairs, each.only_reference, each.only_candidate) for each in counts], axis=0)
    return f"{EventCounts(*totals).f_measure:.2f}"


def error(trials: list[Trial], figure: str) -> str:
    """The median error against the signal's own figure, with its 5th and 95th percentiles, and if it is withheld."""
    pairs = [(getattr(each.signal.summary, figure), getattr(each.digitized.summary, figure)) for each in trials]
    errors = [100 * (found / true - 1) for true, found in pairs if true and found is not None]
    withheld = all(getattr(each.reported.summary, figure) is None for each in trials)
    low, median, high = np.round(np.percentile(errors, [5, 50, 95])).astype(int)
    return f"{median:+d} % ({low:+d} to {high:+d})" + (", withheld" if withheld else "")


def row(attempts: list[Trial | None]) -> list[str]:
    trials = [each for each in attempts if each is not None]
    near = [abs((each.signal.baseline_bpm or 0) - (each.reported.baseline_bpm or 0)) <= 1 for each in trials]
    same = [
        [each.signal.classification[name].category == each.reported.classification[name].category for each in trials]
        for name in ("figo", "rcog", "nichd")
    ]
    return [
        str(len(attempts)),
        *(f"{100 * sum(agreed) / len(attempts):.0f} %" for agreed in (near, *same)),
        *(f_measure(trials, kind) for kind in ("decelerations", "accelerations")),
        *(error(trials, figure) for figure in ("variability_bpm", "short_term_variation_ms")),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=8)
    parser.add_argument("--only", type=int, nargs=2, metavar=("SPEED", "DPI"))
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    files = sorted(path for path in arguments.folder.rglob("*") if path.suffix in (".fhr", ".fhrm", ".hea"))
    print(f"| {HEADINGS} |\n{'|---' * (HEADINGS.count('|') + 1)}|")
    with tempfile.TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        cache.mkdir(parents=True, exist_ok=True)
        for speed, dpi in [tuple(arguments.only)] if arguments.only else SETTINGS:
            chosen = list(enumerate(files))[:: 1 if (speed, dpi) == MAIN_SETTING else arguments.every]
            attempts = [trial(path, speed, dpi, seed, cache) for seed, path in chosen]
            print("|", " | ".join([str(speed), str(dpi), *row(attempts)]), "|", flush=True)


if __name__ == "__main__":
    main()
