"""The statistics of a diagnostic accuracy study. Whatever is undefined is None; intervals are at 95 %."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, ndtri, stdtrit

TAIL = 0.025
Z = float(ndtri(1 - TAIL))
LIMITS_OF_AGREEMENT_SD = 1.96
PROPORTIONS = ("sensitivity", "specificity", "ppv", "npv")
# Baselines that differ by less are the same but for rounding, and nothing correlates with them.
MIN_SPREAD_BPM = 1e-6

Figures = dict[str, Any]


def two_by_two(truth: ArrayLike, test: ArrayLike) -> Figures:
    """The four counts, and the four proportions with their exact (Clopper–Pearson) intervals."""
    truth, test = np.asarray(truth, bool), np.asarray(test, bool)
    tp, fp, fn, tn = (int(np.sum(cell)) for cell in (truth & test, ~truth & test, truth & ~test, ~truth & ~test))
    figures: Figures = {"n": len(truth), "tp": tp, "fp": fp, "fn": fn, "tn": tn}
    for name, (right, wrong) in zip(PROPORTIONS, [(tp, fn), (tn, fp), (tp, fp), (tn, fn)], strict=True):
        figures[name] = right / (right + wrong) if right + wrong else None
        figures[f"{name}_ci"] = exact_interval(right, wrong) if right + wrong else None
    return figures


def exact_interval(right: int, wrong: int) -> list[float]:
    return [
        float(betaincinv(right, wrong + 1, TAIL)) if right else 0.0,
        float(betaincinv(right + 1, wrong, 1 - TAIL)) if wrong else 1.0,
    ]


def baseline_agreement(reference_bpm: ArrayLike, test_bpm: ArrayLike) -> Figures:
    """Differences are test minus reference, and the regression is of the test on the reference."""
    reference, test = np.asarray(reference_bpm, float), np.asarray(test_bpm, float)
    difference = test - reference
    count = len(difference)

    def mean(values: np.ndarray) -> float | None:
        return float(values.mean()) if count else None

    def sd(values: np.ndarray) -> float | None:
        return float(values.std(ddof=1)) if count > 1 else None

    def around_bias(sds: float) -> list[float] | None:
        return (difference.mean() + np.array([-sds, sds]) * difference.std(ddof=1)).tolist() if count > 1 else None

    return {
        "n": count,
        "reference_mean_bpm": mean(reference),
        "reference_sd_bpm": sd(reference),
        "mean_bpm": mean(test),
        "sd_bpm": sd(test),
        "mean_absolute_error_bpm": mean(np.abs(difference)),
        "bias_bpm": mean(difference),
        "bias_bpm_ci": around_bias(stdtrit(count - 1, 1 - TAIL) / np.sqrt(max(count, 1))),
        "difference_sd_bpm": sd(difference),
        "limits_of_agreement_bpm": around_bias(LIMITS_OF_AGREEMENT_SD),
        **_regression(reference, test),
    }


def _regression(reference: np.ndarray, test: np.ndarray) -> Figures:
    figures: Figures = dict.fromkeys(("pearson_r", "pearson_r_ci", "r_squared", "slope", "intercept_bpm"))
    count = len(reference)
    if count < 2 or min(np.ptp(reference), np.ptp(test)) < MIN_SPREAD_BPM:
        return figures
    r = float(np.corrcoef(reference, test)[0, 1])
    slope = float(r * test.std() / reference.std())
    intercept = float(test.mean() - slope * reference.mean())
    figures.update(pearson_r=r, r_squared=r * r, slope=slope, intercept_bpm=intercept)
    if count > 3 and abs(r) < 1:
        figures["pearson_r_ci"] = np.tanh(np.arctanh(r) + np.array([-Z, Z]) / np.sqrt(count - 3)).tolist()
    return figures


def weighted_kappa(confusion: ArrayLike, power: int = 1) -> tuple[float | None, list[float] | None]:
    """Cohen's kappa, with linear (1) or quadratic (2) weights, and its large-sample interval."""
    counts = np.asarray(confusion, float)
    total = counts.sum()
    if total == 0 or counts.diagonal().max() == total:
        return None, None
    shares = counts / total
    rows, columns = shares.sum(axis=1), shares.sum(axis=0)
    ranks = np.arange(len(counts))
    weights = 1 - (np.abs(ranks[:, None] - ranks) / ranks[-1]) ** power
    by_chance = rows @ weights @ columns
    kappa = float(((weights * shares).sum() - by_chance) / (1 - by_chance))
    influence = weights - np.add.outer(weights @ columns, rows @ weights) * (1 - kappa)
    variance = (shares * influence**2).sum() - (kappa - by_chance * (1 - kappa)) ** 2
    # The formula collapses when agreement is perfect or one side never varies, which is not the same as certainty.
    if np.isclose(variance, 0):
        return kappa, None
    margin = float(Z * np.sqrt(variance / total) / (1 - by_chance))
    return kappa, [max(kappa - margin, -1.0), min(kappa + margin, 1.0)]


def fleiss_kappa(votes: ArrayLike) -> float | None:
    """Agreement among any number of readers. `votes` has a row for each case, and counts its votes by category."""
    counts = np.array([row for row in np.asarray(votes, float) if row.sum() > 1])
    if not len(counts):
        return None
    readers = counts.sum(axis=1)
    observed = np.mean((counts * (counts - 1)).sum(axis=1) / (readers * (readers - 1)))
    by_chance = np.sum(np.mean(counts / readers[:, None], axis=0) ** 2)
    return float((observed - by_chance) / (1 - by_chance)) if by_chance < 1 else None
