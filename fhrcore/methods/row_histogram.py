"""One baseline for a whole strip, from the rows of its picture that hold most of the trace.

The paper counts pixel rows, whose meaning changes with the resolution. Here a row has a fixed height in bpm.
"""

import numpy as np

from fhrcore.errors import InputError
from fhrcore.filters import round_half_up
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

PAPER = "Ahmadi, Rashedin and Kharaghani 2020"
MINDS_GAPS = True

ROW_BPM = 0.5
FULLEST_ROWS = 20
PEN_BPM = 1.0


def baseline(signal: Preprocessed) -> Signal:
    """One level: the weighted mean of the 20 rows that hold most of the drawn trace."""
    rate = np.where(signal.measured, signal.bridged, np.nan)
    following = np.append(rate[1:], np.nan)
    # The pen inks every row between one sample and the next, and half its width beyond.
    lowest = _row(np.fmin(rate, following)[signal.measured] - PEN_BPM / 2)
    highest = _row(np.fmax(rate, following)[signal.measured] + PEN_BPM / 2)
    rows = np.arange(highest.max() + 2)
    ink = np.cumsum(np.bincount(lowest, minlength=len(rows)) - np.bincount(highest + 1, minlength=len(rows)))
    return np.full(len(signal), weighted_baseline(rows * ROW_BPM, ink))


def weighted_baseline(bpm: Signal, weights: Signal | None = None) -> float:
    """The baseline, to 1 bpm, from the level of each pixel of a trace and, if they differ, how much ink each holds."""
    bpm = np.asarray(bpm, dtype=float)
    weights = np.ones(bpm.shape) if weights is None else np.asarray(weights, dtype=float)
    inked = np.isfinite(bpm) & (weights > 0)
    if not inked.any():
        raise InputError("there is no trace to take a baseline from; check that the heart rate is visible")
    rows = _row(bpm[inked])
    ink = np.bincount(rows - rows.min(), weights[inked])
    fullest = np.argsort(-ink, kind="stable")[:FULLEST_ROWS]
    return float(round_half_up(np.average(rows.min() + fullest, weights=ink[fullest]) * ROW_BPM))


def _row(bpm: Signal) -> np.ndarray:
    return round_half_up(bpm / ROW_BPM).astype(int)
