"""Cross-validate trained weights: each recording is read only by the members that never saw it.

python -m training.events.validate FHRMA_FOLDER
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fhrcore.detection import outside_gaps
from fhrcore.evaluation import Marks, compare
from fhrcore.evaluation.pairing import EventCounts
from fhrcore.marks import Findings
from fhrcore.methods import run_method
from fhrcore.methods.learned import weights
from fhrcore.methods.learned.decide import decide
from fhrcore.methods.learned.network import score
from fhrcore.methods.learned.weights import Ensemble
from fhrcore.preprocess import heart_rate
from training.events.labelled import FOLDER_HELP, Labelled, read_labelled

KINDS = ("accelerations", "decelerations")
THRESHOLDS = (0.45, 0.5, 0.55, 0.6, 0.65)
RESAMPLES = 2000

# The last two axes are the kind of event and the three numbers of EventCounts.
Counts = NDArray[np.int64]


def held_out_counts(ensemble: Ensemble, labelled: Sequence[Labelled]) -> Counts:
    """For each recording and each of THRESHOLDS."""
    counts = []
    for each in labelled:
        signal = each.signal
        scores = score(ensemble.strangers_to(each.name), signal)
        row = []
        for threshold in THRESHOLDS:
            baseline, events = decide(signal, scores, (threshold, threshold))
            rises = outside_gaps(events.accelerations, signal.bridged - baseline, signal.missing)
            falls = outside_gaps(events.decelerations, baseline - signal.bridged, signal.missing)
            row.append(_count(each, Marks(None, rises, falls)))
        counts.append(row)
    return np.array(counts)


def best_thresholds(counts: Counts) -> list[int]:
    """For each kind of event, an index into THRESHOLDS."""
    return f_measure(counts.sum(axis=0)).argmax(axis=0).tolist()


def cross_validate(ensemble: Ensemble, labelled: Sequence[Labelled]) -> Counts:
    """For each recording. Each fold is scored at the thresholds that are best for the other folds."""
    counts = held_out_counts(ensemble, labelled)
    learned = np.zeros_like(counts[:, 0])
    for names in set(ensemble.held_out):
        fold = np.array([each.name in names for each in labelled])
        for kind, index in enumerate(best_thresholds(counts[~fold])):
            learned[fold, kind] = counts[fold, index, kind]
    return learned


def f_measure(counts: Counts) -> NDArray[np.float64]:
    return np.apply_along_axis(lambda three: EventCounts(*three).f_measure, -1, counts)


def _count(labelled: Labelled, found: Findings) -> Counts:
    """Every sample that the monitor lost is masked, however short the gap."""
    signal = replace(labelled.signal, missing=np.isnan(heart_rate(labelled.recording)))
    comparison = compare(signal, labelled.experts, found)
    kinds = (comparison.accelerations, comparison.decelerations)
    return np.array([(kind.pairs, kind.only_reference, kind.only_candidate) for kind in kinds])


def _print(title: str, counts: Counts) -> None:
    draws = np.random.default_rng(0).integers(len(counts), size=(RESAMPLES, len(counts)))
    intervals = np.percentile(f_measure(counts[draws].sum(axis=1)), (2.5, 97.5), axis=0).T
    for kind, totals, (low, high) in zip(KINDS, counts.sum(axis=0), intervals, strict=True):
        pooled = EventCounts(*totals)
        print(
            f"{title}: {kind}: sensitivity {pooled.sensitivity:.3f}, PPV {pooled.ppv:.3f}, "
            f"F-measure {pooled.f_measure:.3f} ({low:.2f} to {high:.2f})"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=FOLDER_HELP)
    parser.add_argument("--weights", type=Path, default=weights.SHIPPED)
    arguments = parser.parse_args()
    recordings = read_labelled(arguments.folder)
    _print("learned, cross-validated", cross_validate(weights.load(arguments.weights), recordings))
    _print("wmfb", np.array([_count(each, run_method(each.signal, "wmfb")) for each in recordings]))
