"""The times of a table's rows: numbers in a stated unit, clock times, or dates with times."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import product

import numpy as np

from fhrcore.clock import DAY_S
from fhrcore.errors import InputError
from fhrcore.formats.tables import Table
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

TIME_COLUMNS = {
    "time_s": ("t_s", "s", "sec", "secs", "seconds", "time_sec", "time_secs", "time_seconds", "elapsed_s"),
    "time_ms": ("t_ms", "ms", "milliseconds", "time_msec", "time_milliseconds", "timestamp_ms", "elapsed_ms"),
    "time_min": ("t_min", "min", "minutes", "time_mins", "time_minutes", "elapsed_min"),
    "time": ("t", "elapsed", "elapsed_time", "timestamp", "datetime", "clock"),
}
UNITS_S = {"time_s": 1, "time_ms": 1 / 1000, "time_min": 60, "time": 1}
# Without a unit, shorter steps are more likely to be minutes than seconds.
SHORTEST_PLAIN_STEP_S = 0.05
# Times this near the 4 Hz grid were rounded when they were written, say to 0.1 s or 0.001 min.
ROUNDING_S = 0.051
LATEST_S = 1e12
DATE_FORMS = ("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y")
TIME_FORMS = ("%H:%M", "%H:%M:%S")
CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
# Whether the day or the month comes first cannot be known, so only the clock after such a date is used.
LOCAL_DATE = re.compile(r"^\w{1,9}[./ -]\w{1,9}[,./ -]{1,2}\d{1,4},?\s+")


def read_times(table: Table) -> tuple[Signal, float, datetime | None]:
    """Each row's seconds since the first, their usual step, and the first row's date and time if it has them."""
    column = next((name for name in TIME_COLUMNS if name in table), None)
    if column is None or len(table) == 1:
        _check_untimed(table)
        return np.arange(len(table)) / SAMPLE_RATE_HZ, 1 / SAMPLE_RATE_HZ, None
    first = table.texts(column)[0]
    start = _iso_moment(first) if ":" in first else None
    if start:
        times_s = _dated(table, column, start)
    else:
        times_s = _clocked(table, column) if ":" in first else table.numbers(column).clip(-LATEST_S, LATEST_S)
        times_s = times_s * (1 if ":" in first else UNITS_S[column])
    if len(unknown := np.flatnonzero(np.isnan(times_s))):
        raise table.refusal(unknown[0], column, "is not a time like those above it; correct it or delete the row")
    if len(backwards := np.flatnonzero(np.diff(times_s) < 0)):
        raise table.refusal(backwards[0] + 1, column, "is earlier than the row before; sort the rows by time")
    if times_s[-1] == times_s[0]:
        raise table.refusal(len(table) - 1, column, "is the time of every row; give each row its own")
    times_s = _spread(np.round(times_s - times_s[0], 6))
    step_s = float(np.median(np.diff(times_s)))
    grid_s = np.round(times_s * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
    if np.abs(times_s - grid_s).max() <= ROUNDING_S and np.diff(grid_s).min() > 0:
        times_s, step_s = grid_s, float(np.median(np.diff(grid_s)))
    if column == "time" and ":" not in first and step_s < SHORTEST_PLAIN_STEP_S:
        raise table.refusal(1, column, "has no clear unit; head it 'time_s' or 'time_min', or format it as times")
    return times_s, step_s, start and start.replace(tzinfo=None)


def parse_start(table: Table, row: int, text: str) -> datetime:
    """A cell of the column `start_time`, as typed or as a spreadsheet saves it, if it can be read one way only."""
    readings = {iso} if ":" in text and (iso := _iso_moment(text)) else set()
    for date_form, time_form in product(DATE_FORMS, TIME_FORMS):
        with suppress(ValueError):
            readings.add(datetime.strptime(text, f"{date_form} {time_form}"))
    if len(readings) != 1:
        raise table.refusal(row, "start_time", "could be misread; write it as YYYY-MM-DD HH:MM")
    return readings.pop().replace(tzinfo=None)


def _iso_moment(text: str) -> datetime | None:
    """A date and time in ISO 8601 form, the only one that is never ambiguous."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def _check_untimed(table: Table) -> None:
    """Rows without times are at 4 Hz, unless something says that they may not be."""
    for heading in table.other_headings:
        if re.search(r"time|zeit|temps|tiempo|tijd|second|minut|\((s|ms|min|h)\)", heading, re.IGNORECASE):
            raise InputError(f"the column {heading!r} may hold times; head it 'time_s' or 'time_min'", table.path)
    steps = np.diff(table.row_numbers)
    if len(uneven := np.flatnonzero(steps != steps.min(initial=len(steps) + 2))):
        raise InputError(
            f"row {table.row_numbers[uneven[0]] + 1} is blank, which may or may not be lost signal; "
            "write 0 for lost signal, or add a 'time_s' column",
            table.path,
        )


def _dated(table: Table, column: str, start: datetime) -> Signal:
    moments = map(_iso_moment, table.texts(column))
    zoned = start.tzinfo is not None
    return np.array(
        [
            (moment - start) / timedelta(seconds=1) if moment and (moment.tzinfo is not None) == zoned else np.nan
            for moment in moments
        ]
    )


def _clocked(table: Table, column: str) -> Signal:
    times_s = np.array([_clock_s(text) for text in table.texts(column)])
    midnights = np.cumsum(np.diff(times_s, prepend=times_s[0]) < -DAY_S / 2)
    return times_s + DAY_S * midnights


def _clock_s(text: str) -> float:
    found = CLOCK.fullmatch(LOCAL_DATE.sub("", text))
    if not found:
        return np.nan
    hours, half = int(found[1] or 0), (found[4] or "").lower()
    if half:
        hours = hours % 12 + 12 * (half == "p")
    return 3600 * hours + 60 * int(found[2]) + float(found[3].replace(",", "."))


def _spread(times_s: Signal) -> Signal:
    """Rows that share a time, because the clock is coarser than the samples, divide its tick between them."""
    ticks, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(ticks) == len(times_s):
        return times_s
    tick_s = np.median(np.diff(ticks)) if len(ticks) > 1 else 0
    lengths_s = np.minimum(np.diff(ticks, append=np.inf), tick_s)
    return times_s + (np.arange(len(times_s)) - np.repeat(firsts, counts)) * np.repeat(lengths_s / counts, counts)
