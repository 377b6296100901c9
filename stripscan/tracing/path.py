"""The best path through runs of ink: at most one run in a column, with gaps allowed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Mask, Signal
from stripscan.ink.runs import Runs

WORTHLESS_BELIEF = 0.2
"""A run earns its belief less this."""
JUMP_COST = 1.6
COST_PER_PX = 0.07
GAP_COST = 0.15
LOOKBACK_PX = 8
RIVAL_DISTANCE_PX = 6
RIVAL_WEIGHT = 0.7
LEVEL_PX, LEVEL_SHARE, SHORTEST_RULE_PX = 0.8, 0.7, 20


@dataclass(frozen=True, eq=False)
class Trace:
    """For each column of a strip, the trace's row (NaN where it has none) and a confidence from 0 to 1.

    `passed_over` is the belief in the best run that was not taken, and `runs` are the ones that were.
    `risk` is the chance that a column is wrong: that what was traced is something else, or that a blank one had a
    trace. It is 0 until the trace has had its scrutiny.
    """

    rows: Signal
    confidence: Signal
    passed_over: Signal
    runs: Runs
    risk: Signal


def best_path(runs: Runs, jump_cost: float = JUMP_COST) -> NDArray[np.intp]:
    """The indices of the runs that together earn most, after the cost of each step between two of them."""
    columns, tops, bottoms = runs.column.tolist(), runs.top.tolist(), runs.bottom.tolist()
    earned, came_from = (runs.belief - WORTHLESS_BELIEF).tolist(), [-1] * len(runs)
    firsts, oldest = (np.searchsorted(runs.column, runs.column - back).tolist() for back in (0, LOOKBACK_PX))
    leader, leader_earned, ranked = -1, 0.0, 0
    for index, (column, carries_on) in enumerate(zip(columns, _carries_on(runs).tolist(), strict=True)):
        if carries_on and earned[index - 1] > leader_earned:  # most runs, and nothing could earn them more
            leader, leader_earned, ranked = index - 1, earned[index - 1], index
            earned[index] += leader_earned
            came_from[index] = leader
            continue
        while ranked < firsts[index]:
            if earned[ranked] > leader_earned:
                leader, leader_earned = ranked, earned[ranked]
            ranked += 1
        source, best = leader, leader_earned - jump_cost
        top, bottom = tops[index], bottoms[index]
        for earlier in range(ranked - 1, oldest[index] - 1, -1):
            if (total := earned[earlier]) <= best:
                continue
            if top > bottoms[earlier]:
                total -= COST_PER_PX * (top - bottoms[earlier])
            elif tops[earlier] > bottom:
                total -= COST_PER_PX * (tops[earlier] - bottom)
            if column - columns[earlier] > 1:
                total -= GAP_COST
            if total > best:
                source, best = earlier, total
                if best >= leader_earned:
                    break
        earned[index] += best
        came_from[index] = source
    path, index = [], int(np.argmax(earned)) if earned and max(earned) > 0 else -1
    while index >= 0:
        path.append(index)
        index = came_from[index]
    return np.array(path[::-1], np.intp)


def _carries_on(runs: Runs) -> Mask:
    """Which runs are the first of their column, and touch the only one of the column before."""
    carries_on = np.zeros(len(runs), bool)
    apart = np.diff(runs.column, prepend=-1)
    carries_on[1:] = (apart[1:] == 1) & (apart[:-1] > 0) & (steps_apart(runs) == 0)
    return carries_on


def follow(runs: Runs, width: int) -> Trace:
    path = best_path(runs)
    return as_trace(runs[path], runs.without(path), width)


def steps_apart(path: Runs) -> NDArray[np.intp]:
    """How many rows lie between the ink of each run and that of the next."""
    return np.asarray(np.maximum(path.top[1:] - path.bottom[:-1], path.top[:-1] - path.bottom[1:]).clip(0))


def is_level(rows: Signal) -> bool:
    """As level as a ruled line, and long enough to tell."""
    level = np.abs(rows - np.median(rows)) < LEVEL_PX
    return bool(level.sum() >= SHORTEST_RULE_PX and level.mean() > LEVEL_SHARE)


def as_trace(taken: Runs, others: Runs, width: int) -> Trace:
    rows = taken.per_column(taken.centre, width, np.nan)
    rivals = others[~(np.abs(others.centre - rows[others.column]) < RIVAL_DISTANCE_PX)]
    passed_over = rivals.per_column(rivals.belief, width, 0)
    belief = taken.per_column(taken.belief, width, 0)
    confidence = belief * (1 - RIVAL_WEIGHT * np.minimum(passed_over / np.maximum(belief, 1e-6), 1))
    return Trace(rows, confidence, passed_over, taken, np.zeros(width))
