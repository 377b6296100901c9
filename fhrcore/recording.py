"""The signal type that every reader gives and every analysis takes."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPath

SAMPLE_RATE_HZ = 4
SAMPLES_PER_MINUTE = 60 * SAMPLE_RATE_HZ
LONGEST_RECORDING_H = 168
MOST_SAMPLES = LONGEST_RECORDING_H * 60 * SAMPLES_PER_MINUTE
CHANNELS = ("fhr1", "fhr2", "mhr", "toco")

Signal = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Recording:
    """A CTG at 4 Hz. Heart rates are in bpm, missing samples are NaN, and an absent channel is None.

    `fhr2` is a second sensor on the same fetus, which analysis merges with `fhr1`, unless `separate_hearts`
    says that it is another heart. `quality` is the file's byte for each sample: 0 no signal, 1 low, 2 high.
    `start_time` is the monitor's clock, without a time zone. `notes` say what in the file was taken for what, and
    `file_rate_hz` is the rate at which its samples were taken to come.
    """

    fhr1: Signal
    toco: Signal | None = None
    fhr2: Signal | None = None
    mhr: Signal | None = None
    quality: NDArray[np.uint8] | None = None
    start_time: datetime | None = None
    separate_hearts: bool = False
    notes: tuple[str, ...] = ()
    file_rate_hz: float = SAMPLE_RATE_HZ

    def __post_init__(self) -> None:
        for name in (*CHANNELS, "quality"):
            values = getattr(self, name)
            if values is None and name != "fhr1":
                continue
            try:
                values = np.asarray(values, dtype=np.uint8 if name == "quality" else np.float64)
            except (TypeError, ValueError, OverflowError) as error:
                raise UsageError(f"{name} must be an array of numbers ({error})") from None
            if values.ndim != 1:
                raise UsageError(f"{name} has the shape {values.shape}; give one value for each sample")
            object.__setattr__(self, name, values)
            if len(values) != len(self):
                raise UsageError(f"{name} has {len(values)} samples and fhr1 has {len(self)}; give them one length")
        check_length(len(self))

    def __len__(self) -> int:
        return len(self.fhr1)

    @property
    def duration_s(self) -> float:
        return len(self) / SAMPLE_RATE_HZ


def check_length(samples: float, path: AnyPath | None = None) -> None:
    """Refuse a recording that is over the limit. Readers call this before they spend the memory."""
    if samples > MOST_SAMPLES:
        hours = samples / SAMPLES_PER_MINUTE / 60
        raise InputError(
            f"the recording lasts {hours:,.1f} hours and the limit is {LONGEST_RECORDING_H}; split it into parts", path
        )
