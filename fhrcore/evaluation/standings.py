"""The candidates in order of merit, each figure with a bootstrap interval over the recordings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fhrcore.evaluation.comparison import Comparison
from fhrcore.evaluation.pairing import EventCounts
from fhrcore.evaluation.run import Evaluation
from fhrcore.recording import Signal

RESAMPLES = 2000
INTERVAL_CENTILES = (2.5, 97.5)
COUNTS = ("pairs", "only_reference", "only_candidate")
RATES = ("sensitivity", "ppv", "f_measure")


class Estimate(NamedTuple):
    """A figure and its 95 % interval. One recording gives no interval."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Standing:
    """One candidate's figures, under the names of `Comparison.to_dict`.

    `medians` are over the recordings for which an index exists. `pooled` are from the summed event `counts`.
    """

    method: str
    recordings: int
    refused: int
    counts: Mapping[str, int]
    pooled: Mapping[str, Estimate]
    medians: Mapping[str, Estimate]


def league(evaluation: Evaluation) -> list[Standing]:
    """Best first: by median MADI where there are baselines, and then by the pooled F-measure of decelerations."""
    standings = [
        _standing(label, list(results.values()), len(evaluation.refusals[label]))
        for label, results in evaluation.comparisons.items()
    ]
    return sorted(standings, key=_rank)


def _rank(standing: Standing) -> tuple[float, float]:
    madi, f_measure = standing.medians.get("madi"), standing.pooled.get("dec_f_measure")
    return madi.value if madi else np.inf, -f_measure.value if f_measure else np.inf


def _standing(label: str, comparisons: Sequence[Comparison], refused: int) -> Standing:
    if not comparisons:
        return Standing(label, 0, refused, {}, {}, {})
    rows = [comparison.to_dict() for comparison in comparisons]
    columns = {name: np.array([row[name] for row in rows if row[name] is not None]) for name in rows[0]}
    counts: dict[str, int] = {}
    pooled = {}
    for kind in ("dec", "acc"):
        table = np.column_stack([columns.pop(f"{kind}_{name}") for name in COUNTS])
        counts |= {f"{kind}_{name}": int(total) for name, total in zip(COUNTS, table.sum(axis=0), strict=True)}
        sums = [EventCounts(*totals) for totals in table[_draws(len(table))].sum(axis=1).tolist()]
        for rate in RATES:
            pooled[f"{kind}_{rate}"] = _estimate(np.array([getattr(total, rate) for total in sums]), len(table))
    medians = {
        name: _estimate(np.median(values[_draws(len(values))], axis=1), len(values))
        for name, values in columns.items()
        if len(values)
    }
    return Standing(label, len(rows), refused, counts, pooled, medians)


def _draws(count: int) -> np.ndarray:
    """The recordings as they are, and then each resample of them: the same for every candidate and in every run."""
    return np.vstack([np.arange(count), np.random.default_rng(0).integers(count, size=(RESAMPLES, count))])


def _estimate(drawn: Signal, count: int) -> Estimate:
    low, high = np.percentile(drawn[1:], INTERVAL_CENTILES).tolist() if count > 1 else (None, None)
    return Estimate(float(drawn[0]), low, high)
