"""What a run of characters says about time: the clock, the date, the speed, or a number of minutes."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache, reduce

import numpy as np

from fhrcore.recording import Signal
from stripscan.printed.alphabet import DIGITS, SPEED_ICON
from stripscan.printed.characters import Run

CLEAR_CHANCE, CLEAR_UNIT = 0.85, 0.75
FAINTEST_READING, MOST_READINGS = 0.004, 24
LIKELY_CLOCK = 0.15
"""The least chance that some characters are a time of day at all."""
COLON_PITCHES = 1.25
"""Digits this far apart may have a colon between them that was too faint to see."""
HIDDEN_COLON, LOST_TENS = 0.3, 0.05
"""The chances of a colon that is not seen, and of an hour's first digit."""
SHORTEST_STAMP, LONGEST_BARE_STAMP, CLEAR_COLON = 3, 5, 0.97
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEARS = range(1970, 2100)
REMEMBERED_RUNS = 1024
"""Each step of the search for the time asks again about the runs of the steps before."""

# Runs are read without their spaces, and in lower case.
CM_SPEED = re.compile(r"(?P<value>[01][.,]5|[\dli](?:[.,]0)?)c[mn](?:[/1l7]?[mn分])")
# A blur adds letters and changes them, but only an ECG has millimetres to anything but the minute: mm/s and mm/mV.
PER_MINUTE = r"(?:/?m(?!v)|[mnv]{0,2}/[nuwh](?!v)|(?<=:..mm))"
MM_SPEED = re.compile(rf"(?P<value>[\dli])[0o]mm{PER_MINUTE}|{SPEED_ICON}(?P<iconic>[123])0(?![\d:])")
MINUTES = re.compile(r"(?P<value>\d{1,3})(?P<unit>'|min\.?|m|分)?")
LENGTH = re.compile(r"(?P<value>\d{1,2}|one)(?:(?P<seconds>s|sec|seconds)|(?:min|minutes?|分).?)\.?")
IN_DATE = re.compile(r"\d[-/.]\d")
NUMERIC_DATE = re.compile(r"(?<![\d:])(\d{1,4})([-/.])(\d{1,2})\2(\d{4}|\d{1,2})")
WORDED_DATE = re.compile(rf"(?<![\d:])(\d{{1,2}})[ .-]?({'|'.join(MONTHS)})[a-z]*[ .,-]*(\d{{4}})")


@dataclass(frozen=True, eq=False)
class Stamp:
    """A printed time, with each way to read it, likeliest first. It is the time of day, or minutes along an axis.

    `day` is set only if its date can be read one way.
    """

    x_px: float
    y_px: float
    times_s: Signal
    chances: Signal
    day: date | None = None

    @property
    def clear(self) -> bool:
        return bool(self.chances[0] > CLEAR_CHANCE)


@dataclass(frozen=True)
class Speed:
    """A printed speed, at the column where its caption begins, with the chance of each value in cm/min.

    `bare_tens` says that the caption begins with its 10, 20 or 30 mm.
    """

    x_px: float
    chances: dict[float, float]
    bare_tens: bool = False

    @property
    def clear(self) -> bool:
        return max(self.chances.values()) > CLEAR_CHANCE


@lru_cache(REMEMBERED_RUNS)
def stamps_in(run: Run) -> list[Stamp]:
    if len(run) < SHORTEST_STAMP:
        return []
    digits, colon = run.chances[:, : len(DIGITS)], np.sqrt(run.chance_of(":"))
    stamps: list[Stamp] = []
    # Most runs are specks, so only the places that could pass the test below are looked at.
    at_most = (1 + 2 * LOST_TENS) * digits[1:-1, :6].sum(axis=1) * digits[2:].sum(axis=1)
    for minute in (1 + np.flatnonzero(at_most * np.maximum(colon[:-2], HIDDEN_COLON) >= LIKELY_CLOCK)).tolist():
        hidden = run.x_px[minute] - run.x_px[minute - 1] > COLON_PITCHES * run.pitch_px and colon[minute - 1] < 0.2
        hour = minute - (1 if hidden else 2)
        if hour < 0 or (stamps and run.x_px[hour] - stamps[-1].x_px < 6.5 * run.pitch_px):
            continue
        # The mark before a stamp is often read as a digit, but an hour has two unless a space comes before it.
        tens = digits[hour - 1, :3] if hour else np.zeros(3)
        if run.spaced_before(hour) or digits[hour - 1].sum() < 0.3:
            # The tens may have been lost under other ink, so they stay as second guesses.
            tens = np.array([1.0, LOST_TENS, LOST_TENS]) * (not hidden)
        hours = np.outer(tens, digits[hour]).ravel()[:24]
        chances = np.outer(hours, np.outer(digits[minute, :6], digits[minute + 1])).ravel()
        if chances.sum() * (HIDDEN_COLON if hidden else colon[minute - 1]) < LIKELY_CLOCK:
            continue
        # Where a time runs into the date, a digit may have been dropped, and the date's first taken for it.
        runs_on = not run.spaced_before(minute + 2) and run.text[minute + 2] in DIGITS
        in_date = IN_DATE.search(run.text[max(hour - 3, 0) : hour + 1] * (not run.spaced_before(max(hour - 1, 0))))
        in_date = in_date or re.match(r"[-/.]\d", run.text[minute + 2 :])
        if (hidden and len(run) > LONGEST_BARE_STAMP) or (in_date and colon[minute - 1] < CLEAR_COLON):
            continue
        minutes, chances = _likeliest(chances * (0.6 if runs_on or colon[minute - 1] < 0.7 else 1))
        seconds = re.match(r":([0-5]\d)", run.text[minute + 2 :])
        x_px = float(run.x_px[hour] + run.x_px[minute]) / 2 - 2.5 * run.pitch_px
        if len(minutes):
            stamps.append(Stamp(x_px, run.y_px, 60.0 * minutes + int(seconds[1] if seconds else 0), chances, _day(run)))
    return stamps


def speeds_in(run: Run) -> list[Speed]:
    speeds = []
    for match in (*CM_SPEED.finditer(run.text), *MM_SPEED.finditer(run.text)):
        start, end = match.span("value" if match["value"] else "iconic")
        # After a point a digit is a decimal, unless a year or a time comes before the point.
        if not run.spaced_before(start) and re.search(r"(?<!\d)\d[.,]$", run.text[:start]):
            continue
        if run.text[start:end].endswith("5") and end - start > 1:
            chances = {float(match["value"].replace(",", ".")): float(run.chances[start:end].max(axis=1).min())}
        else:
            forms = {1.0: "1li", 2.0: "2", 3.0: "3", 4.0: "4"}
            chances = {speed: float(run.chance_of(form)[start]) for speed, form in forms.items()}
        # A blur in which the unit was only guessed says little, whatever its digit looks like.
        unit = min(
            float(np.delete(run.chances.max(axis=1), start)[match.start() : match.end() - 1].mean()) / CLEAR_UNIT, 1
        )
        chances = {speed: chance * unit**4 for speed, chance in chances.items()}
        stamps = stamps_in(run[:start])
        x_px = max(stamps, key=lambda stamp: stamp.chances[0]).x_px if stamps else float(run.x_px[0])
        speeds.append(Speed(x_px, chances, bare_tens=match.re is MM_SPEED and start <= 1))
    return speeds


def minutes_in(run: Run) -> tuple[Stamp, bool] | None:
    """A number that stands alone, as minutes, and whether it has a unit to say so."""
    if not (match := MINUTES.fullmatch(run.text)):
        return None
    number = run[: match.end("value")]
    minutes, chances = _likeliest(chances_of_number(number))
    return (Stamp(number.middle_px, run.y_px, 60.0 * minutes, chances), bool(match["unit"])) if len(minutes) else None


def length_in(run: Run) -> tuple[float, float] | None:
    """The seconds that a label such as "1 min" states, and the chance that its number was read rightly."""
    if not (match := LENGTH.fullmatch(run.text)):
        return None
    seconds = (1 if match["value"] == "one" else int(match["value"])) * (1 if match["seconds"] else 60)
    return (seconds, float(run.chances[: match.end("value")].max(axis=1).min())) if seconds else None


def chances_of_number(run: Run) -> Signal:
    """Of each number that has as many digits as the run has characters, from 0 up."""
    return np.asarray(reduce(np.multiply.outer, run.chances[:, : len(DIGITS)]), float).ravel()


def parse_date(text: str) -> date | None:
    """None unless there is one way to read it: 03/04/2011 and 14/03/09 each have two."""
    readings = []
    if match := WORDED_DATE.search(text.lower()):
        readings = [(int(match[3]), MONTHS.index(match[2]) + 1, int(match[1]))]
    elif match := NUMERIC_DATE.search(text):
        first, middle, last = int(match[1]), int(match[3]), int(match[4])
        readings = [(first, middle, last), (last, middle, first), (last, first, middle)]
        if len(match[1]) <= 2 and len(match[4]) <= 2:
            readings = [(year + (1900 if year >= 70 else 2000), month, day) for year, month, day in readings]
    dates = set()
    for year, month, day in readings:
        with suppress(ValueError):
            dates |= {date(year, month, day)} if year in YEARS else set()
    return dates.pop() if len(dates) == 1 else None


def _day(run: Run) -> date | None:
    if (run.chances.max(axis=1)[[letter in DIGITS for letter in run.text]] < CLEAR_CHANCE).any():
        return None
    spaced = "".join(" " * run.spaced_before(index) + letter for index, letter in enumerate(run.text))
    return parse_date(re.sub(r"\d?\d:\d\d(:\d\d)?|\dcm.*", " ", spaced))


def _likeliest(chances: Signal) -> tuple[np.ndarray, Signal]:
    best = np.argsort(-chances)[:MOST_READINGS]
    best = best[chances[best] > FAINTEST_READING]
    return best, chances[best]
