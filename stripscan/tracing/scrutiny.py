"""A second look at a finished trace, by a network that knows the tracer's mistakes.

The ink networks see a few centimetres. This one sees each stretch against the whole trace: its colour, its weight of
line, and how it joins on. So it knows writing in a gap, a heavy line, or the other heart.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from stripscan.grid.mesh import Plane
from stripscan.imaging.networks import scrutiny_network
from stripscan.tracing.evidence import IS_TOCO, ON_GRID
from stripscan.tracing.path import Trace

WIDTH_MULTIPLE_PX = 64
LEFT_OUT_CHANCE = 0.75
"""What stands alone may be the floor of a deceleration, so a column short of this is kept, and counts for review."""
DOUBTFUL_CHANCE = 0.2
"""A column that is so likely to be wrong has half the confidence that one can have."""


def scrutinised(trace: Trace, evidence: Plane) -> Trace:
    """With the risk of each column, and without those that are probably not the trace."""
    padded = np.pad(evidence, ((0, 0), (0, -len(trace.rows) % WIDTH_MULTIPLE_PX)))
    logits = scrutiny_network().run(None, {"evidence": padded[None]})[0][0, : len(trace.rows)]
    chance = expit(logits) * evidence[ON_GRID]
    stray = ~np.isnan(trace.rows) & (chance > LEFT_OUT_CHANCE)
    # A heart rate that only just goes counts in full as missed. So does TOCO, whose pen never lifts.
    hidden = 1 if evidence[IS_TOCO, 0] else (1 - chance) / (1 - LEFT_OUT_CHANCE)
    # A TOCO panel must not pass for blank because all its ink was left out.
    return replace(
        trace,
        rows=np.where(stray, np.nan, trace.rows),
        confidence=np.where(stray, 0, np.minimum(trace.confidence, 0.5 ** (chance / DOUBTFUL_CHANCE))),
        passed_over=np.maximum(trace.passed_over, stray * evidence[IS_TOCO]),
        runs=trace.runs[~stray[trace.runs.column]],
        risk=np.where(stray, hidden, chance),
    )
