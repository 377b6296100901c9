"""Figures with no more digits than their cases bear. An interval follows its figure in brackets."""

from collections.abc import Callable, Sequence
from typing import Any

from stripscan.batch.wording import UNDEFINED, figure

# With fewer cases than these, the last digit would be chance alone.
CASES_FOR_TENTHS_OF_PERCENT = 200
CASES_FOR_HUNDREDTHS = 20
CASES_FOR_TENTHS_OF_BPM = 20

Json = dict[str, Any]
Digits = Callable[[float | None, int], str]
# The two counts that each proportion is made of: those that were right, and the rest.
COUNTS_OF = {"sensitivity": ("tp", "fn"), "specificity": ("tn", "fp"), "ppv": ("tp", "fp"), "npv": ("tn", "fn")}


def bpm(value: float | None, cases: int) -> str:
    return figure(value, int(cases >= CASES_FOR_TENTHS_OF_BPM))


def coefficient(value: float | None, cases: int) -> str:
    """Of a kappa or a correlation, which is never rounded up to a perfect 1."""
    decimals = 2 if cases >= CASES_FOR_HUNDREDTHS else 1
    return figure(value if value is None or round(value, 9) == 1 else min(value, 1 - 0.1**decimals), decimals)


def percent(share: float | None, cases: int) -> str:
    """Without its sign. Only all is 100, and only none is 0."""
    if share is None or share in (0, 1):
        return figure(share and 100, 0)
    decimals = int(cases >= CASES_FOR_TENTHS_OF_PERCENT)
    return figure(min(max(100 * share, 0.1**decimals), 100 - 0.1**decimals), decimals)


def span(ends: Sequence[float] | None, digits: Digits, cases: int) -> str:
    return " to ".join(digits(end, cases) for end in ends) if ends else UNDEFINED


def with_interval(figures: Json, name: str, digits: Digits, unit: str = "", cases: int | None = None) -> str:
    cases = figures["n"] if cases is None else cases
    if figures[name] is None:
        return UNDEFINED
    interval = figures.get(f"{name}_ci")
    return digits(figures[name], cases) + unit + (f" ({span(interval, digits, cases)})" if interval else "")


def counts(table: Json, name: str) -> tuple[int, int]:
    """How many were right, and out of how many, for one proportion of a 2×2 table."""
    right, wrong = (table[count] for count in COUNTS_OF[name])
    return right, right + wrong


def proportion(table: Json, name: str) -> str:
    return with_interval(table, name, percent, " %", counts(table, name)[1])
