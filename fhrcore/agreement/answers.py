"""A reader's answers as people type them."""

import re
import unicodedata
from typing import Any

from fhrcore.formats.table_numbers import MISSING_MARKS, parse_range
from fhrcore.formats.tables import Table

PLAUSIBLE_BASELINE_BPM = (30, 300)
WIDEST_BASELINE_RANGE_BPM = 50
NO_ANSWER = MISSING_MARKS | {"unclassified", "uninterpretable", "unreadable", "indeterminable", "unknown"}
YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "1", "true", "t", "present", "ja", "oui", "si", "sí", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "n", "0", "false", "f", "absent", "nein", "nee", "non", "falsch", "faux"), False),
}
CATEGORY_WORDS = {
    **dict.fromkeys(("normal", "n", "1", "i", "reassuring"), "normal"),
    **dict.fromkeys(("suspicious", "s", "2", "ii", "suspect", "nonreassuring", "indeterminate"), "suspicious"),
    **dict.fromkeys(("pathological", "p", "3", "iii", "pathologic", "abnormal"), "pathological"),
}
# What may surround an answer: "Cat. II", "non-reassuring", "1.0".
TRIMMINGS = re.compile(r"^cat(egory|\.)?|(?<=[a-z])[\s-]+(?=[a-z])|\s|[.,]0*$")
REMEDIES = {
    "baseline_bpm": "is not a baseline; write it as 140 or 135-140",
    "tachycardia": "is not understood; write yes or no",
    "bradycardia": "is not understood; write yes or no",
    "category": "is not understood; write normal, suspicious or pathological (N, S, P or I, II, III)",
}


def answers_in(table: Table, column: str, finding: str) -> list[Any]:
    """The value of each cell, or None where it gives no answer. What is not understood is refused."""
    texts = table.texts(column)
    values = {text: _parse(finding, text) for text in set(texts)}
    for index, text in enumerate(texts):
        if values[text] is None and text.casefold() not in NO_ANSWER:
            raise table.refusal(index, column, f"{REMEDIES[finding]}, or leave it blank")
    return [values[text] for text in texts]


def is_answer(finding: str, text: str) -> bool:
    return text.casefold() in NO_ANSWER or _parse(finding, text) is not None


def _parse(finding: str, text: str) -> float | bool | str | None:
    if finding != "baseline_bpm":
        return (CATEGORY_WORDS if finding == "category" else YES_OR_NO).get(
            TRIMMINGS.sub("", unicodedata.normalize("NFKC", text).casefold())
        )
    lowest, highest = PLAUSIBLE_BASELINE_BPM
    low, high = parse_range(text, unit="bpm") or (0, 0)
    return (low + high) / 2 if lowest <= low <= high <= min(highest, low + WIDEST_BASELINE_RANGE_BPM) else None
