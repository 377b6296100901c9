"""The times of a table's rows: numbers in a stated unit, clock times, or dates with times."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product

import numpy as np

from fhrcore.clock import DAY_S
from fhrcore.formats.table_numbers import loose_numbers
from fhrcore.formats.tables import Table
from fhrcore.recording import SAMPLE_RATE_HZ, Signal

UNITS_S = {"time_s": 1, "time_ms": 1 / 1000, "time_min": 60, "time_h": 3600}
UNIT_NAMES = {1: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", 60: "minutes"}
UNIT_NAMES |= {3600: "hours", DAY_S: "days"}
# Without a unit, steps outside these are not taken for seconds, but for whichever unit makes them a usual step.
PLAIN_STEPS_S, USUAL_STEPS_S = (0.05, 5), (0.1, 0.125, 0.2, 0.25, 0.5, 1, 2)
STEP_TOLERANCE = 0.01
UNEVENNESS, EVEN_SHARE, BACKWARD_SHARE = 0.51, 0.8, 0.02
# A spreadsheet counts days from here. A count that is not past 1954 is a length of time.
SPREADSHEET_EPOCH, SPREADSHEET_DAYS = datetime(1899, 12, 30), (20_000, 80_000)
FEWEST_TELLING_ROWS = 20
# No monitor gives more rows than this in a second, so a clock such as 10:05 that is shared by more counts minutes.
MOST_ROWS_A_SECOND = 20
# Times this near the 4 Hz grid were rounded when they were written, say to 0.1 s or 0.001 min.
ROUNDING_S = 0.051
LARGEST_NUMBER = 1e20
DATE_FORMS = (
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%b %d, %Y",
    "%B %d, %Y",
)
TIME_FORMS = ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p")
CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
# Whether the day or the month comes first cannot be known, so only the clock after such a date is used.
LOCAL_DATE = re.compile(r"^(?:[^\W\d]{2,9},? )?\w{1,9}[./ -]\w{1,9}[,./ -]{1,2}\d{1,4},?\s+")


@dataclass(frozen=True, eq=False)
class Times:
    """Each row's seconds since the first, and their usual step. `origin_s` is what the first row shows."""

    times_s: Signal
    step_s: float
    origin_s: float
    start_time: datetime | None
    unit: str
    notes: tuple[str, ...]


def time_step(cells: Sequence[str], separator: str | None) -> float | None:
    """The usual step of a column's first cells, if they are clock times that move or numbers that run evenly.

    A few faults do not count against it, nor does running backwards: such times must be refused, not passed over.
    """
    moments = [_iso_moment(cell) if ":" in cell else None for cell in cells]
    clocks_s = np.array([_clock_s(f"{at:%X.%f}" if at else cell) for at, cell in zip(moments, cells, strict=True)])
    is_clock = np.isfinite(clocks_s).sum() > len(cells) / 2
    values = clocks_s if is_clock else loose_numbers(cells, separator).clip(-LARGEST_NUMBER, LARGEST_NUMBER)
    steps = np.diff(values[np.isfinite(values)])
    moves = steps[steps != 0]
    if len(steps) < max(2, len(cells) / 2) or not len(moves):
        return None
    step = float(np.median(moves))
    if is_clock:
        return step
    if not step or len(moves) < max(2, len(steps) / MOST_ROWS_A_SECOND):
        return None
    even = np.mean(np.abs(moves / step - 1) <= UNEVENNESS) >= EVEN_SHARE
    return step if even and np.count_nonzero(moves * step < 0) <= 1 + BACKWARD_SHARE * len(moves) else None


def read_times(table: Table, column: str, rate_is_given: bool = False) -> Times:
    """`column` is one of headings.TIMES. If the rate is given, the unit does not matter."""
    first = next(filter(None, table.texts(column)), "")
    start = _iso_moment(first) if ":" in first else None
    if start:
        times_s, unit = _dated(table, column, start), "dates"
    elif ":" in first:
        times_s, unit, start = _clocked(table, column), "clock times", _only_reading(first)
    else:
        numbers = table.numbers(column).clip(-LARGEST_NUMBER, LARGEST_NUMBER)
        numbers = _unpacked(numbers) if column == "time" else numbers
        unit_s = UNITS_S.get(column) or _unit_s(numbers)
        if unit_s is None and not rate_is_given:
            raise table.refusal(1, column, "has no clear unit; head it 'time_s' or 'time_min', or give --sample-rate")
        times_s, unit = numbers * (unit_s or 1), UNIT_NAMES[unit_s or 1]
        if unit_s == DAY_S and SPREADSHEET_DAYS[0] < numbers[0] < SPREADSHEET_DAYS[1]:
            start = SPREADSHEET_EPOCH + timedelta(seconds=round(times_s[0]))
    if len(unknown := np.flatnonzero(np.isnan(times_s))):
        raise table.refusal(unknown[0], column, "is not a time like those above it; correct it or delete the row")
    if len(backwards := np.flatnonzero(np.diff(times_s) < 0)):
        raise table.refusal(backwards[0] + 1, column, "is earlier than the row before; sort the rows by time")
    since_s = np.round(times_s - times_s[0], 6)
    if not since_s[-1]:
        raise table.refusal(len(table) - 1, column, "is the time of every row; give each row its own")
    since_s = _spread(since_s)
    grid_s = np.round(since_s * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ
    if np.abs(since_s - grid_s).max() <= ROUNDING_S and np.diff(grid_s).min() > 0:
        since_s = grid_s
    step_s = max(float(np.median(np.diff(since_s))), 1e-6)
    unsure = (f"The date in {first[:60]!r} could be misread, so no start was taken; --start-time gives one.",)
    notes = unsure if LOCAL_DATE.match(first) and not start else ()
    return Times(since_s, step_s, float(times_s[0]), start and start.replace(tzinfo=None), unit, notes)


def _unpacked(numbers: Signal) -> Signal:
    """Clock times without their colons leap from 105959 to 110000, and never end in 60 to 99. Others are kept."""
    seconds, minutes = numbers % 100, numbers // 100 % 100
    leaps = (np.diff(numbers) > 40) & (seconds[:-1] >= 55) & (seconds[1:] < 5)
    if leaps.any() and (seconds < 60).all() and (minutes < 60).all():
        return seconds + 60 * minutes + 3600 * (numbers // 10**4 % 100) + DAY_S * (numbers // 10**6 % 100)
    return numbers


def _unit_s(numbers: Signal) -> float | None:
    """Of times whose heading names none: seconds, unless the steps are far from any CTG's and another unit fits."""
    steps = np.diff(numbers)
    rises = steps[steps > 0]
    if not len(rises) or PLAIN_STEPS_S[0] <= np.median(rises) <= PLAIN_STEPS_S[1]:
        return 1
    # The mean, since single steps may be rounded, but without the pauses.
    step = np.mean(steps[steps <= 2.5 * np.median(rises)])
    for unit_s in UNIT_NAMES if len(numbers) >= FEWEST_TELLING_ROWS else ():
        # In the long units, many a true step in seconds would pass for some usual one; only the commonest count.
        usual = USUAL_STEPS_S if unit_s < 1 else (0.25, 0.5, 1)
        if np.isclose(step * unit_s, usual, rtol=STEP_TOLERANCE, atol=0).any():
            return unit_s
    return 1 if step > PLAIN_STEPS_S[1] else None


def parse_start(table: Table, row: int, text: str) -> datetime:
    """A cell of the column `start_time`, as typed or as a spreadsheet saves it, if it can be read one way only."""
    if (start := _only_reading(text)) is None:
        raise table.refusal(row, "start_time", "could be misread; write it as YYYY-MM-DD HH:MM")
    return start


def _only_reading(text: str) -> datetime | None:
    readings = {iso} if ":" in text and (iso := _iso_moment(text)) else set()
    for date_form, time_form in product(DATE_FORMS, TIME_FORMS):
        with suppress(ValueError):
            readings.add(datetime.strptime(text.strip("'[]"), f"{date_form} {time_form}"))
    return readings.pop().replace(tzinfo=None) if len(readings) == 1 else None


def _iso_moment(text: str) -> datetime | None:
    """A date and time in ISO 8601 form, the only one that is never ambiguous."""
    try:
        return datetime.fromisoformat(text.strip("'[]"))
    except ValueError:
        return None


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
    texts = table.texts(column)
    times_s, turn_s = np.array([_clock_s(text) for text in texts]), DAY_S
    if texts[0].count(":") == 1 and not _has_hours(texts[0]):
        in_minutes = not re.search(r"[.,]", texts[0]) and len(texts) > MOST_ROWS_A_SECOND * len(set(texts))
        # A spreadsheet shows times with a fraction as mm:ss.0, which begins again each hour.
        times_s, turn_s = (times_s * 60, DAY_S) if in_minutes else (times_s, 3600)
    steps_s = np.diff(times_s, prepend=times_s[0])
    turned = steps_s < -DAY_S / 2 if turn_s == DAY_S else (steps_s < 60 - turn_s) & (steps_s > -turn_s)
    return times_s + turn_s * np.cumsum(turned)


def _has_hours(text: str) -> bool:
    """After a date, or before am or pm, 10:05 is hours and minutes."""
    return bool(LOCAL_DATE.match(text)) or text.rstrip(".")[-1:] in ("m", "M")


def _clock_s(text: str) -> float:
    found = CLOCK.fullmatch(LOCAL_DATE.sub("", text.strip("'[]").removeprefix("0 days ")))
    if not found:
        return np.nan
    hours, minutes, seconds = int(found[1] or 0), int(found[2]), float(found[3].replace(",", "."))
    if found[1] is None and _has_hours(text):
        hours, minutes, seconds = minutes, int(seconds), 0
    if half := (found[4] or "").lower():
        hours = hours % 12 + 12 * (half == "p")
    return 3600 * hours + 60 * minutes + seconds


def _spread(times_s: Signal) -> Signal:
    """Rows that share a time, because the clock is coarser than the samples, divide its tick between them."""
    ticks, firsts, counts = np.unique(times_s, return_index=True, return_counts=True)
    if len(ticks) == len(times_s):
        return times_s
    lengths_s = np.minimum(np.diff(ticks, append=np.inf), np.median(np.diff(ticks)))
    steps_s = lengths_s / counts
    if len(ticks) > 2:  # the recording begins and ends within a tick
        steps_s[[0, -1]] = np.minimum(steps_s[[0, -1]], np.median(steps_s[1:-1]))
        ticks[0] += lengths_s[0] - steps_s[0] * counts[0]
    places = np.arange(len(times_s)) - np.repeat(firsts, counts)
    return np.repeat(ticks - ticks[0], counts) + places * np.repeat(steps_s, counts)
