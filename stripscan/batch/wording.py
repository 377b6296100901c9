"""Words and figures that a batch's pages and the terminal share."""

import math

from fhrcore.agreement.findings import CATEGORIES

UNDEFINED = "–"
UNCLASSIFIED = "unclassified"
CATEGORY_KINDS = (*CATEGORIES, UNCLASSIFIED)
STATUS_TITLES = {
    "refused": "Refused",
    "review": "To review",
    "pending": "Not read yet",
    "ok": "Read",
    "unusable": "Unusable",
}


def figure(value: float | None, decimals: int = 1) -> str:
    """Halves go up, as they do in the rule for tachycardia: 160.5 must not be shown as 160."""
    return UNDEFINED if value is None else f"{math.floor(value * 10**decimals + 0.5) / 10**decimals:z.{decimals}f}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
