"""The labelled recordings, and their folds."""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import fhrcore
from fhrcore.evaluation import load_reference
from fhrcore.events import Event, covered
from fhrcore.preprocess import heart_rate, preprocess
from fhrcore.recording import Signal

FOLDS = 5
# Neighbouring files can be parts of one labour, so they go to a fold in blocks of this many.
BLOCK = 20
FINGERPRINT_SAMPLES, LIVELY_BPM, LEAST_SHARED = 40, 5, 3
FALSE, TRUE = 1.0, -1.0
# Of a label that no expert gave.
INFERRED_WEIGHT = 0.4


@dataclass(frozen=True, eq=False)
class Example:
    """Channels at 4 Hz, NaN where there is nothing.

    `label` is positive where the rate is false and negative where it is true. Its size is its weight in training.
    """

    name: str
    fhr: Signal
    mhr: Signal
    toco: Signal
    label: Signal
    decelerations: tuple[Event, ...] = ()


def add_folders(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("doppler", type=Path, help="FHRMA's false-signal folder, with *.fhrm and labels.csv")
    parser.add_argument("labours", type=Path, help="FHRMA's folder with traindata/, testdata/ and expert_events.csv")


def read_doppler(folder: Path) -> list[Example]:
    """The recordings in which experts marked true and false signal, in order of name."""
    spans: dict[str, dict[str, list[Event]]] = defaultdict(lambda: defaultdict(list))
    with (folder / "labels.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            spans[row["record"]][row["kind"]].append(Event(float(row["start_s"]), float(row["end_s"])))
    examples = []
    for name, kinds in sorted(spans.items()):
        recording = fhrcore.read(folder / name)
        false, true = (covered(kinds[kind], len(recording)) for kind in ("false_fhr", "true_fhr"))
        examples.append(_example(Path(name).stem, recording, recording.fhr1, np.select([false, true], [FALSE, TRUE])))
    return examples


def read_labours(folder: Path) -> list[Example]:
    """FHRMA's other recordings, which were chosen for their good signal, with the decelerations that experts marked.

    What preprocessing keeps of them is nearly all true, and they have far more real decelerations to learn from.
    """
    reference = load_reference(folder / "expert_events.csv")
    examples = []
    for path in sorted(folder.glob("t*data/*.fhr")):
        recording = fhrcore.read(path)
        experts = reference.marks(path, len(recording))
        marked = experts.decelerations if experts else ()
        label = TRUE * np.where(covered(marked, len(recording)), 1, INFERRED_WEIGHT) * preprocess(recording).measured
        examples.append(replace(_example(path.stem, recording, heart_rate(recording), label), decelerations=marked))
    return examples


def folds(examples: Sequence[Example]) -> tuple[tuple[str, ...], ...]:
    """The names in each fold. Some files repeat a part of an earlier one, and they go to its fold."""
    fold = np.arange(len(examples)) // BLOCK % FOLDS
    first_seen_in: dict[bytes, int] = {}
    for index, example in enumerate(examples):
        shared = Counter(first_seen_in.setdefault(each, index) for each in _fingerprints(example.fhr))
        earlier = [other for other, count in shared.most_common() if other != index and count >= LEAST_SHARED]
        if earlier:
            fold[index] = fold[earlier[0]]
    names = np.array([each.name for each in examples])
    return tuple(tuple(names[fold == each].tolist()) for each in range(FOLDS))


def _fingerprints(fhr: Signal) -> list[bytes]:
    """The lively windows that start at their own highest rate, which are the same wherever a file was cut."""
    windows = sliding_window_view(fhr, FINGERPRINT_SAMPLES)
    chosen = (windows[:, 0] > windows[:, 1:].max(axis=1)) & (np.ptp(windows, axis=1) > LIVELY_BPM)
    return [window.tobytes() for window in windows[chosen]]


def _example(name: str, recording: fhrcore.Recording, fhr: Signal, label: Signal) -> Example:
    mhr, toco = (np.full(len(fhr), np.nan) if each is None else each for each in (recording.mhr, recording.toco))
    return Example(name, fhr, mhr, toco, label * ~np.isnan(fhr))
