"""What a reader or a method says of a recording, and what several readers say together."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

CATEGORIES = ("normal", "suspicious", "pathological")
CONDITIONS = ("tachycardia", "bradycardia")
NORMAL_BASELINE_BPM = (110, 160)

Vote = TypeVar("Vote")


@dataclass(frozen=True)
class Findings:
    """None is whatever was not said. `category` is one of CATEGORIES."""

    baseline_bpm: float | None = None
    tachycardia: bool | None = None
    bradycardia: bool | None = None
    category: str | None = None

    def completed(self) -> "Findings":
        """With tachycardia and bradycardia, where they were not stated, from the baseline rounded to 1 bpm."""
        if self.baseline_bpm is None:
            return self
        low, high = NORMAL_BASELINE_BPM
        bpm = math.floor(self.baseline_bpm + 0.5)
        return Findings(
            self.baseline_bpm,
            bpm > high if self.tachycardia is None else self.tachycardia,
            bpm < low if self.bradycardia is None else self.bradycardia,
            self.category,
        )


def consensus(reads: Sequence[Findings]) -> tuple[Findings, list[str]]:
    """The median baseline and the commonest answers, with the names of the findings on which the vote was tied.

    A condition that no reader stated comes from the median baseline.
    """
    baselines = [read.baseline_bpm for read in reads if read.baseline_bpm is not None]
    from_baseline = Findings(statistics.median(baselines) if baselines else None).completed()
    answers, tied = {}, []
    for name in (*CONDITIONS, "category"):
        if all(getattr(read, name) is None for read in reads):
            answers[name] = getattr(from_baseline, name)
            continue
        answers[name] = _plurality(getattr(read.completed(), name) for read in reads)
        if answers[name] is None:
            tied.append(name)
    return Findings(from_baseline.baseline_bpm, **answers), tied


def _plurality(votes: Iterable[Vote | None]) -> Vote | None:
    (winner, most), *others = Counter(vote for vote in votes if vote is not None).most_common(2)
    return None if others and others[0][1] == most else winner
