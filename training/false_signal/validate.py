"""Cross-validate the shipped false-signal detector: each recording is read by the member that never saw it,
at the threshold that was chosen on the other folds.

python -m training.false_signal.validate FALSE_SIGNAL_FOLDER FHRMA_FOLDER
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fhrcore.events import covered
from fhrcore.false_signal.detector import SHIPPED, score
from fhrcore.false_signal.stretches import stretches
from fhrcore.methods.learned import weights
from fhrcore.recording import Mask, Signal
from training.false_signal.emergencies import EMERGENCIES, Emergency, can_host, planted
from training.false_signal.labelled import Example, add_folders, read_doppler, read_labours
from training.false_signal.paper import through_paper

# Training draws its examples with the seeds from 0 to 4.
SEED = 100
SLOW_BPM = 100
TRIALS = 200
# An event counts as dismissed when this share of its signal is listed.
DISMISSED_SHARE = 1 / 3


def held_out_masks(ensemble: weights.Ensemble, example: Example) -> Mask:
    """Two rows: the samples that are listed, and those that are listed as firm."""
    if np.isnan(example.fhr).all():
        return np.zeros((2, len(example.fhr)), bool)
    fold = next(index for index, names in enumerate(ensemble.held_out) if example.name in names)
    scores = score([ensemble.members[fold]], example.fhr, example.mhr, example.toco)
    found = stretches(scores, example.fhr, example.mhr, ensemble.thresholds[1 + fold])
    return np.array([covered(chosen, len(example.fhr)) for chosen in (found, [each for each in found if each.firm])])


def agreement(ensemble: weights.Ensemble, examples: Sequence[Example]) -> Signal:
    """For what is listed and what is firm: sensitivity, PPV, and the share taken of true signal under 100 bpm.

    They are counted by sample, where there is a rate and a label.
    """
    examples = [each for each in examples if each.label.any()]
    masks = np.hstack([held_out_masks(ensemble, each) for each in examples])
    label, fhr = np.hstack([(each.label, each.fhr) for each in examples])
    hits, wrong, slow = masks[:, label > 0], masks[:, label < 0], masks[:, (label < 0) & (fhr < SLOW_BPM)]
    return np.column_stack([hits.mean(1), hits.sum(1) / (hits.sum(1) + wrong.sum(1)), slow.mean(1)])


def dismissed_decelerations(ensemble: weights.Ensemble, examples: Iterable[Example]) -> Mask:
    """For each deceleration that experts marked, whether it is dismissed, and whether firmly."""
    shares = []
    for example in (each for each in examples if each.decelerations):
        masks = held_out_masks(ensemble, example)
        kept = (covered([event], len(example.fhr)) & (example.label < 0) for event in example.decelerations)
        shares += [masks[:, where].mean(axis=1) for where in kept if where.any()]
    return np.array(shares) >= DISMISSED_SHARE


def dismissed_emergencies(
    ensemble: weights.Ensemble, examples: Sequence[Example], emergency: Emergency, trials: int = TRIALS
) -> Mask:
    """The same for one kind of made-up emergency. Half have no mother's channel, and half are on paper."""
    rng, hosts = np.random.default_rng(SEED), [each for each in examples if can_host(each)]
    shares: list[Signal] = []
    while len(shares) < trials:
        example, where = planted(rng, hosts[rng.integers(len(hosts))], emergency)
        example = alone(example) if len(shares) % 2 else example
        example = through_paper(rng, example) if len(shares) // 2 % 2 else example
        if (where := where & ~np.isnan(example.fhr)).any():
            shares.append(held_out_masks(ensemble, example)[:, where].mean(axis=1))
    return np.array(shares) >= DISMISSED_SHARE


def alone(example: Example) -> Example:
    return replace(example, mhr=example.mhr * np.nan)


def report(ensemble: weights.Ensemble, doppler: Sequence[Example], labours: Sequence[Example]) -> None:
    rng = np.random.default_rng(SEED)
    print(f"sensitivity, PPV, share taken of true signal under {SLOW_BPM} bpm: of all that is listed | of the firm")
    for source, examples in (("monitor", doppler), ("paper", [through_paper(rng, each) for each in doppler])):
        for channel, given in (("with the mother", examples), ("alone", [alone(each) for each in examples])):
            rows = (" ".join(f"{figure:.3f}" for figure in row) for row in agreement(ensemble, given))
            print(f"{source}, {channel}:", " | ".join(rows))
    cases = {"experts' decelerations": dismissed_decelerations(ensemble, labours)}
    cases |= {each.__name__: dismissed_emergencies(ensemble, doppler, each) for each in EMERGENCIES}
    for name, dismissed in cases.items():
        print("{}: of {}, {} dismissed, {} firmly".format(name, len(dismissed), *dismissed.sum(axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_folders(parser)
    arguments = parser.parse_args()
    report(weights.load(SHIPPED), read_doppler(arguments.doppler), read_labours(arguments.labours))
