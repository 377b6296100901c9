"""A baseline through the stable stretches of the signal, joined by cubics.

The toolbox's quirk is kept: a point that steers a cubic, or the line at an end, counts as 0 bpm if it is not stable.
That can throw the curve 100 bpm off, so except after `toolbox` preprocessing it is held within the stable values.
"""

import numpy as np
from scipy.ndimage import convolve1d

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.errors import InputError
from fhrcore.events import Event, Events, events_between, runs
from fhrcore.filters import block_mean, upsample, window_starts
from fhrcore.methods.recursive import low_pass
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

PAPER = "Jiménez et al. 2002"

EPOCH = 2
RATE_HZ = SAMPLE_RATE_HZ // EPOCH
SMOOTHING = np.hanning(27) / np.hanning(27).sum()
STABLE_BPM_PER_S = 1
WINDOW = 5 * 60 * RATE_HZ
SHORTEST_RUN = 29
OUTLIER_BPM = 10
LEVER_BEFORE, LEVER_AFTER = 10, 9
CUTOFF_CPM = 0.033 * 60
SHORTEST_EVENT, LATEST_PEAK = 30, 59


def baseline(signal: Preprocessed) -> Signal:
    """Stable stretches, joined by cubics and smoothed."""
    smooth = convolve1d(block_mean(signal.bridged, EPOCH), SMOOTHING, mode="reflect")
    stable = _stable(smooth)
    if not stable.any():
        raise InputError("jimenez finds no stretch of 15 s in which the heart rate is stable; try another method")
    joined = _joined(smooth, stable)
    if signal.preprocessing != "toolbox":
        joined = joined.clip(smooth[stable].min(), smooth[stable].max())
    return upsample(low_pass(joined, 3, CUTOFF_CPM, 60 * RATE_HZ), EPOCH, len(signal))


def _stable(smooth: Signal) -> Mask:
    stable = np.pad(np.abs(np.diff(smooth)) * RATE_HZ <= STABLE_BPM_PER_S, (0, 1), mode="edge")
    for offset in window_starts(len(smooth), WINDOW, WINDOW):
        values, kept = smooth[offset : offset + WINDOW], stable[offset : offset + WINDOW]
        for start, stop in zip(*runs(kept), strict=True):
            kept[start:stop] = stop - start >= SHORTEST_RUN + (start == 0)
        if kept.any():
            median = np.median(values[kept])
            for start, stop in zip(*runs(kept), strict=True):
                kept[start:stop] = abs(values[start:stop].mean() - median) <= OUTLIER_BPM
    return stable


def _joined(smooth: Signal, stable: Mask) -> Signal:
    known = np.where(stable, smooth, 0)
    joined = known.copy()
    last = len(smooth) - 1
    for start, stop in zip(*runs(~stable), strict=True):
        if start == 0:
            through = [stop, stop + LEVER_BEFORE]
        elif stop > last:
            through = [start - 1 - LEVER_BEFORE, start - 1]
        else:
            through = [start - 1 - LEVER_BEFORE, start - 1, stop, stop + LEVER_AFTER]
        knots = np.unique(np.clip(through, 0, last))
        curve = np.linalg.solve(np.vander((knots - start).astype(float)), known[knots])
        joined[start:stop] = np.polyval(curve, np.arange(stop - start))
    return joined


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """Stretches of 15 s or more between crossings, that reach their extreme of 15 bpm or more within 30 s."""
    coarse = block_mean(signal.bridged, EPOCH)
    deviation = coarse - baseline[::EPOCH][: len(coarse)]
    return Events(_abrupt_excursions(deviation), _abrupt_excursions(-deviation))


def _abrupt_excursions(deviation: Signal) -> tuple[Event, ...]:
    found = []
    # The toolbox takes the first sample for a crossing.
    for start, stop in zip(*runs(np.append(False, deviation[1:] > 0)), strict=True):
        if stop - start >= SHORTEST_EVENT:
            peak = deviation[start:stop].argmax()
            if peak < LATEST_PEAK and deviation[start + peak] >= EVENT_HEIGHT_BPM:
                found.append((start, stop - 1))
    return events_between(found, RATE_HZ)
