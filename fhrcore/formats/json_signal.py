"""A recording in a JSON file: arrays by name, or a list with an object for each sample."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.arrays import Arrays, array_contents, has_heart_rate, series_in
from fhrcore.formats.channels import Contents
from fhrcore.formats.choices import Choices
from fhrcore.formats.headings import CHANNELS, exact_role, likely_channel, speaks_of_time
from fhrcore.formats.table_numbers import MISSING_MARKS
from fhrcore.formats.table_sheets import check_size

DEEPEST_OBJECT = 4
SAMPLED_ROWS = 100
REMEDY = "save the signal as CSV, with a column headed fhr"


def read(path: Path, choices: Choices) -> Contents:
    arrays, others = _arrays(path)
    for name in others:
        if speaks_of_time(name) and choices.sample_rate_hz is None:
            raise InputError(f"in this JSON file {name!r} is not numbers; give --sample-rate, or {REMEDY}", path)
    if not choices.columns and not choices.alone and not has_heart_rate(arrays):
        raise InputError(f"this JSON file has no array called FHR; name one with --columns, or {REMEDY}", path)
    contents = array_contents(arrays, choices, path)
    notes = (f"Left out, since it is not all numbers: {name[:60]!r}." for name in others if _names_channel(name))
    return replace(contents, notes=(*contents.notes, *notes))


def shows_heart_rate(path: Path) -> bool:
    return has_heart_rate(_arrays(path)[0])


def _arrays(path: Path) -> tuple[Arrays, list[str]]:
    """The series of numbers, and the names of the other lists."""
    check_size(path.stat().st_size, path)
    try:
        found = _within("values", json.loads(path.read_bytes(), parse_int=float))
    except (ValueError, RecursionError):
        raise InputError(f"this JSON file is damaged or cut short; export it again, or {REMEDY}", path) from None
    arrays = [series for name, values in found if values is not None for series in series_in(name, values)]
    return arrays, [name for name, values in found if values is None]


def _names_channel(name: str) -> bool:
    return (exact_role(name) or likely_channel(name)) in CHANNELS


def _within(name: str, value: Any, depth: int = 0) -> list[tuple[str, np.ndarray | None]]:
    """A list that is not numbers has None."""
    if depth > DEEPEST_OBJECT:
        return []
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        value = {key: [row.get(key) for row in value] for key in _keys(value)}
    if isinstance(value, dict):
        return [found for key, inner in value.items() for found in _within(key, inner, depth + 1)]
    if isinstance(value, list) and _names_channel(name):
        value = [None if isinstance(each, str) and each.strip().lower() in MISSING_MARKS else each for each in value]
    try:
        return [(name, np.array(value, float))]
    except (TypeError, ValueError):
        return [(name, None)] if isinstance(value, list) else []


def _keys(rows: list[dict[str, Any]]) -> list[str]:
    """Those of the first rows, and the channels that begin later, as contractions do when the belt is put on."""
    first, every = (dict.fromkeys(key for row in part for key in row) for part in (rows[:SAMPLED_ROWS], rows))
    later = [key for key in every if key not in first and _names_channel(key)]
    return [*first, *later[:SAMPLED_ROWS]]
