"""Train the default method: two members for each of five folds of the recordings.

python -m training.events FHRMA_FOLDER fhrcore/methods/learned/weights.npz
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fhrcore.methods.learned import weights
from training.events.fit import fit, from_experts
from training.events.labelled import FOLDER_HELP, Labelled, read_labelled
from training.events.validate import THRESHOLDS, best_thresholds, held_out_counts

FOLDS, MEMBERS = 5, 10


def train(labelled: Sequence[Labelled]) -> weights.Ensemble:
    examples = {each.name: from_experts(each.signal, each.experts) for each in labelled}
    held_out = tuple(tuple(examples)[seed % FOLDS :: FOLDS] for seed in range(MEMBERS))
    members = []
    for seed, unseen in enumerate(held_out):
        print(f"member {seed + 1} of {MEMBERS}", flush=True)
        members.append(fit([example for name, example in examples.items() if name not in unseen], seed))
    ensemble = weights.Ensemble(tuple(members), held_out)
    acceleration, deceleration = best_thresholds(held_out_counts(ensemble, labelled))
    return replace(ensemble, thresholds=(THRESHOLDS[acceleration], THRESHOLDS[deceleration]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=FOLDER_HELP)
    parser.add_argument("output", type=Path, help="the .npz file to write")
    arguments = parser.parse_args()
    weights.save(train(read_labelled(arguments.folder)), arguments.output)
