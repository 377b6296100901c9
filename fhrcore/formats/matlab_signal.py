"""A recording in a MATLAB file: vectors such as `fhr` and `uc`, loose or in a struct, and a rate such as `fs`."""

from pathlib import Path
from typing import Any

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.arrays import Arrays, array_contents, has_heart_rate, series_in
from fhrcore.formats.channels import Contents
from fhrcore.formats.choices import Choices
from fhrcore.formats.matlab_file import load_variables

DEEPEST_STRUCT = 4


def read(path: Path, choices: Choices) -> Contents:
    return array_contents(_arrays(path), choices, path)


def shows_heart_rate(path: Path) -> bool:
    return has_heart_rate(_arrays(path))


def _arrays(path: Path) -> Arrays:
    return [found for name, value in load_variables(path).items() for found in _within(name, value, path)]


def _within(name: str, value: Any, path: Path, depth: int = 0) -> Arrays:
    if not isinstance(value, np.ndarray) or not value.size or depth > DEEPEST_STRUCT:
        return []
    if not (fields := value.dtype.names):
        return series_in(name, value)
    if {"filename", "baseline"} <= set(fields):
        raise InputError("this MATLAB file holds analyses, not a signal; it can be a reference in `evaluate`", path)
    if value.size > 1:
        if has_heart_rate(_within(name, value.ravel()[:1], path, depth)):
            raise InputError(f"`{name}` holds {value.size:,} recordings; save each in a file of its own", path)
        return []
    return [found for field in fields for found in _within(field, value[field].item(), path, depth + 1)]
