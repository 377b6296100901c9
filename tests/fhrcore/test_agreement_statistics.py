import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fhrcore.agreement.comparison import compare, compare_readers
from fhrcore.agreement.findings import Findings, consensus
from fhrcore.agreement.statistics import baseline_agreement, fleiss_kappa, two_by_two, weighted_kappa


def test_proportions_and_their_exact_intervals():
    counts = [12, 5, 3, 80]
    table = two_by_two(np.repeat([1, 0, 1, 0], counts), np.repeat([1, 1, 0, 0], counts))
    assert [table[cell] for cell in ("tp", "fp", "fn", "tn")] == counts
    for name, right, total in [("sensitivity", 12, 15), ("specificity", 80, 85), ("ppv", 12, 17), ("npv", 80, 83)]:
        assert table[name] == right / total
        assert table[f"{name}_ci"] == approx(list(stats.binomtest(right, total).proportion_ci()))


def test_a_proportion_of_nothing_is_undefined():
    table = two_by_two([0] * 14, [0] * 14)
    assert table["sensitivity"] is table["sensitivity_ci"] is table["ppv"] is None
    assert table["specificity_ci"] == approx([0.025 ** (1 / 14), 1])


def test_baseline_figures_match_scipy():
    rng = np.random.default_rng(0)
    read = rng.normal(140, 12, 50)
    found = 0.9 * read + rng.normal(16, 3, 50)
    figures, line, difference = baseline_agreement(read, found), stats.linregress(read, found), found - read
    assert (figures["slope"], figures["intercept_bpm"]) == approx((line.slope, line.intercept))
    assert (figures["pearson_r"], figures["r_squared"]) == approx((line.rvalue, line.rvalue**2))
    assert figures["pearson_r_ci"] == approx(list(stats.pearsonr(read, found).confidence_interval()))
    assert figures["bias_bpm_ci"] == approx(list(stats.ttest_rel(found, read).confidence_interval()))
    assert figures["mean_absolute_error_bpm"] == approx(np.abs(difference).mean())
    limits = stats.norm(difference.mean(), stats.tstd(difference)).interval(0.95)
    assert figures["limits_of_agreement_bpm"] == approx(limits, abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_few_or_identical_cases_give_nulls_and_never_nan(count):
    figures = compare([(Findings(140.1, category="normal"), Findings(141.0, category="normal"))] * count)
    json.dumps(figures, allow_nan=False)
    assert figures["baseline"]["pearson_r"] is figures["category"]["weighted_kappa"] is None


@pytest.mark.parametrize("power", [1, 2])
def test_weighted_kappa_by_hand(power):
    # Margins of 25, 10 and 25 out of 60 on both sides: chance puts 1000/60 cases one step apart and 1250/60 two.
    confusion = np.array([[20, 3, 2], [3, 5, 2], [2, 2, 21]])
    observed, by_chance = 10 + 4 * 2**power, (1000 + 1250 * 2**power) / 60
    assert weighted_kappa(confusion, power)[0] == approx(1 - observed / by_chance)


def test_the_interval_of_kappa_matches_the_bootstrap():
    confusion = np.array([[80, 30, 6], [35, 70, 17], [3, 15, 20]])
    samples = np.random.default_rng(0).multinomial(confusion.sum(), confusion.ravel() / confusion.sum(), 1500)
    kappas = [weighted_kappa(sample.reshape(3, 3))[0] for sample in samples]
    assert weighted_kappa(confusion)[1] == approx(np.percentile(kappas, [2.5, 97.5]), abs=0.01)


def test_fleiss_kappa_by_hand():
    assert fleiss_kappa([[3, 0], [0, 3], [2, 1], [1, 2], [1, 0]]) == approx((2 / 3 - 1 / 2) / (1 / 2))
    assert fleiss_kappa([[1, 0]]) is fleiss_kappa([[2, 0]]) is None


@pytest.mark.parametrize(
    ("bpm", "expected"),
    [(160.4, (False, False)), (160.5, (True, False)), (109.5, (False, False)), (109.4, (False, True))],
)
def test_conditions_come_from_the_rounded_baseline(bpm, expected):
    findings = Findings(bpm).completed()
    assert (findings.tachycardia, findings.bradycardia) == expected


def test_a_stated_condition_outranks_the_baseline():
    assert consensus([Findings(170, tachycardia=False)]) == (Findings(170, False, False), [])


def test_consensus_is_the_median_and_the_plurality_and_ties_are_named():
    reads = [Findings(158, category="normal"), Findings(166, category="suspicious")]
    assert consensus(reads) == (Findings(162, True, False, None), ["category"])
    assert consensus([*reads, Findings(100, category="normal")]) == (Findings(158, False, False, "normal"), [])


def test_unclassified_recordings_are_counted_and_not_called_normal():
    normal, pathological = Findings(category="normal"), Findings(category="pathological")
    category = compare([(normal, normal), (pathological, normal), (pathological, Findings())])["category"]
    assert category["confusion"] == [[1, 0, 0], [0, 0, 0], [1, 0, 0]]
    assert (category["unclassified"], category["unanswered"], category["pathological"]["fn"]) == ([0, 0, 1], 1, 1)


def test_readers_are_compared_on_the_cases_that_they_share():
    cases = [{"A": Findings(140), "B": Findings(144)}, {"A": Findings(130), "C": Findings(129)}]
    pairs = compare_readers(cases)["pairs"]
    assert [(pair["readers"], pair["baseline"]["bias_bpm"]) for pair in pairs] == [(["A", "B"], 4), (["A", "C"], -1)]
