"""Comparing analyses with a reference, by the indices of the FHRMA benchmark."""

from fhrcore.evaluation.comparison import Comparison, compare
from fhrcore.evaluation.reference import Reference, load_reference
from fhrcore.evaluation.run import Evaluation, evaluate
from fhrcore.evaluation.standings import Standing, league
from fhrcore.marks import Marks

__all__ = [
    "Comparison",
    "Evaluation",
    "Marks",
    "Reference",
    "Standing",
    "compare",
    "evaluate",
    "league",
    "load_reference",
]
