"""A table of events, a row for each: the recording, the kind, the start and the end. It holds no baselines."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fhrcore.annotation import LATEST_S, SPAN_KINDS, checked_spans
from fhrcore.errors import InputError
from fhrcore.files import AnyPath
from fhrcore.formats.tables import Table, read_table
from fhrcore.marks import Marks
from fhrcore.recording import Signal

COLUMNS = {
    "record": ("recording", "file", "filename", "name"),
    "kind": ("type", "event"),
    "start_s": ("start", "start_sec", "start_seconds"),
    "end_s": ("end", "end_sec", "end_seconds"),
    "start_min": ("start_minutes",),
    "end_min": ("end_minutes",),
}
SPELLINGS = {
    "accelerations": ("acceleration", "accel", "acc", "a"),
    "decelerations": ("deceleration", "decel", "dec", "d"),
    "overshoots": ("overshoot", "o"),
    "unreliable": ("unreliablesignal", "u"),
    "not_to_analyse": ("nottoanalyse", "nottoanalyze", "n"),
    "none": (),
}
KINDS = {spelling: kind for kind, others in SPELLINGS.items() for spelling in (kind, *others)}


def read_marks(path: AnyPath, recordings: Iterable[AnyPath] = ()) -> dict[str, Marks]:
    """The events by recording. A row of the kind `none` stands for a recording in which the reader found none.

    The names of the `recordings` settle the code page of a table that is not Unicode.
    """
    words = [word for recording in recordings for word in re.findall(r"\w+", Path(recording).stem)]
    table = read_table(path, COLUMNS, required=["record", "kind"], known_words=words)
    (_, starts_s), (end_column, ends_s) = _times(table, "start"), _times(table, "end")
    spans: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for row, (record, typed) in enumerate(zip(table.texts("record"), table.texts("kind"), strict=True)):
        kind = KINDS.get(re.sub(r"[\W_]", "", typed.casefold()))
        if kind is None:
            raise table.refusal(row, "kind", f"is not a kind of span; use one of {', '.join(SPELLINGS)}")
        if not record:
            raise table.refusal(row, "record", "is blank; name the recording in every row")
        if "\ufffd" in record:
            raise table.refusal(row, "record", "has a garbled letter; save the table as xlsx, or as CSV in UTF-8")
        if kind != "none" and not 0 <= starts_s[row] <= ends_s[row] <= LATEST_S:
            raise table.refusal(row, end_column, "does not end a span; give a start from 0, then a later end")
        spans[record][kind].append((float(starts_s[row]), float(ends_s[row])))
    try:
        return {
            record: Marks(None, **{kind: checked_spans(kinds[kind]) for kind in SPAN_KINDS})
            for record, kinds in spans.items()
        }
    except InputError as error:
        raise InputError(error.message, path) from None


def _times(table: Table, edge: str) -> tuple[str, Signal]:
    """The column that holds the starts or the ends, and its values in seconds."""
    for column, unit_s in ((f"{edge}_s", 1), (f"{edge}_min", 60)):
        if column in table:
            with np.errstate(over="ignore"):
                return column, table.numbers(column) * unit_s
    raise InputError(f"no column is headed '{edge}_s' or '{edge}_min'; name the columns above the data", table.path)
