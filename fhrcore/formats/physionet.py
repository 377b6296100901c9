"""PhysioNet's WFDB records: a .hea header beside its samples."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import wfdb

from fhrcore.errors import InputError, StripscanError, UsageError
from fhrcore.files import atomic
from fhrcore.formats.channels import LARGEST_VALUE, Contents, Series, named_channels
from fhrcore.formats.choices import Choices
from fhrcore.formats.roles import signal_places
from fhrcore.formats.wfdb_header import DAMAGED, TIDY_NAME, Header, read_header
from fhrcore.recording import MOST_SAMPLES, SAMPLE_RATE_HZ, Recording, check_length

WRITTEN_NAMES = {"fhr1": "FHR", "toco": "UC"}
MOST_STORED_VALUES = 20 * MOST_SAMPLES
STEPS_PER_UNIT = 100
RECORD_NAME = re.compile(r"[-\w]+", re.ASCII)


def read(path: Path, choices: Choices) -> Contents:
    """`path` is the header or its samples."""
    with _refusing(path), TemporaryDirectory() as folder:
        header = read_header(path)
        # A copy, because wfdb opens only a header on disk, with its samples beside it under a plain name.
        Path(folder, f"{TIDY_NAME}.hea").write_text(header.tidy_text, "ascii")
        name = str(Path(folder, TIDY_NAME).absolute())
        stated = wfdb.rdheader(name)
        places, notes = signal_places(header.signal_names, choices, path)
        _check_size(stated, header, path)
        for tidy_name, file in header.sample_files.items():
            shutil.copyfile(file, Path(folder, tidy_name))
        # Smoothing would average the samples of a frame, the lost ones among them.
        record = wfdb.rdrecord(name, smooth_frames=False)
        channels = {
            role: Series.at_rate(record.e_p_signal[place], record.fs * record.samps_per_frame[place])
            for role, place in places.items()
        }
        if not all(len(series.values) for series in channels.values()):
            raise InputError(DAMAGED, path)
        return Contents(channels, header.start_time, (*notes, *header.notes))


def write(recording: Recording, path: Path) -> None:
    """To 0.01 bpm, with the names that CTU-UHB uses. The header is put in place last."""
    if path.suffix != ".hea" or not RECORD_NAME.fullmatch(path.stem):
        raise UsageError("a WFDB name has only letters, digits, - and _ before a lower-case .hea; choose another", path)
    channels = named_channels(recording)
    values = np.column_stack(list(channels.values()))
    known = np.abs(values) < LARGEST_VALUE
    steps = np.round(np.where(known, values, 0) * STEPS_PER_UNIT)
    bits = 16 if np.abs(steps).max() < 2**15 else 32
    steps[~known] = -(2 ** (bits - 1))
    start = recording.start_time
    with atomic(path) as header, atomic(path.with_suffix(".dat")) as samples, TemporaryDirectory() as folder:
        wfdb.wrsamp(
            path.stem,
            fs=SAMPLE_RATE_HZ,
            units=["nd" if name == "toco" else "bpm" for name in channels],
            sig_name=[WRITTEN_NAMES.get(name, name.upper()) for name in channels],
            d_signal=steps.astype(int),
            fmt=[str(bits)] * len(channels),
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
        raise InputError(DAMAGED, path) from error


def _check_size(stated: wfdb.Record, header: Header, path: Path) -> None:
    stored_bytes = sum(file.stat().st_size for file in header.sample_files.values())
    # Without a length in the header, take the usual two bytes for a value.
    frames = stated.sig_len or stored_bytes / 2 / sum(stated.samps_per_frame)
    check_length(frames / stated.fs * SAMPLE_RATE_HZ, path)
    values = (frames + max(skew or 0 for skew in stated.skew)) * sum(stated.samps_per_frame)
    if max(values, stored_bytes / 4, *stated.samps_per_frame) > MOST_STORED_VALUES:
        raise InputError(f"the record has over {MOST_STORED_VALUES:,} values, the limit; split it into parts", path)
