"""Numbers as people type them: decimal commas, grouped thousands, and marks for a missing value."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fhrcore.recording import Signal

MISSING_MARKS = frozenset({"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null"})
MOST_FAULTS = 10

PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?")
AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


class NumberError(ValueError):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(index, cause)
        self.index = index
        self.cause = cause


def parse_numbers(cells: Sequence[str], separator: str | None = None) -> Signal:
    """Finite numbers, or NaN where one is missing. The rest of the column says whether 1,250 is over a thousand."""
    if separator != ";":
        with suppress(ValueError):
            numbers = np.array([cell or "nan" for cell in cells], float)
            if not np.isinf(numbers).any():
                return numbers
    tidy = {cell: unicodedata.normalize("NFKC", cell).lower().replace("−", "-").lstrip("'") for cell in set(cells)}
    decimal_marks = {mark for text in tidy.values() if (mark := _decimal_mark(text))}
    usual_mark = "," if separator == ";" else "."
    values: dict[str, float] = {}
    for index, cell in enumerate(cells):
        if cell not in values:
            values[cell] = _parse(tidy[cell], decimal_marks, usual_mark, index)
    return np.array([values[cell] for cell in cells], float)


def loose_numbers(cells: Sequence[str], separator: str | None) -> Signal:
    """With NaN for whatever is not a number, to see what kind of column this is."""
    kept = list(cells)
    for _ in range(min(len(kept), MOST_FAULTS) + 1):
        try:
            return parse_numbers(kept, separator)
        except NumberError as error:
            kept = ["" if cell == kept[error.index] else cell for cell in kept]
    return np.full(len(kept), np.nan)


def parse_range(text: str, unit: str) -> tuple[float, float] | None:
    """The ends of "120 - 125 bpm", or one number twice. None if it is neither. For numbers below a thousand."""
    number = rf"(\d+(?:[.,]\d+)?(?:e[-+]\d+)?)\s*(?:{re.escape(unit)})?"
    found = re.fullmatch(rf"'?{number}(?:\s*(?:[-‐–—−~]|to)\s*{number})?", unicodedata.normalize("NFKC", text).lower())
    if not found:
        return None
    return float(found[1].replace(",", ".")), float((found[2] or found[1]).replace(",", "."))


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number alone proves."""
    if AMBIGUOUS.fullmatch(text):
        return None
    if grouped := GROUPED.fullmatch(text):
        return {".": ",", ",": "."}.get(grouped["group"]) or next((mark for mark in ".," if mark in text), None)
    return next((mark for mark in ".," if mark in text), None) if PLAIN.fullmatch(text) else None


def _parse(text: str, decimal_marks: set[str], usual_mark: str, index: int) -> float:
    if text in MISSING_MARKS:
        return math.nan
    if ambiguous := AMBIGUOUS.fullmatch(text):
        mark = ambiguous[1]
        if not decimal_marks and mark != usual_mark:
            raise NumberError(index, f"could be a fraction or thousands; add a final 0, or take out the {mark!r}")
        if decimal_marks and mark not in decimal_marks:
            text = text.replace(mark, "")
    elif grouped := GROUPED.fullmatch(text):
        text = text.replace(grouped["group"], "")
    value = float(text.replace(",", ".")) if PLAIN.fullmatch(text) else math.inf
    if math.isinf(value):
        raise NumberError(index, "is not a number; correct it or leave it blank")
    return value
