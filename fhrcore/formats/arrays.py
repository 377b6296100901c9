"""A recording as named arrays of numbers, which is how MATLAB and JSON files hold one."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.channels import Contents
from fhrcore.formats.choices import Choices
from fhrcore.formats.columns import could_be, only_rate_hz, timed_contents
from fhrcore.formats.headings import CHANNELS, TIMES, exact_role, likely_channel
from fhrcore.formats.roles import assign_roles, require_wanted, role_notes
from fhrcore.formats.tables import MAX_SIGNAL_ROWS, Table
from fhrcore.recording import Signal

Arrays = list[tuple[str, Signal]]
MOST_COLUMNS = 64


def series_in(name: str, values: np.ndarray) -> Arrays:
    """A matrix gives a series for each of its few rows or columns, as `name column 1` and so on."""
    values = np.atleast_1d(np.squeeze(values))
    if values.dtype.kind not in "iuf" or not values.size or values.ndim > 2:
        return []
    if values.ndim == 1:
        return [(name, values.astype(float))]
    rows = values if len(values) <= values.shape[1] else values.T
    if len(rows) > MOST_COLUMNS:
        return []
    # The name of a matrix of heart rates does not say whether its rows are sensors, twins or different women.
    return [(f"{name} column {number}", row.astype(float)) for number, row in enumerate(rows, 1)]


def has_heart_rate(arrays: Iterable[tuple[str, Signal]]) -> bool:
    return any("fhr1" in (exact_role(name), likely_channel(name)) and len(values) > 1 for name, values in arrays)


def array_contents(arrays: Arrays, choices: Choices, path: Path) -> Contents:
    """Single numbers count for the sample rate alone."""
    rates = [values for name, values in arrays if exact_role(name) == "sample_rate"]
    stated_hz = only_rate_hz(np.concatenate([[], *rates]), choices, path)
    arrays = [(name, values) for name, values in arrays if len(values) > 1]
    names = [name for name, _ in arrays]
    found = assign_roles(
        names, choices, path, lambda place, role: " column " not in names[place] and could_be(role, arrays[place][1])
    )
    places = {role: place for role, place in found.items() if role in CHANNELS or role in TIMES}
    require_wanted(places, names, choices, path, "variable")
    length = len(arrays[places[choices.wanted]][1])
    if length > MAX_SIGNAL_ROWS:
        raise InputError(f"there are more than the limit of {MAX_SIGNAL_ROWS:,} samples; split it into parts", path)
    for place in places.values():
        if len(arrays[place][1]) != length:
            raise InputError(
                f"{names[place]!r} has {len(arrays[place][1]):,} samples and {names[places[choices.wanted]]!r} has "
                f'{length:,}; give them one length, or leave one out as in --columns "toco=none"',
                path,
            )
    times = {role: place for role, place in places.items() if role in TIMES}
    table = Table(
        path=path,
        cells={role: [f"{value:.17g}" for value in arrays[place][1]] for role, place in times.items()},
        row_numbers=list(range(1, length + 1)),
        headings={role: names[place] for role, place in times.items()},
        other_headings=tuple(name for place, name in enumerate(names) if place not in places.values()),
        separator=None,
    )
    values = {role: arrays[place][1] for role, place in places.items() if role in CHANNELS}
    used = {role: place for role, place in found.items() if role == "sample_rate"} | places
    return timed_contents(values, table, stated_hz, choices, role_notes(used, names))
