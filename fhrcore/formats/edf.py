"""The European Data Format, EDF and EDF+, and its 24-bit kin BDF."""

import warnings
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from fhrcore.errors import InputError, OutputError, StripscanError
from fhrcore.files import atomic
from fhrcore.formats.channels import LARGEST_VALUE, Contents, Series, named_channels
from fhrcore.formats.choices import Choices
from fhrcore.formats.roles import signal_places
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal, check_length

LARGEST_FILE_MB = 1000
DAMAGED = "the EDF file is damaged or cut short; copy or export it again"
RECORD_COUNT, UNKNOWN_COUNT = slice(236, 244), b"-1"
# What programs write for a date that is unknown or withheld.
NO_DATES = (datetime(1985, 1, 1), datetime(2000, 1, 1))
YEARS = range(1985, 2085)
WRITTEN_NAMES = {"fhr1": "FHR", "toco": "UC"}
STEPS = 2**16 - 1
# EDF has no mark for a missing sample, and TOCO may truly be 0. This stands in the signal's `prefiltering` field.
LOWEST_IS_MISSING = "The lowest value means no signal"


def read(path: Path, choices: Choices) -> Contents:
    if path.stat().st_size > LARGEST_FILE_MB * 1e6:
        raise InputError(f"it holds more than the limit of {LARGEST_FILE_MB} MB; export the CTG's signals alone", path)
    content = path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            return _contents(content, choices, path)
    except StripscanError:
        raise
    except Exception as error:  # edfio names no kinds of error for a damaged file
        raise InputError(DAMAGED, path) from error


def write(recording: Recording, path: Path) -> None:
    """EDF+, to 0.01 bpm. A missing heart rate is 0."""
    start = recording.start_time
    if start and start.year not in YEARS:
        raise OutputError(f"EDF holds dates from 1985 to 2084, not {start:%Y-%m-%d}; correct the start time", path)
    edf = edfio.Edf(
        [_signal(name, values) for name, values in named_channels(recording).items()],
        recording=edfio.Recording(startdate=start.date() if start else None),
        starttime=start.time().replace(microsecond=0) if start else None,
        data_record_duration=1 / SAMPLE_RATE_HZ if len(recording) % SAMPLE_RATE_HZ else 1,
        annotations=(),
    )
    with atomic(path) as scratch:
        edf.write(scratch)


def _contents(content: bytes, choices: Choices, path: Path) -> Contents:
    edf = (edfio.read_bdf if content.startswith(b"\xff") else edfio.read_edf)(content, header_encoding="latin-1")
    stated = content[RECORD_COUNT].strip()
    if not edf.num_data_records or (stated != UNKNOWN_COUNT and int(stated) != edf.num_data_records):
        raise InputError(DAMAGED, path)
    if not edf.is_continuous:
        raise InputError("the recording has pauses (EDF+D); export it as one continuous recording (EDF+C)", path)
    check_length(edf.duration * SAMPLE_RATE_HZ, path)
    places, notes = signal_places(edf.labels, choices, path)
    signals = {role: edf.signals[place] for role, place in places.items()}
    if not all(_is_calibrated(signal) for signal in signals.values()):
        raise InputError(DAMAGED, path)
    channels = {role: Series.at_rate(_values(role, each), each.sampling_frequency) for role, each in signals.items()}
    return Contents(channels, _start_time(edf), tuple(notes))


def _is_calibrated(signal: Any) -> bool:
    span = abs(signal.physical_max - signal.physical_min)
    return 0 < span < np.inf and signal.digital_max > signal.digital_min and 0 < signal.sampling_frequency < np.inf


def _values(role: str, signal: Any) -> Signal:
    """A heart rate of 0 seldom falls on a step, and is cut off by a range that begins above it."""
    values = np.round(signal.data, 6)
    step = abs(signal.physical_max - signal.physical_min) / (signal.digital_max - signal.digital_min)
    if role == "toco" and signal.prefiltering != LOWEST_IS_MISSING:
        return values
    lowest = min(signal.physical_min, signal.physical_max)
    lost = values < (lowest + step / 2 if role == "toco" or lowest > 0 else step)
    return np.where(lost, np.nan, values)


def _start_time(edf: Any) -> datetime | None:
    with suppress(ValueError):
        start = datetime.combine(edf.startdate, edf.starttime)
        return None if start in NO_DATES else start
    return None


def _signal(name: str, values: Signal) -> edfio.EdfSignal:
    known = (np.abs(values) < LARGEST_VALUE) & ((values > 0) | (name == "toco"))
    lowest = float(np.floor(values[known].min(initial=0)) - 1) if name == "toco" else 0
    step = next(step for step in (0.01, 0.1, 1, 10, 100) if values[known].max(initial=0) <= lowest + step * STEPS)
    return edfio.EdfSignal.from_digital(
        (np.round((np.where(known, values, lowest) - lowest) / step) - 2**15).astype(np.int16),
        SAMPLE_RATE_HZ,
        label=WRITTEN_NAMES.get(name, name.upper()),
        physical_dimension="" if name == "toco" else "bpm",
        physical_range=(lowest, round(lowest + step * STEPS, 2)),
        prefiltering=LOWEST_IS_MISSING,
    )
