"""Fit fhrcore/plausibility/pace.json, and print its cross-validated figures.

    python -m training.pace FOLDER...

The folders hold true recordings, as .fhr or WFDB. Each is stretched and squeezed as a wrong rate or speed would do it.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.linear_model import LogisticRegression

import fhrcore
from fhrcore.plausibility.pace import UNSTRETCHED, WEIGHTS, could_be_drawn_out, describe, odds_against
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Recording, Signal
from fhrcore.simulate import simulate, smooth_noise

STRETCHES = {False: (1 / 4, 1 / 2, 1, 2, 4), True: (1 / 3, 1 / 2, 1, 2, 3)}
# Of the true examples, in each direction.
DOUBTED_SHARE = 0.0025
BLUR_SAMPLES = {False: (0.5, 3), True: (1, 10)}
# A trace that is read from paper has the jitter of the pen and of the pixels.
JITTER_BPM, JITTER_SAMPLES = (0, 1.5), (1, 4)
EXCERPT_MIN, SIMULATED, FOLDS = (6, 18), 150, 5


@dataclass(frozen=True)
class Example:
    """`kind` is `whole`, `excerpt` or `simulated`."""

    recording: int
    kind: str
    stretch: float
    features: Signal
    duration_s: float
    could_be_long: bool


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    files = [file for folder in parser.parse_args().folders for file in sorted(folder.rglob("*"))]
    real = [fhrcore.read(file) for file in files if file.suffix in (".fhr", ".hea")]
    rng = np.random.default_rng(0)
    examples = defaultdict(list)
    for number, recording in enumerate([*real, *_simulated(rng)]):
        for name, example in _examples(recording, number, number < len(real), rng):
            examples[name].append(example)
    WEIGHTS.write_text(json.dumps({name: _fit(name, examples[name]) for name in sorted(examples)}) + "\n")


def _simulated(rng: np.random.Generator) -> Iterator[Recording]:
    """Labour wards' archives have few flat traces, which must not pass for slow ones."""
    for seed in range(SIMULATED):
        yield simulate(
            60,
            seed=seed,
            variability_bpm=float(np.exp(rng.uniform(0, np.log(35)))),
            accelerations_per_hour=rng.choice([0, 8, 16]),
            deceleration_share=rng.choice([0, 0.3, 1]),
            contractions_per_10_min=rng.uniform(0, 7),
            roughness=rng.uniform(0, 0.5),
        )


def _examples(recording: Recording, number: int, real: bool, rng: np.random.Generator) -> Iterator[tuple[str, Example]]:
    fhr = recording.fhr1 if recording.fhr2 is None else np.fmax(recording.fhr1, recording.fhr2)
    toco = np.zeros(len(fhr)) if recording.toco is None else recording.toco
    length = round(rng.uniform(*EXCERPT_MIN) * SAMPLES_PER_MINUTE)
    start = rng.integers(max(1, len(fhr) - length))
    for kind, part in (("whole", slice(None)), ("excerpt", slice(start, start + length))):
        for coarse, stretches in STRETCHES.items():
            signals = [fhr[part], toco[part]]
            if coarse or (kind == "excerpt" and rng.random() < 0.5):
                blur = rng.uniform(*BLUR_SAMPLES[coarse])
                signals = [gaussian_filter1d(values, blur, truncate=2) for values in signals]
            if coarse:
                signals = [_jittered(values, rng) for values in signals]
            for stretch in stretches:
                heart, womb = (_stretched(values, stretch) for values in signals)
                drawn_out = coarse and could_be_drawn_out(womb)
                for name, features in dict(describe(heart, each, coarse) for each in (womb, None)).items():
                    if features is not None:
                        duration_s = len(heart) / SAMPLE_RATE_HZ
                        could_be_long = not coarse or (drawn_out and name != "coarse")
                        yield (
                            name,
                            Example(
                                number, kind if real else "simulated", stretch, features, duration_s, could_be_long
                            ),
                        )


def _jittered(values: Signal, rng: np.random.Generator) -> Signal:
    jitter = rng.uniform(*JITTER_BPM) * smooth_noise(rng, len(values), rng.uniform(*JITTER_SAMPLES))
    return np.where(values > 0, values + jitter, values)


def _stretched(values: Signal, stretch: float) -> Signal:
    return np.interp(np.arange(0, len(values) - 1, 1 / stretch), np.arange(len(values)), values)


def _fit(name: str, examples: list[Example]) -> dict[str, object]:
    stretches = np.array(STRETCHES[name.startswith("coarse")])
    features = np.array([example.features for example in examples])
    labels = np.searchsorted(stretches, [example.stretch for example in examples])
    folds = np.array([example.recording % FOLDS for example in examples])
    kinds = np.array([example.kind for example in examples])
    model = LogisticRegression(C=1000, solver="newton-cholesky")
    scores = np.empty((len(examples), len(stretches)))
    for fold in range(FOLDS):
        model.fit(features[folds != fold], labels[folds != fold])
        scores[folds == fold] = model.decision_function(features[folds == fold])
    odds = np.array([odds_against(row, each.duration_s) for row, each in zip(scores, examples, strict=True)])
    margins = np.quantile(odds[labels == UNSTRETCHED], 1 - DOUBTED_SHARE, axis=0)
    too_short, too_long = (odds > margins).T
    doubted = too_short | (too_long & np.array([example.could_be_long for example in examples]))
    print(f"{name}: % doubted at stretches of {stretches.round(2)}")
    for kind in np.unique(kinds):
        shares = [np.mean(doubted[(kinds == kind) & (labels == label)]) for label in range(len(stretches))]
        print(f"  {kind:10}", *(f"{100 * share:6.1f}" for share in shares))
    model.fit(features, labels)
    return {
        "stretches": stretches.tolist(),
        "margins": margins.round(3).tolist(),
        "intercepts": model.intercept_.round(4).tolist(),
        "weights": model.coef_.round(4).tolist(),
    }


if __name__ == "__main__":
    main()
