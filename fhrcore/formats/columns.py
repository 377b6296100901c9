"""From columns of one length to timed channels: by their times, by a rate that the file states, or at 4 Hz."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.channels import Contents, Series
from fhrcore.formats.choices import RATE_LIMITS_HZ, Choices
from fhrcore.formats.headings import TIMES, speaks_of_time
from fhrcore.formats.tables import Table
from fhrcore.formats.time_column import read_times
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

HEART_RATES_BPM = (30, 260)


def could_be(role: str, values: Signal) -> bool:
    """Whether values bear out a heading that only suggests a channel. Marks such as 0 and 1 are no contractions."""
    known = values[np.isfinite(values) & (values != 0)]
    if not len(known):
        return True
    if role == "toco":
        return bool(known.max() > 1 or len(np.unique(known)) > 1)
    return bool(HEART_RATES_BPM[0] <= np.median(known) <= HEART_RATES_BPM[1])


def only_rate_hz(stated_hz: Signal, choices: Choices, path: Path) -> float | None:
    """The sample rate of a file that may state it more than once, as in every row."""
    rates_hz = np.unique(stated_hz[np.isfinite(stated_hz)])
    if len(rates_hz) > 1 and choices.sample_rate_hz is None:
        raise InputError("it states more than one sample rate; give the right one with --sample-rate", path)
    return float(rates_hz[0]) if len(rates_hz) else None


def timed_contents(
    values: Mapping[str, Signal], table: Table, stated_hz: float | None, choices: Choices, notes: Sequence[str]
) -> Contents:
    """`table` has the times, if there are any. A rate that the user gave is applied later."""
    given = choices.sample_rate_hz is not None
    if stated_hz is not None and not given and not RATE_LIMITS_HZ[0] <= stated_hz <= RATE_LIMITS_HZ[1]:
        raise InputError(f"its sample rate of {stated_hz:g} Hz is no CTG's; give one with --sample-rate", table.path)
    column = next((name for name in TIMES if name in table), None)
    if column is None or len(table) == 1:
        _check_untimed(table, choices, rate_is_known=given or stated_hz is not None)
        rate_hz = choices.sample_rate_hz or stated_hz or SAMPLE_RATE_HZ
        if stated_hz and not given:
            notes = [*notes, f"Read at {rate_hz:g} Hz, as the file states."]
        elif not given:
            notes = [*notes, "There are no times, so 4 samples a second were assumed; --sample-rate gives another."]
        return Contents({role: Series.at_rate(each, rate_hz) for role, each in values.items()}, None, tuple(notes))
    times, scale = read_times(table, column, given), 1.0
    if stated_hz and not given and not np.isclose(times.step_s * stated_hz, 1, rtol=0.05):
        if times.step_s != 1 or times.unit != "seconds":
            raise InputError(
                f"it states a sample rate of {stated_hz:g} Hz, but its times give {1 / times.step_s:.3g}; "
                "give the right one with --sample-rate",
                table.path,
            )
        scale = 1 / stated_hz
        notes = [*notes, f"The times only count the rows, which the file states to be {stated_hz:g} a second."]
    elif notes and not given:
        notes = [*notes, f"The times are {times.unit}, {times.step_s:.3g} s apart."]
    channels = {role: Series(each, times.times_s * scale, times.step_s * scale) for role, each in values.items()}
    return Contents(
        channels, times.start_time, (*notes, *times.notes), None if times.start_time else times.origin_s * scale
    )


def _check_untimed(table: Table, choices: Choices, rate_is_known: bool) -> None:
    """Rows without times are evenly spaced, unless something says that they may not be."""
    for heading in () if rate_is_known or choices.in_order or "time" in choices.columns else table.other_headings:
        if speaks_of_time(heading) and len(table) > 1:
            raise InputError(
                f"the column {heading!r} may hold times; head it 'time_s' or 'time_min', or give --sample-rate",
                table.path,
            )
    steps = np.diff(table.row_numbers)
    if len(uneven := np.flatnonzero(steps != steps.min(initial=len(steps) + 2))):
        raise InputError(
            f"row {table.row_numbers[uneven[0]] + 1} is blank, which may or may not be lost signal; "
            "write 0 for lost signal, or add a 'time_s' column",
            table.path,
        )
