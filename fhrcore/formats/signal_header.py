"""The top of a table of samples: its titles, its headings if it has any, and the first of its rows."""

import re
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from fhrcore.errors import InputError
from fhrcore.formats.choices import Choices
from fhrcore.formats.headings import CHANNELS, FACTS, exact_role, likely_channel, plain
from fhrcore.formats.table_numbers import MISSING_MARKS
from fhrcore.formats.table_sheets import Formula, Sheet
from fhrcore.formats.tables import MAX_TITLE_ROWS, top_rows

SAMPLED_ROWS = 600
UNIT = re.compile(r"bpm|spm|1min|nd|nu|au|mmhg|kpa|rel|units?|m?s(ec(onds?)?)?|min(utes)?|hours|h*m+s+\w*|\d+m?sec|")
VALUE = re.compile(r"""['"\[]*[-+−]?([.,]?\d[\d:/T+Z-]*([.,]\d+)?([eE][-+]?\d+)?|\d[\d./-]+[ T]\d+:\S+)['"\]]*""")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
RATE_WORDS = r"(?:sampl\w*[\W_]*(?:rate|freq\w*)|abtast(?:rate|frequenz)|[ée]chantillonnage|muestreo|\bfs\b|\bsrate\b)"
STATED_RATE = re.compile(rf"{RATE_WORDS}(?:[\W_]|hz|of|is)*{_NUMBER}\b(?!\s*m?s\b)", re.I)
STATED_STEP = re.compile(rf"(?:interval+|period|step|every|{RATE_WORDS})[\W_]*{_NUMBER}\W*(ms|s)(?:ec\w*)?\b", re.I)
BARE_RATE = re.compile(rf"(?<![\d.]){_NUMBER}\W{{0,2}}(?:hz\b|samples\W*(?:/|per|a)\W*s)", re.I)
# "Rate" alone could be the heart's, so only a small number counts.
SHORT_RATE = re.compile(r"^\W*(?:rate|freq\w*|hz|samples\W*(?:/|per)\W*s\w*)\W*(1?\d(?:[.,]\d+)?)\W*$", re.I)
OTHER_FREQUENCY = re.compile(r"filter|pass|notch|mains|cut", re.I)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Top:
    """`headings` is empty if there are none, and `units` unless they have a row of their own."""

    sheet: Sheet
    titles: list[Row]
    headings: list[str]
    units: list[str]
    last_row_number: int
    rows: list[list[str]]

    @property
    def names(self) -> list[str]:
        """What the columns are called. The unit of a time is part of its name."""
        if not self.headings:
            return [f"column {number + 1}" for number in range(max(map(len, self.rows)))]
        units = self.units + [""] * len(self.headings)
        return [
            f"{heading} ({unit})" if exact_role(heading) == "time" and exact_role(unit) else heading
            for heading, unit in zip(self.headings, (unit.strip("'()[] ") for unit in units), strict=False)
        ]

    def column(self, place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in self.rows]


def find_top(sheets: list[Sheet], choices: Choices, path: Path) -> Top:
    """Of the sheet that has the samples, or of the way to split the text that gives the most."""
    tops = [top for sheet in sheets if (top := _top_of(sheet, choices))]
    if not tops:
        raise InputError("no column is headed 'fhr1' or 'fhr', and there are no rows of numbers; check the file", path)
    best = max(tops, key=lambda top: (*_worth(top.headings, choices), _values_in(top.rows[:5]), len(top.headings)))
    worth = _worth(best.headings, choices)
    rivals = [top.sheet.name for top in tops if top.sheet.name and _worth(top.headings, choices) == worth]
    if len(rivals) > 1:
        raise InputError(f"the sheets {rivals[0]!r} and {rivals[1]!r} both hold such a table; keep one", path)
    return best


def stated_rate_hz(top: Top) -> float | None:
    """A rate in the titles or the headings, such as "Sampling rate, 2 Hz" or "interval: 500 ms"."""
    joint = top.sheet.separator or " "
    lines = [joint.join(cells)[:1000] for _, cells in top.titles]
    lines += [" ".join(pair) for pair in zip_longest(top.headings, top.units, fillvalue="")]
    for pattern in (STATED_RATE, STATED_STEP, SHORT_RATE, BARE_RATE):
        for line in lines:
            if (found := pattern.search(line)) and not (pattern is BARE_RATE and OTHER_FREQUENCY.search(line)):
                number = float(found[1].replace(",", "."))
                if pattern is not STATED_STEP or not number:
                    return number
                return (1000 if found[2].lower() == "ms" else 1) / number
    return None


def _top_of(sheet: Sheet, choices: Choices) -> Top | None:
    rows = top_rows(sheet, MAX_TITLE_ROWS + SAMPLED_ROWS)

    def top(titles: int, body: int, headings: list[str], units: list[str]) -> Top:
        samples = [cells for _, cells in rows[body:] if cells != headings]
        return Top(sheet, rows[:titles], headings, units, rows[body - 1][0] if body else 0, samples)

    def headed(place: int) -> Top:
        has_units = place + 1 < len(rows) and _are_units(rows[place + 1][1], rows[place][1])
        return top(place, place + 1 + has_units, rows[place][1], rows[place + 1][1] if has_units else [])

    def merit(candidate: Top) -> tuple[bool, int, bool]:
        return *_worth(candidate.headings, choices), _is_samples(candidate.rows[0]) if candidate.rows else False

    worded = [place for place, (_, cells) in enumerate(rows[: MAX_TITLE_ROWS + 1]) if not _is_samples(cells)]
    named = [place for place in worded if not (place and _are_units(rows[place][1], rows[place - 1][1]))]
    best = max((headed(place) for place in named if any(_worth(rows[place][1], choices))), key=merit, default=None)
    if best and (merit(best)[2] or not best.rows or merit(best)[1] > 1):
        return best
    # No heading is known, or only a word in a title. The samples then begin where the words end.
    body = worded[-1] + 1 if worded else 0
    if body >= len(rows) or body > MAX_TITLE_ROWS:
        return best
    width = len(rows[body][1])
    headed_above = [
        each for each in (best, headed(named[-1]) if named else None) if each and len(each.headings) >= width
    ]
    return headed_above[0] if headed_above else top(body, body, [], [])


def _worth(headings: list[str], choices: Choices) -> tuple[bool, int]:
    """Whether the wanted channel is among these headings, and how many are known."""
    asked = {plain(column): role for role, column in choices.columns.items() if column and not column.isdigit()}
    roles = {asked.get(plain(cell)) or exact_role(cell) or likely_channel(cell) for cell in headings} - {None}
    return choices.wanted in roles, len(roles - FACTS.keys())


def _is_value(cell: str) -> bool:
    return isinstance(cell, Formula) or bool(VALUE.fullmatch(cell[:100]))


def _is_samples(cells: list[str]) -> bool:
    """A row without words, or with two values or more beside them."""
    values = sum(map(_is_value, cells))
    words = sum(cell.lower() not in MISSING_MARKS for cell in cells) - values
    return values > min(words, 1) or not words


def _values_in(rows: list[list[str]]) -> int:
    return sum(_is_value(cell) for cells in rows for cell in cells)


def _are_units(cells: list[str], above: list[str]) -> bool:
    """PhysioNet's exports, among others, give the units in a row of their own below the headings."""
    units = [plain(cell) for cell in cells]
    headed = len(above) >= len(cells) and all(heading for heading, unit in zip(above, units, strict=False) if unit)
    if not headed or cells == above or not any(units):
        return False
    if all(map(UNIT.fullmatch, units)):
        return True
    return "bpm" in units and any(exact_role(heading) in CHANNELS for heading in above) and not _is_samples(cells)
