"""A recording as a table: a row for each sample, a column for each channel and usually one for the time."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.channels import Contents, named_channels
from fhrcore.formats.choices import Choices
from fhrcore.formats.columns import could_be, only_rate_hz, timed_contents
from fhrcore.formats.headings import CHANNELS, TIMES, counts_rows, speaks_of_time, time_unit
from fhrcore.formats.roles import assign_roles, require_wanted, role_notes
from fhrcore.formats.signal_header import Top, find_top, stated_rate_hz
from fhrcore.formats.table_numbers import MISSING_MARKS, loose_numbers
from fhrcore.formats.table_sheets import open_sheets
from fhrcore.formats.tables import MAX_SIGNAL_ROWS, Header, Table, read_below, write_table
from fhrcore.formats.time_column import MOST_ROWS_A_SECOND, parse_start, time_step
from fhrcore.recording import SAMPLE_RATE_HZ, Recording

OWN_HEADINGS = {"time_s", "toco", "start_time", *(f"{name}_bpm" for name in CHANNELS)}


def read(path: Path, choices: Choices) -> Contents:
    with open_sheets(path, MAX_SIGNAL_ROWS, [column for column in choices.columns.values() if column]) as sheets:
        top = find_top(sheets, choices, path)
        places = _places(top, choices, path)
        roles = {place: role for role, place in places.items()}
        names = [roles.get(place) for place in range(len(top.names))]
        table = read_below(Header(top.sheet, top.last_row_number, top.headings or top.names, names), path)
    if not len(table):
        raise InputError("there are no rows below the headings; export the recording again", path)
    values = {role: table.numbers(role) for role in CHANNELS if role in table}
    notes = [] if OWN_HEADINGS.issuperset(top.names) and not choices.columns else role_notes(places, top.names)
    stated_hz = only_rate_hz(table.numbers("sample_rate"), choices, path) or stated_rate_hz(top)
    contents = timed_contents(values, table, stated_hz, choices, notes)
    return replace(contents, start_time=contents.start_time or _start_time(table))


def shows_heart_rate(path: Path) -> bool:
    with open_sheets(path, MAX_SIGNAL_ROWS, ()) as sheets:
        top = find_top(sheets, Choices(), path)
    place = assign_roles(top.names, Choices(), path).get("fhr1")
    return place is not None and bool(top.rows) and _could_hold(top, place, "fhr1")


def write(recording: Recording, path: Path) -> None:
    """Missing samples are blank. The start time, if there is one, stands in the first row of its own column."""
    columns: dict[str, list[object]] = {"time_s": (np.arange(len(recording)) / SAMPLE_RATE_HZ).tolist()}
    for name, values in named_channels(recording).items():
        columns[name if name == "toco" else f"{name}_bpm"] = np.where(np.isfinite(values), values, np.nan).tolist()
    if recording.start_time:
        columns["start_time"] = [recording.start_time.isoformat(" ")] + [None] * (len(recording) - 1)
    write_table(path, list(columns), zip(*columns.values(), strict=True))


def _places(top: Top, choices: Choices, path: Path) -> dict[str, int]:
    places = assign_roles(top.names, choices, path, lambda place, role: _could_hold(top, place, role))
    if not choices.in_order and not TIMES.keys() & {*places, *choices.columns}:
        places |= _time_by_values(top, set(places.values()), choices.alone)
        if not TIMES.keys() & places.keys() and choices.sample_rate_hz is None and stated_rate_hz(top) is None:
            _check_no_stamps(top, set(places.values()), path)
    if not top.headings and choices.wanted not in places and not choices.alone:
        raise InputError(
            "no column is headed 'fhr1' or 'fhr', for the table has no headings; say what its columns hold, in order, "
            f"as in --columns {('fhr', 'fhr,toco', 'time,fhr,toco')[min(len(top.names), 3) - 1]}",
            path,
        )
    require_wanted(places, top.names, choices, path, "column")
    if "time" in places and (unit := time_unit(top.names[places["time"]])):
        places[unit] = places.pop("time")
    return places


def _could_hold(top: Top, place: int, role: str) -> bool:
    cells = top.column(place)
    values = loose_numbers(cells, top.sheet.separator)
    numeric = np.isfinite(values).sum() >= sum(cell.lower() not in MISSING_MARKS for cell in cells) / 2
    return bool(numeric) and could_be(role, values)


def _time_by_values(top: Top, taken: set[int], to_align: bool) -> dict[str, int]:
    """The column that rises as times do. One that counts the rows, and is headed so, says nothing of time."""
    rising = []
    for place, name in enumerate(top.names):
        cells = top.column(place)
        if place in taken or (step := time_step(cells, top.sheet.separator)) is None:
            continue
        counts = step == 1 and not any(":" in cell for cell in cells)
        if not (counts and counts_rows(name)) or (to_align and not top.headings):
            rising.append((not speaks_of_time(name), step < 0, counts, place))
    return {"time": min(rising)[-1]} if rising else {}


def _check_no_stamps(top: Top, taken: set[int], path: Path) -> None:
    """A column of ever-changing figures that are no numbers, such as 10.05.30 or 12s, is likely to be the time."""
    for place, name in enumerate(top.names):
        stamps = {cell for cell in top.column(place) if cell[:1].isdigit() or ":" in cell}
        if place in taken or len(stamps) < max(3, len(top.rows) / MOST_ROWS_A_SECOND):
            continue
        if np.isnan(loose_numbers(sorted(stamps), top.sheet.separator)).all():
            raise InputError(
                f"the column {name!r} may hold times, but {min(stamps)[:60]!r} is not understood; "
                "write them as seconds or as 10:05:30, or give --sample-rate",
                path,
            )


def _start_time(table: Table) -> datetime | None:
    text = table.texts("start_time")[0]
    return parse_start(table, 0, text) if text else None
