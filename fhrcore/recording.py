"""The signal type that every reader gives and every analysis takes."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE_HZ = 4

Signal = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Recording:
    """A CTG at 4 Hz. Heart rates are in bpm, missing samples are NaN, and an absent channel is None.

    `fhr2` is a second sensor on the same fetus, which analysis merges with `fhr1`, unless `separate_hearts`
    says that it is another heart. `quality` is the file's byte for each sample: 0 no signal, 1 low, 2 high.
    `start_time` is the monitor's clock, without a time zone.
    """

    fhr1: Signal
    toco: Signal | None = None
    fhr2: Signal | None = None
    mhr: Signal | None = None
    quality: NDArray[np.uint8] | None = None
    start_time: datetime | None = None
    separate_hearts: bool = False

    def __len__(self) -> int:
        return len(self.fhr1)

    @property
    def duration_s(self) -> float:
        return len(self) / SAMPLE_RATE_HZ
