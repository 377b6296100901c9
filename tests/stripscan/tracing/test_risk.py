"""From the risk of each column to the places that need review."""

import numpy as np
import pytest

from stripscan.tracing.path import Trace
from stripscan.tracing.risk import NEGLIGIBLE_RISK, at_risk

WIDTH = 8000


def places(*stretches, blank=False):
    """Each stretch is its first column, its length and its risk. 10 columns may stray, and 40 be missed."""
    rows, risk = np.full(WIDTH, 300.0), np.zeros(WIDTH)
    for start, length, chance in stretches:
        risk[start : start + length] = chance
        rows[start : start + length] = np.nan if blank else 300
    return at_risk(Trace(rows, np.ones(WIDTH), np.zeros(WIDTH), None, risk), 10, 40)


@pytest.mark.parametrize(
    ("length", "blank", "doubted"), [(18, False, False), (22, False, True), (78, True, False), (82, True, True)]
)
def test_other_ink_counts_for_more_than_a_missed_trace(length, blank, doubted):
    assert places((3000, length, 0.5), blank=blank).any() == doubted


@pytest.mark.parametrize(("second", "doubted"), [(4000, True), (6000, False)], ids=["on one page", "far apart"])
def test_small_risks_add_up_within_a_page(second, doubted):
    named = places((3000, 14, 0.5), (second, 14, 0.5))
    assert (named[3005], named[second + 5], named[3500]) == (doubted, doubted, False)


@pytest.mark.parametrize(("times", "doubted"), [(0.9, False), (1.1, True)])
def test_a_slight_risk_all_along_does_not_add_up(times, doubted):
    assert places((0, WIDTH, times * NEGLIGIBLE_RISK)).any() == doubted


@pytest.mark.parametrize("start", [0, WIDTH - 30])
def test_a_risk_at_either_end_is_named(start):
    assert places((start, 30, 0.5))[start : start + 30].all()
