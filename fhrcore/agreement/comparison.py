"""Findings against reference findings, and readers against each other, in the form of agreement.json."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from fhrcore.agreement.findings import CATEGORIES, CONDITIONS, Findings
from fhrcore.agreement.statistics import (
    Figures,
    baseline_agreement,
    exact_interval,
    fleiss_kappa,
    two_by_two,
    weighted_kappa,
)

Pairs = Sequence[tuple[Findings, Findings]]


def compare(pairs: Pairs) -> Figures:
    """Every statistic for (reference, test) pairs. `unanswered` counts those in which only the reference spoke."""
    reference, test, unanswered = _answers(pairs, "baseline_bpm")
    figures = {"baseline": baseline_agreement(reference, test) | {"unanswered": unanswered}}
    for condition in CONDITIONS:
        reference, test, unanswered = _answers(pairs, condition)
        figures[condition] = two_by_two(reference, test) | {"unanswered": unanswered}
    return figures | {"category": _compare_categories(pairs)}


def compare_readers(cases: Sequence[Mapping[str, Findings]]) -> Figures:
    """Each pair of readers on the cases that both read, and all of them together. A case maps readers to reads."""
    names = sorted({reader for case in cases for reader in case})
    between = []
    for first, second in combinations(names, 2):
        shared = [case for case in cases if first in case and second in case]
        if shared:
            pairs = [(case[first].completed(), case[second].completed()) for case in shared]
            between.append({"readers": [first, second], **compare(pairs)})
    votes = [[sum(read.category == category for read in case.values()) for category in CATEGORIES] for case in cases]
    return {"names": names, "pairs": between, "fleiss_kappa": fleiss_kappa(votes)}


def _answers(pairs: Pairs, finding: str) -> tuple[list, list, int]:
    asked = [(getattr(reference, finding), getattr(test, finding)) for reference, test in pairs]
    asked = [pair for pair in asked if pair[0] is not None]
    answered = [pair for pair in asked if pair[1] is not None]
    return [pair[0] for pair in answered], [pair[1] for pair in answered], len(asked) - len(answered)


def _compare_categories(pairs: Pairs) -> Figures:
    reference_names, test_names, unanswered = _answers(pairs, "category")
    reference, test = (np.array([*map(CATEGORIES.index, names)], int) for names in (reference_names, test_names))
    confusion = np.zeros((len(CATEGORIES), len(CATEGORIES)), int)
    np.add.at(confusion, (reference, test), 1)
    linear, linear_interval = weighted_kappa(confusion)
    quadratic, quadratic_interval = weighted_kappa(confusion, power=2)
    same = int(confusion.trace())
    left_open = [read.category for read, found in pairs if found.category is None]
    return {
        "n": len(reference),
        "unanswered": unanswered,
        "labels": list(CATEGORIES),
        "confusion": confusion.tolist(),
        "unclassified": [left_open.count(category) for category in CATEGORIES],
        "agreement": same / len(reference) if len(reference) else None,
        "agreement_ci": exact_interval(same, len(reference) - same) if len(reference) else None,
        "weighted_kappa": linear,
        "weighted_kappa_ci": linear_interval,
        "quadratic_kappa": quadratic,
        "quadratic_kappa_ci": quadratic_interval,
        **{category: two_by_two(reference == rank, test == rank) for rank, category in enumerate(CATEGORIES)},
    }
