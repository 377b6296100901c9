"""A manifest: options for single files, and which files are the pages of one recording."""

import math
import posixpath
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import TypeVar

from fhrcore.agreement.names import FILE_HEADINGS, Known, file_words, match_column
from fhrcore.analysis import parse_gestation
from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath
from fhrcore.formats.choices import RATE_LIMITS_HZ, check_choices
from fhrcore.formats.table_numbers import MISSING_MARKS, parse_range
from fhrcore.formats.tables import Table, read_table
from fhrcore.formats.time_column import parse_start
from stripscan.batch.jobs import Options
from stripscan.calibration.given import SPEED_LIMITS_CM_MIN, is_scale

MAX_MANIFEST_ROWS = 500_000
COLUMNS = {
    "file": FILE_HEADINGS,
    "speed": ("speed cm min", "paper speed"),
    "bpm_range": ("scale", "bpm scale", "range"),
    "bpm_low": ("bpm min",),
    "bpm_high": ("bpm max",),
    "start_time": (),
    "channel": (),
    "recording": ("group", "record"),
    "page": ("order", "page number"),
    "part": (),
    "gestation": ("gestation weeks", "gestational age"),
    "sample_rate": ("sample rate hz", "sampling rate", "sampling frequency", "fs", "hz"),
    "columns": (),
    "toco_file": ("uc file", "contractions file"),
}
NOT_AN_INPUT = "is not among the inputs; correct the name or delete the row"

Value = TypeVar("Value")


@dataclass(frozen=True)
class Entry:
    """One recording: the names of its files in page order, and the options that the manifest gives it.

    `toco` is the name of the file that has its contractions, which is no recording of its own.
    """

    pages: tuple[str, ...]
    options: Options
    group: str | None
    toco: str | None = None


def load_manifest(path: AnyPath, known: Collection[Known]) -> tuple[list[Entry], tuple[str, ...]]:
    """The recordings that a manifest describes, and the headings in it that mean nothing here."""
    table = read_table(path, COLUMNS, required=["file"], max_rows=MAX_MANIFEST_ROWS, known_words=file_words(known))
    if len(table.cells) == 1:
        raise InputError(f"it sets nothing; head a column {', '.join(list(COLUMNS)[1:])}", path)
    labels = [_given(" ".join(text.split())) for text in table.texts("recording")]
    parts = _each(table, "part", _part)
    names = _names(table, known, parts)
    tocos = _toco_names(table, known, names)
    speeds, scales, starts = _speeds(table), _scales(table), _starts(table)
    channels, gestations = _each(table, "channel", str.lower), _each(table, "gestation", parse_gestation)
    rates, columns = _each(table, "sample_rate", _sample_rate), _each(table, "columns", _columns)
    options = {
        row: Options(
            speeds[row],
            scales[row],
            starts[row],
            channel=channels[row],
            sample_rate_hz=rates[row],
            columns=columns[row],
            toco_file=_beside(tocos[row], name) if row in tocos else None,
            gestation_weeks=gestations[row],
            part=parts[row],
        )
        for row, name in names.items()
    }
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index in names:
        groups[label.casefold() if (label := labels[index]) else index].append(index)
    pages = table.numbers("page").tolist()
    entries = []
    for rows in groups.values():
        rows = _in_page_order(table, rows, pages)
        shared = _shared(table, rows, options)
        entries.append(Entry(tuple(names[row] for row in rows), shared, labels[rows[0]], tocos.get(rows[0])))
    return entries, table.other_headings


def overridden(options: Options, by: Options) -> Options:
    return replace(options, **{name: value for name, value in asdict(by).items() if value is not None})


def _given(text: str) -> str | None:
    return None if text.lower() in MISSING_MARKS else text


def _each(table: Table, column: str, parse: Callable[[str], Value]) -> list[Value | None]:
    """`parse` raises UsageError for what it does not understand."""
    values = []
    for index, text in enumerate(table.texts(column)):
        try:
            values.append(parse(text) if _given(text) else None)
        except UsageError as error:
            raise table.refusal(index, column, f"is not understood: {error.message}") from None
    return values


def _part(text: str) -> int:
    low, high = parse_range(text, unit="") or (0, 0)
    if not (1 <= low == high and float(low).is_integer()):
        raise UsageError("number the recordings on a sheet from 1")
    return int(low)


def _sample_rate(text: str) -> float:
    low, high = parse_range(text, unit="hz") or (0, 0)
    if not RATE_LIMITS_HZ[0] <= low == high <= RATE_LIMITS_HZ[1]:
        raise UsageError("give the samples in a second, such as 4 or 1")
    return low


def _columns(text: str) -> str:
    check_choices(columns=text)
    return text


def _names(table: Table, known: Collection[Known], parts: list[int | None]) -> dict[int, str]:
    """The file of each row that says anything. A slip here would lose a page or a speed, so none is let through."""
    names: dict[int, str] = {}
    rows_of: dict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(match_column(table, known)):
        if not any(cells[index] for cells in table.cells.values()):
            continue
        if name is None:
            raise table.refusal(index, "file", NOT_AN_INPUT)
        for earlier in rows_of[name]:
            if parts[earlier] == parts[index] or None in (parts[earlier], parts[index]):
                raise table.refusal(index, "file", f"is also in row {table.row_numbers[earlier]}; keep one")
        rows_of[name].append(index)
        names[index] = name
    return names


def _toco_names(table: Table, known: Collection[Known], names: dict[int, str]) -> dict[int, str]:
    matches, tocos = match_column(table, known, "toco_file"), {}
    used = set(names.values())
    for index, (text, name) in enumerate(zip(table.texts("toco_file"), matches, strict=True)):
        if not _given(text):
            continue
        if name is None:
            raise table.refusal(index, "toco_file", NOT_AN_INPUT)
        if name in used:
            raise table.refusal(index, "toco_file", "is named twice; give it in the row of its heart rate only")
        used.add(name)
        tocos[index] = name
    return tocos


def _beside(name: str, recording: str) -> str:
    """From the recording's own folder, so that the archive can be moved."""
    return posixpath.relpath(f"/{name}", f"/{posixpath.dirname(recording)}")


def _in_page_order(table: Table, rows: list[int], pages: list[float]) -> list[int]:
    if all(math.isnan(pages[row]) for row in rows):
        return rows
    for place, row in enumerate(rows):
        if math.isnan(pages[row]) or any(pages[row] == pages[earlier] for earlier in rows[:place]):
            raise table.refusal(row, "page", "leaves the order open; give each page of a recording its own number")
    return sorted(rows, key=pages.__getitem__)


def _shared(table: Table, rows: list[int], options: dict[int, Options]) -> Options:
    """An option may stand on any page, but the start is that of the first."""
    shared = options[rows[0]]
    for row in rows[1:]:
        page = replace(options[row], start_time=None)
        if overridden(shared, page) != overridden(page, shared):
            raise table.refusal(
                row, "recording", "has another speed, scale or other option in another row; make them agree"
            )
        shared = overridden(shared, page)
    return shared


def _speeds(table: Table) -> list[float | None]:
    slowest, fastest = SPEED_LIMITS_CM_MIN
    speeds: list[float | None] = []
    for index, text in enumerate(table.texts("speed")):
        low, high = parse_range(text, unit="cm/min") or (0, 0)
        if _given(text) and not slowest <= low == high <= fastest:
            raise table.refusal(index, "speed", "is not a paper speed; write it in cm/min, such as 1 or 3")
        speeds.append(low or None)
    return speeds


def _scales(table: Table) -> list[tuple[float, float] | None]:
    scales: list[tuple[float, float] | None] = []
    ends = zip(table.numbers("bpm_low").tolist(), table.numbers("bpm_high").tolist(), strict=True)
    for index, (text, (low, high)) in enumerate(zip(table.texts("bpm_range"), ends, strict=True)):
        if not _given(text) and math.isnan(low) and math.isnan(high):
            scales.append(None)
            continue
        if _given(text):
            low, high = parse_range(text, unit="bpm") or parse_range("-".join(text.split()), unit="bpm") or (0, 0)
        if not is_scale(low, high):
            column = "bpm_range" if _given(text) else "bpm_low"
            raise table.refusal(index, column, "is not a scale; give the grid's bottom and top, such as 50-210")
        scales.append((low, high))
    return scales


def _starts(table: Table) -> list[datetime | None]:
    texts = enumerate(table.texts("start_time"))
    return [parse_start(table, row, text) if _given(text) else None for row, text in texts]
