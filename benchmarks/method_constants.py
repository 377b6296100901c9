"""The measurements behind the constants that the papers of emd-kohonen, virtual-mean and row-histogram leave open.

    python -m benchmarks.method_constants FHRMA_FOLDER

A setting's merit is the mean of its two pooled F-measures against the experts' events, under standard detection. The
cross-validated figure chooses a setting on three quarters of the recordings and scores it on the rest.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

import fhrcore
from fhrcore.evaluation import Marks, compare, load_reference
from fhrcore.methods import emd_kohonen, row_histogram, run_method, virtual_mean
from fhrcore.methods.slow_modes import slow_modes
from fhrcore.preprocess import Preprocessed, preprocess
from fhrcore.recording import SAMPLES_PER_MINUTE, Recording, Signal

FOLDS = 4
STRIP = 20 * SAMPLES_PER_MINUTE
Case = tuple[Preprocessed, Marks]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds traindata/ and expert_events.csv")
    folder = parser.parse_args().folder
    reference = load_reference(folder / "expert_events.csv")
    cases = []
    for file in sorted((folder / "traindata").glob("*.fhr")):
        recording = fhrcore.read(file)
        if marks := reference.marks(file, len(recording)):
            cases.append((preprocess(recording, unreliable=marks.unreliable), marks))
    search(cases, virtual_mean.baseline, smoothing_s=(2, 7.5, 15, 30), alpha_bpm=(5, 8, 10, 15, 20, 30))
    search(
        cases,
        kohonen,
        map_side=(3, 5),
        trend_min=(10, 20, 40),
        smoothing_min=(1, 2, 5),
        baseline_share=(0.2, 0.35, 0.5),
    )
    row_heights([signal for signal, _ in cases])


@cache
def decomposed(signal: Preprocessed) -> Signal:
    return slow_modes(signal.bridged)


def kohonen(signal: Preprocessed, map_side: int, **settings: float) -> Signal:
    return emd_kohonen.through_quiet_extrema(decomposed(signal), len(signal), map_side, **settings)


def search(cases: list[Case], baseline: Callable[..., Signal], **choices: Sequence[float]) -> None:
    settings = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    counts = np.array([[event_counts(case, partial(baseline, **setting)) for case in cases] for setting in settings])
    held_out = np.zeros((2, 2))
    for fold in range(FOLDS):
        tested = np.arange(len(cases)) % FOLDS == fold
        held_out += counts[merit(counts[:, ~tested].sum(axis=1)).argmax(), tested].sum(axis=0)
    merits = merit(counts.sum(axis=1))
    print(f"best {settings[merits.argmax()]}; all settings score {merits.min():.3f} to {merits.max():.3f}")
    print("  cross-validated F: decelerations {:.3f}, accelerations {:.3f}".format(*held_out[:, 0] / held_out[:, 1]))


def event_counts(case: Case, baseline: Callable[[Preprocessed], Signal]) -> list[tuple[int, int]]:
    """The numerator and the denominator of the F-measure, for decelerations and for accelerations."""
    signal, marks = case
    result = compare(signal, marks, run_method(signal, baseline))
    return [
        (2 * kind.pairs, 2 * kind.pairs + kind.only_reference + kind.only_candidate)
        for kind in (result.decelerations, result.accelerations)
    ]


def merit(counts: Signal) -> Signal:
    return (counts[..., 0] / counts[..., 1]).mean(axis=-1)


def row_heights(signals: list[Preprocessed]) -> None:
    """One level cannot be judged by events, so it is set against the median of wmfb on strips of 20 minutes."""
    strips = []
    for signal in signals:
        baseline = run_method(signal, "wmfb").baseline
        for start in range(0, len(signal) - STRIP + 1, STRIP):
            part = slice(start, start + STRIP)
            strips.append((preprocess(Recording(signal.fhr[part])), np.median(baseline[part])))
    for row_bpm in (0.25, 0.5, 0.75, 1, 2):
        with patch.object(row_histogram, "ROW_BPM", row_bpm):
            errors = np.array([abs(row_histogram.baseline(strip)[0] - level) for strip, level in strips])
        print(f"rows of {row_bpm} bpm: mean error {errors.mean():.2f} bpm on {len(strips)} strips")


if __name__ == "__main__":
    main()
