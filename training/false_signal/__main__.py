"""Train the false-signal detector: a member for each of five folds of the recordings.

python -m training.false_signal FALSE_SIGNAL_FOLDER FHRMA_FOLDER fhrcore/false_signal/weights.npz
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fhrcore.methods.learned import weights
from training.false_signal import thresholds
from training.false_signal.examples import with_inferred_labels
from training.false_signal.fit import draw_pool, fit
from training.false_signal.labelled import Example, add_folders, folds, read_doppler, read_labours


def train(doppler: Sequence[Example], labours: Sequence[Example]) -> weights.Ensemble:
    recordings = [*doppler, *labours]
    held_out = folds(recordings)
    labelled = [with_inferred_labels(each) for each in recordings]
    pools = [draw_pool([each for each in labelled if each.name in names], seed) for seed, names in enumerate(held_out)]
    members = []
    for seed, unseen in enumerate(pools):
        print(f"member {seed + 1} of {len(pools)}", flush=True)
        members.append(fit([rows for pool in pools if pool is not unseen for rows in pool], seed))
    ensemble = weights.Ensemble(tuple(members), held_out)
    return replace(ensemble, thresholds=thresholds.choose(ensemble, doppler))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_folders(parser)
    parser.add_argument("output", type=Path, help="the .npz file to write")
    arguments = parser.parse_args()
    weights.save(train(read_doppler(arguments.doppler), read_labours(arguments.labours)), arguments.output)
