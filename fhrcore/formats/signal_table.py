"""A recording as a table: a row for each sample, a column for each channel and usually one for the time."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.channels import SPELLINGS, named_channels, to_recording
from fhrcore.formats.tables import Table, read_table, write_table
from fhrcore.formats.time_column import TIME_COLUMNS, parse_start, read_times
from fhrcore.recording import MOST_SAMPLES, SAMPLE_RATE_HZ, Recording

COLUMNS = SPELLINGS | TIME_COLUMNS | {"start_time": ()}


def read(path: Path) -> Recording:
    table = read_table(path, COLUMNS, required=["fhr1"], max_rows=MOST_SAMPLES + 1000)
    table = _without_units_row(table)
    if not len(table):
        raise InputError("there are no rows below the headings; export the recording again", path)
    channels = {name: table.numbers(name) for name in SPELLINGS if name in table}
    times_s, step_s, start_time = read_times(table)
    return to_recording(times_s, step_s, channels, start_time or _start_time(table), path)


def write(recording: Recording, path: Path) -> None:
    """Missing samples are blank. The start time, if there is one, stands in the first row of its own column."""
    columns: dict[str, list[object]] = {"time_s": (np.arange(len(recording)) / SAMPLE_RATE_HZ).tolist()}
    for name, values in named_channels(recording).items():
        columns[name if name == "toco" else f"{name}_bpm"] = np.where(np.isfinite(values), values, np.nan).tolist()
    if recording.start_time:
        columns["start_time"] = [recording.start_time.isoformat(" ")] + [None] * (len(recording) - 1)
    write_table(path, list(columns), zip(*columns.values(), strict=True))


def _without_units_row(table: Table) -> Table:
    """PhysioNet's exports, among others, give the units in a row of their own below the headings."""
    units = {name: cells[0].strip("'()[] ").lower() for name, cells in table.cells.items() if cells}
    if units.get("fhr1") != "bpm":
        return table
    time = next((name for name, spellings in TIME_COLUMNS.items() if units.get("time") in spellings), "time")
    cells = {time if name == "time" else name: column[1:] for name, column in table.cells.items()}
    return replace(table, cells=cells, row_numbers=table.row_numbers[1:])


def _start_time(table: Table) -> datetime | None:
    text = table.texts("start_time")[0]
    return parse_start(table, 0, text) if text else None
