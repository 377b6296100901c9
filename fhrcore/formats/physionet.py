"""PhysioNet's WFDB records: a .hea header beside its samples."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import wfdb

from fhrcore.errors import InputError, StripscanError, UsageError
from fhrcore.files import atomic
from fhrcore.formats.channels import SPELLINGS, named_channels, to_recording
from fhrcore.recording import MOST_SAMPLES, SAMPLE_RATE_HZ, Recording, check_length

CHANNEL_OF_NAME = {spelling: name for name, others in SPELLINGS.items() for spelling in (name, *others)}
WRITTEN_NAMES = {"fhr1": "FHR", "toco": "UC"}
LARGEST_HEADER_BYTES = 1_000_000
MOST_STORED_VALUES = 20 * MOST_SAMPLES
STEPS_PER_UNIT = 100
LARGEST_STEP, MISSING_STEP = 2**15 - 1, -(2**15)
RECORD_NAME = re.compile(r"[-\w]+", re.ASCII)


def read(path: Path) -> Recording:
    if path.suffix != ".hea" or path.stat().st_size > LARGEST_HEADER_BYTES:
        raise InputError("a WFDB header is a short text whose name ends in a lower-case .hea; check the file", path)
    # An absolute path is never taken for an address on the network.
    name = str(path.absolute().with_suffix(""))
    with _refusing(path):
        header = wfdb.rdheader(name)
        places = _places(header, path)
        _check_size(header, path)
        record = wfdb.rdrecord(name, channels=list(places.values()))
        channels = dict(zip(places, record.p_signal.T, strict=True))
        times_s = np.arange(len(record.p_signal)) / record.fs
        return to_recording(times_s, 1 / record.fs, channels, record.base_datetime, path)


def write(recording: Recording, path: Path) -> None:
    """To 0.01 bpm, with the names that CTU-UHB uses. The header is put in place last."""
    if path.suffix != ".hea" or not RECORD_NAME.fullmatch(path.stem):
        raise UsageError("a WFDB name has only letters, digits, - and _ before a lower-case .hea; choose another", path)
    channels = named_channels(recording)
    values = np.column_stack(list(channels.values()))
    largest = LARGEST_STEP / STEPS_PER_UNIT
    steps = np.where(np.isfinite(values), np.round(values.clip(-largest, largest) * STEPS_PER_UNIT), MISSING_STEP)
    start = recording.start_time
    with atomic(path) as header, atomic(path.with_suffix(".dat")) as samples, TemporaryDirectory() as folder:
        wfdb.wrsamp(
            path.stem,
            fs=SAMPLE_RATE_HZ,
            units=["nd" if name == "toco" else "bpm" for name in channels],
            sig_name=[WRITTEN_NAMES.get(name, name.upper()) for name in channels],
            d_signal=steps.astype(int),
            fmt=["16"] * len(channels),
            adc_gain=[STEPS_PER_UNIT] * len(channels),
            baseline=[0] * len(channels),
            base_datetime=start and start.replace(tzinfo=None),
            write_dir=folder,
        )
        for scratch in (samples, header):
            scratch.write_bytes(Path(folder, path.stem + scratch.suffix).read_bytes())


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except StripscanError:
        raise
    except FileNotFoundError as error:
        missing = Path(error.filename or "its .dat file").name
        raise InputError(f"{missing}, which holds the samples, is missing; put it beside the header", path) from None
    except Exception as error:  # wfdb names no kinds of error for a damaged record
        raise InputError("the header or its .dat file is damaged or cut short; copy both again", path) from error


def _places(header: wfdb.Record | wfdb.MultiRecord, path: Path) -> dict[str, int]:
    """The index of each channel that is known by its name."""
    if isinstance(header, wfdb.MultiRecord):
        raise InputError("this record is made of segments; give the header of one segment", path)
    places: dict[str, int] = {}
    for place, name in enumerate(header.sig_name):
        if channel := CHANNEL_OF_NAME.get(re.sub(r"[\W_]", "", (name or "").lower())):
            places.setdefault(channel, place)
    if "fhr1" not in places:
        names = ", ".join(map(str, header.sig_name))[:200]
        raise InputError(f"no signal is called FHR (there are: {names}); give a CTG record, or rename one", path)
    return places


def _check_size(header: wfdb.Record, path: Path) -> None:
    stored_bytes = sum((path.parent / name).stat().st_size for name in set(header.file_name))
    # Without a length in the header, take the usual two bytes for a value.
    frames = header.sig_len or stored_bytes / 2 / header.n_sig
    check_length(frames / header.fs * SAMPLE_RATE_HZ, path)
    if (frames + max(skew or 0 for skew in header.skew)) * sum(header.samps_per_frame) > MOST_STORED_VALUES:
        raise InputError(f"the record has over {MOST_STORED_VALUES:,} values, the limit; split it into parts", path)
