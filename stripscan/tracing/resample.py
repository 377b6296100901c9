"""From the columns of one strip to samples at 4 Hz."""

from dataclasses import dataclass

import numpy as np

from fhrcore.preprocess import JUMP_BPM
from fhrcore.recording import SAMPLE_RATE_HZ, Signal, check_length
from stripscan.grid.rectify import NOMINAL_PX_PER_MM
from stripscan.scan import Axis
from stripscan.tracing.path import Trace
from stripscan.tracing.traces import Traces

PEN_WIDTH_PX = 3
"""A break no wider than the pen cannot be signal loss: the ink on either side would have closed it."""
UNBROKEN_STEP_PX = 5 * NOMINAL_PX_PER_MM
FHR_STEP_BPM, TOCO_STEP = 0.25, 0.5
"""The steps of a .fhr file, so that a scan and its file give the same reading."""


@dataclass(frozen=True, eq=False)
class Samples:
    """The channels of a strip or of a whole recording, NaN where there is nothing."""

    fhr: Signal
    second: Signal
    toco: Signal
    confidence: Signal

    def __len__(self) -> int:
        return len(self.fhr)


def resample(traces: Traces, confidence: Signal, time: Axis, bpm: Axis, toco: Axis | None) -> Samples:
    count = round((time.high - time.low) * SAMPLE_RATE_HZ)
    check_length(count)
    columns = time.px_of(time.low + np.arange(count) / SAMPLE_RATE_HZ)

    def values(trace: Trace | None, axis: Axis | None, step: float) -> Signal:
        if trace is None or axis is None:
            return np.full(count, np.nan)
        return np.asarray(np.round(np.maximum(axis.value_at(_rows_at(trace.rows, columns)), 0) / step) * step)

    hearts = zip((traces.fhr, traces.second), traces.offsets_bpm, strict=True)
    fhr, second = (_parted_at_jumps(values(trace, bpm, FHR_STEP_BPM) - offset) for trace, offset in hearts)
    seen = np.flatnonzero(~np.isnan(traces.fhr.rows))
    sureness = np.interp(columns, seen, confidence[seen]) if len(seen) else 0
    return Samples(fhr, second, values(traces.toco, toco, TOCO_STEP), np.where(np.isnan(fhr), 0, sureness))


def _parted_at_jumps(bpm: Signal) -> Signal:
    """The pen lifted at a jump, though its width hides the gap. Preprocessing knows false rates by such gaps."""
    return np.where(np.abs(np.diff(bpm, prepend=np.nan)) > JUMP_BPM, np.nan, bpm)


def _rows_at(rows: Signal, columns: Signal) -> Signal:
    seen = np.flatnonzero(~np.isnan(rows))
    if len(seen) < 2:
        return np.full(len(columns), np.nan)
    after = np.clip(np.searchsorted(seen, columns), 1, len(seen) - 1)
    left, right = seen[after - 1], seen[after]
    nearest = np.where(columns - left < right - columns, left, right)
    unbroken = (right - left <= PEN_WIDTH_PX + 1) & (np.abs(rows[right] - rows[left]) < UNBROKEN_STEP_PX)
    unbroken &= (columns >= left) & (columns <= right)
    beside = np.where(np.abs(columns - nearest) <= 0.6, rows[nearest], np.nan)
    return np.where(unbroken, np.interp(columns, seen, rows[seen]), beside)
