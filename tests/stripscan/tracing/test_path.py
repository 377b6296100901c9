"""The best path through runs of ink, against a search that takes no short cut."""

from itertools import pairwise

import numpy as np
import pytest

from stripscan.ink.runs import Runs
from stripscan.tracing.path import COST_PER_PX, GAP_COST, JUMP_COST, LOOKBACK_PX, WORTHLESS_BELIEF, best_path


def wandering_runs(rng):
    """A trace with gaps and doubtful stretches, among specks."""
    along = np.flatnonzero(rng.random(300) > 0.08)
    column = np.r_[along, rng.integers(300, size=25)]
    top = np.r_[100 + rng.integers(-2, 3, len(along)).cumsum(), rng.integers(60, 140, 25)]
    belief = rng.random(len(column)) ** rng.choice([0.2, 2])
    runs = Runs(column, top, top + 2, top + 1.0, belief, np.zeros((len(column), 3)))
    return runs[np.lexsort((top, column))]


def step_cost(runs, earlier, later):
    along = runs.column[later] - runs.column[earlier]
    apart = max(runs.top[later] - runs.bottom[earlier], runs.top[earlier] - runs.bottom[later], 0)
    return min(JUMP_COST, COST_PER_PX * apart + GAP_COST * (along > 1)) if along <= LOOKBACK_PX else JUMP_COST


@pytest.mark.parametrize("seed", range(6))
def test_no_path_earns_more(seed):
    runs = wandering_runs(np.random.default_rng(seed))
    worth, most = runs.belief - WORTHLESS_BELIEF, []
    for later in range(len(runs)):
        before = np.flatnonzero(runs.column < runs.column[later])
        most.append(worth[later] + max([-JUMP_COST, *(most[each] - step_cost(runs, each, later) for each in before)]))
    path = best_path(runs)
    steps = sum(step_cost(runs, *pair) for pair in pairwise(path))
    assert worth[path].sum() - steps - JUMP_COST == pytest.approx(max(most))
