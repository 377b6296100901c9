"""Choosing the score from which a stretch is listed."""

from collections.abc import Sequence

import numpy as np

from fhrcore.false_signal.detector import score
from fhrcore.false_signal.inputs import block_sums
from fhrcore.methods.learned.weights import Ensemble
from fhrcore.recording import Signal
from training.false_signal.labelled import Example

CANDIDATES = np.arange(50, 91, 2) / 100
# Sensitivity and PPV: with the mother's channel, and alone.
AIMS = np.array([[0.90, 0.92], [0.70, 0.85]])


def choose(ensemble: Ensemble, doppler: Sequence[Example]) -> tuple[float, ...]:
    """The threshold for the product, and then one for each member, which is chosen without the fold that it reads."""
    labelled = [each for each in doppler if each.label.any()]
    counts = np.array([_counts(ensemble, each) for each in labelled])
    others = (np.array([each.name not in names for each in labelled]) for names in ensemble.held_out)
    return best(counts.sum(axis=0)), *(best(counts[chosen].sum(axis=0)) for chosen in others)


def best(counts: Signal) -> float:
    """The candidate that leaves the widest margin over the aim that it meets worst.

    `counts` are of samples: with and without the mother × found, missed and wrongly listed × candidates.
    """
    found, missed, wrong = counts.swapaxes(0, 1)
    figures = np.stack([found / (found + missed), found / np.maximum(found + wrong, 1)], axis=1)
    return float(CANDIDATES[(figures - AIMS[..., None]).min(axis=(0, 1)).argmax()])


def _counts(ensemble: Ensemble, example: Example) -> Signal:
    false, true = block_sums(example.label > 0), block_sums(example.label < 0)
    members, rows = ensemble.strangers_to(example.name), []
    for mhr in (example.mhr, None):
        listed = score(members, example.fhr, mhr, example.toco) >= CANDIDATES[:, None]
        rows.append([listed @ false, ~listed @ false, listed @ true])
    return np.array(rows)
