"""A manifest: options for single files, and which files are the pages of one recording."""

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from fhrcore.agreement.names import FILE_HEADINGS, Known, file_words, match_column
from fhrcore.errors import InputError
from fhrcore.files import AnyPath
from fhrcore.formats.table_numbers import MISSING_MARKS, parse_range
from fhrcore.formats.tables import Table, read_table
from fhrcore.formats.time_column import parse_start
from stripscan.batch.results import Options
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
}


@dataclass(frozen=True)
class Entry:
    """One recording: the names of its files in page order, and the options that the manifest gives it."""

    pages: tuple[str, ...]
    options: Options
    group: str | None


def load_manifest(path: AnyPath, known: Collection[Known]) -> tuple[list[Entry], tuple[str, ...]]:
    """The recordings that a manifest describes, and the headings in it that mean nothing here."""
    table = read_table(path, COLUMNS, required=["file"], max_rows=MAX_MANIFEST_ROWS, known_words=file_words(known))
    if len(table.cells) == 1:
        raise InputError("it sets nothing; head a column speed, bpm_range, start_time, channel or recording", path)
    labels = [_given(" ".join(text.split())) for text in table.texts("recording")]
    channels = [_given(text.lower()) for text in table.texts("channel")]
    options = [
        Options(speed, scale, start, channel=channel)
        for speed, scale, start, channel in zip(_speeds(table), _scales(table), _starts(table), channels, strict=True)
    ]
    names = _names(table, known)
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index in names:
        groups[label.casefold() if (label := labels[index]) else index].append(index)
    pages = table.numbers("page").tolist()
    entries = []
    for rows in groups.values():
        rows = _in_page_order(table, rows, pages)
        entries.append(Entry(tuple(names[row] for row in rows), _shared(table, rows, options), labels[rows[0]]))
    return entries, table.other_headings


def overridden(options: Options, by: Options) -> Options:
    return replace(options, **{name: value for name, value in asdict(by).items() if value is not None})


def _given(text: str) -> str | None:
    return None if text.lower() in MISSING_MARKS else text


def _names(table: Table, known: Collection[Known]) -> dict[int, str]:
    """The file of each row that says anything. A slip here would lose a page or a speed, so none is let through."""
    rows: dict[str, int] = {}
    for index, name in enumerate(match_column(table, known)):
        if not any(cells[index] for cells in table.cells.values()):
            continue
        if name is None:
            raise table.refusal(index, "file", "is not among the inputs; correct the name or delete the row")
        if rows.setdefault(name, index) != index:
            raise table.refusal(index, "file", f"is also in row {table.row_numbers[rows[name]]}; keep one")
    return {index: name for name, index in rows.items()}


def _in_page_order(table: Table, rows: list[int], pages: list[float]) -> list[int]:
    if all(math.isnan(pages[row]) for row in rows):
        return rows
    for place, row in enumerate(rows):
        if math.isnan(pages[row]) or any(pages[row] == pages[earlier] for earlier in rows[:place]):
            raise table.refusal(row, "page", "leaves the order open; give each page of a recording its own number")
    return sorted(rows, key=pages.__getitem__)


def _shared(table: Table, rows: list[int], options: list[Options]) -> Options:
    """An option may stand on any page, but the start is that of the first."""
    shared = options[rows[0]]
    for row in rows[1:]:
        page = replace(options[row], start_time=None)
        if overridden(shared, page) != overridden(page, shared):
            raise table.refusal(row, "recording", "has another speed, scale or channel in another row; make them agree")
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
