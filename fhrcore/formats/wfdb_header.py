"""A WFDB header as people write it, put in the one form that the wfdb package reads rightly.

That package matches each line to a pattern and passes over what does not fit, so that a gain of 1E2 becomes 1.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import product
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.content import header_beside

DAMAGED = "the header or its .dat file is damaged or cut short; copy both again"
TIDY_NAME = "record"
LARGEST_HEADER_BYTES = 1_000_000
DEFAULT_RATE_HZ = "250"
STORAGE = re.compile(r"\d+(x\d+)?(:\d+)?(\+\d+)?")
GAIN = re.compile(r"(?P<gain>[^(/]+)(?P<baseline>\(-?\d+\))?(/.*)?")
MOST_INTEGERS = 5
DATE_FORMS, TIME_FORMS = ("%d/%m/%Y", "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y"), ("%H:%M:%S", "%H:%M:%S.%f")


@dataclass(frozen=True)
class Header:
    """`sample_files` are the real files, by the names that `tidy_text` gives them."""

    tidy_text: str
    sample_files: dict[str, Path]
    signal_names: list[str]
    start_time: datetime | None
    notes: tuple[str, ...]


def read_header(path: Path) -> Header:
    """`path` is the header or its samples. Raises ValueError or LookupError if it is damaged."""
    path = header_beside(path) or path
    (name, count, *rest), *signals = _lines(path)
    if "/" in name:
        raise InputError("this record is made of segments; give the header of one segment", path)
    if int(count) != len(signals):
        raise InputError(DAMAGED, path)
    rate_hz = _decimal(re.split(r"[/(]", rest[0])[0] if rest else DEFAULT_RATE_HZ)
    # A length of 0, like none, means as much as the file holds.
    lines = [f"{TIDY_NAME} {count} {rate_hz} {int(rest[1]) or '' if rest[1:] else ''}"]
    files = {file: f"{TIDY_NAME}{number}.dat" for number, file in enumerate(dict.fromkeys(line[0] for line in signals))}
    names = []
    for file, storage, *fields in signals:
        gain = GAIN.fullmatch(fields[0] if fields else "0")
        if not gain or not STORAGE.fullmatch(storage):
            raise InputError(DAMAGED, path)
        integers = re.match(rf"(-?\d+( |$)){{0,{MOST_INTEGERS}}}", described := " ".join(fields[1:]))
        numbers = integers[0] if integers else ""
        lines.append(f"{files[file]} {storage} {_decimal(gain['gain'])}{gain['baseline'] or ''} {numbers}")
        names.append(described[len(numbers) :])
    start_time = _start_time(rest[2:4])
    unread = f"The header's date and time, {' '.join(rest[2:4])[:60]!r}, were not understood, and were left out."
    sample_files = {tidy: _beside(path, file) for file, tidy in files.items()}
    return Header(
        "\n".join(lines) + "\n", sample_files, names, start_time, (unread,) if rest[3:] and not start_time else ()
    )


def files_of_record(path: Path) -> list[Path]:
    """The header and its samples, given either. One that is not there yet will have them in a .dat of its own name."""
    header = header_beside(path) or path
    with suppress(OSError, InputError):
        return [header, *(_beside(header, line[0]) for line in _lines(header)[1:]), header.with_suffix(".dat")]
    return [header, header.with_suffix(".dat")]


def _lines(path: Path) -> list[list[str]]:
    if path.stat().st_size > LARGEST_HEADER_BYTES:
        raise InputError("this is too long for a WFDB header, which is a short text; check the file", path)
    lines = (line.split() for line in path.read_text("utf-8-sig", "replace").replace("\x1a", "").splitlines())
    return [words for words in lines if words and not words[0].startswith("#")]


def _beside(header: Path, name: str) -> Path:
    """Copying between systems may have changed the case of its letters."""
    if re.search(r"[/\\:\0]", name) or name == "..":
        raise InputError("the header names samples in another folder; put them beside it, and correct it", header)
    spellings = [header.with_name(spelling) for spelling in (name, name.lower(), name.upper()) if spelling != "."]
    return next((file for file in spellings if file.is_file()), header.parent / name)


def _decimal(text: str) -> str:
    if not np.isfinite(number := float(text)):
        raise ValueError(text)
    return np.format_float_positional(number, trim="-")


def _start_time(words: list[str]) -> datetime | None:
    for date_form, time_form, text in product(DATE_FORMS, TIME_FORMS, (" ".join(words), " ".join(words[::-1]))):
        with suppress(ValueError):
            return datetime.strptime(text, f"{time_form} {date_form}")
    return None
