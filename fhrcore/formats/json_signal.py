"""A recording in a JSON file: arrays by name, or a list with an object for each sample."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.arrays import Arrays, array_contents, has_heart_rate, series_in
from fhrcore.formats.channels import Contents
from fhrcore.formats.choices import Choices
from fhrcore.formats.headings import speaks_of_time
from fhrcore.formats.table_sheets import check_size

DEEPEST_OBJECT = 4
REMEDY = "save the signal as CSV, with a column headed fhr"


def read(path: Path, choices: Choices) -> Contents:
    arrays = _arrays(path, choices.sample_rate_hz is not None)
    if not choices.columns and not choices.alone and not has_heart_rate(arrays):
        raise InputError(f"this JSON file has no array called FHR; name one with --columns, or {REMEDY}", path)
    return array_contents(arrays, choices, path)


def shows_heart_rate(path: Path) -> bool:
    return has_heart_rate(_arrays(path, rate_is_given=True))


def _arrays(path: Path, rate_is_given: bool) -> Arrays:
    check_size(path.stat().st_size, path)
    try:
        found = _within("values", json.loads(path.read_bytes(), parse_int=float))
    except (ValueError, RecursionError):
        raise InputError(f"this JSON file is damaged or cut short; export it again, or {REMEDY}", path) from None
    for name, values in found:
        if values is None and speaks_of_time(name) and not rate_is_given:
            raise InputError(f"in this JSON file {name!r} is not numbers; give --sample-rate, or {REMEDY}", path)
    return [series for name, values in found if values is not None for series in series_in(name, values)]


def _within(name: str, value: Any, depth: int = 0) -> list[tuple[str, np.ndarray | None]]:
    """A list that is not numbers has None."""
    if depth > DEEPEST_OBJECT:
        return []
    if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        value = {key: [row.get(key) for row in value] for key in {key: None for row in value[:100] for key in row}}
    if isinstance(value, dict):
        return [found for key, inner in value.items() for found in _within(key, inner, depth + 1)]
    try:
        return [(name, np.array(value, float))]
    except (TypeError, ValueError):
        return [(name, None)] if isinstance(value, list) else []
