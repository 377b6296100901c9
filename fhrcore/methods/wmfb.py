"""The weighted median filter baseline: six ever narrower running medians that trust the stable samples.

The toolbox's quirks are kept: the envelopes count the mean twice, the weights are read up to 23 samples later than
the signal, and the first pass's trust is upsampled and then read at the coarse index.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import cheby1
from scipy.special import expit

from fhrcore.detection import EVENT_HEIGHT_BPM, EVENT_SAMPLES
from fhrcore.events import Event, Events, events_between, runs
from fhrcore.filters import round_half_up, upsample
from fhrcore.methods.recursive import band_pass, low_pass, zero_phase
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLES_PER_MINUTE, Signal

PAPER = "Boudet et al. 2019"

EPOCH = 24
REACH = 200
OFFSETS = np.arange(-REACH, REACH + 1)
TRIANGLE = np.minimum(1, (REACH - np.abs(OFFSETS)) / (REACH - 1))
FLOOR_WINDOW, FLOOR_STEP = 101, 5
ANTI_ALIAS_CPM = SAMPLES_PER_MINUTE / 2.2 / EPOCH
WEIGHT_ORDER = 7
WEIGHT_FILTER = cheby1(WEIGHT_ORDER, rp=0.05, Wn=4, fs=SAMPLES_PER_MINUTE, output="sos")
# Of passes 2 to 6: the cut-off of the signal and of the one compared with the last pass (both in cycles per
# minute), the power of the triangle, and the log-odds that a sample on the last pass is baseline.
REFINEMENTS = ((2, 1, 2, 3.21), (4, 4, 4, 2.5), (8, 8, 8, 2.0), (16, 16, 16, 1.5), (16, 16, 16, 1.0))
LOG_ODDS_PER_BPM = 0.19
LEAST_TRUST = 0.1
WINDOWS_AT_ONCE = 128
CANDIDATE_BPM = 5


def baseline(signal: Preprocessed) -> Signal:
    """Weighted running medians that trust stable signal."""
    smooth = {cutoff: low_pass(signal.bridged, 1, cutoff) for cutoff in (1, 2, 4, 8, 16)}
    coarse = {cutoff: low_pass(smooth[cutoff], 8, ANTI_ALIAS_CPM)[::EPOCH] for cutoff in (2, 4, 8, 16)}
    stable = stability(signal.bridged)
    medians, trust = _running_median(coarse[2], _coarse_weights(stable), power=1)
    least_weight = LEAST_TRUST * upsample(trust, EPOCH, len(trust))
    for cutoff, compared, power, log_odds in REFINEMENTS:
        distance = np.abs(smooth[compared] - upsample(medians, EPOCH, len(signal)))
        weights = _coarse_weights(stable * expit(log_odds - LOG_ODDS_PER_BPM * distance))
        medians, _ = _running_median(coarse[cutoff], weights, power, medians, least_weight)
    return upsample(medians, EPOCH, len(signal))


def stability(rate: Signal) -> Signal:
    """The probability that each sample belongs to no event, from how fast the signal moves in three bands."""
    slow, middle, fast = (
        np.diff(band, prepend=band[0]) * SAMPLES_PER_MINUTE
        for band in (low_pass(rate, 1, 1), band_pass(rate, 1, 3), band_pass(rate, 3, 7))
    )
    unrest = 0.0413 * _envelope(slow, 1) + 0.0105 * _envelope(middle, 3) + 0.0036 * _envelope(fast, 7)
    return expit(2.4744 - 0.0266 * np.abs(slow) - unrest)


def _envelope(slope: Signal, upper_cpm: float) -> Signal:
    last_bin = int(round_half_up(2 * upper_cpm * len(slope) / SAMPLES_PER_MINUTE))
    return np.abs(fft.ifft(2 * fft.rfft(slope)[: last_bin + 1], len(slope)))


def _coarse_weights(weights: Signal) -> Signal:
    return zero_phase(weights, WEIGHT_FILTER, WEIGHT_ORDER)[(len(weights) - 1) % EPOCH :: EPOCH].clip(min=0)


def _floor(values: Signal) -> Signal:
    """At each value, the highest level that the signal stays above for ten minutes around it."""
    if len(values) < FLOOR_WINDOW:
        return np.zeros(len(values))
    minima = np.zeros(len(values) - FLOOR_WINDOW + 1)
    minima[::FLOOR_STEP] = sliding_window_view(values, FLOOR_WINDOW)[::FLOOR_STEP].min(axis=1)
    return sliding_window_view(np.pad(minima, FLOOR_WINDOW - 1), FLOOR_WINDOW).max(axis=1)


def _running_median(
    values: Signal, weights: Signal, power: int, previous: Signal | None = None, least_weight: Signal | None = None
) -> tuple[Signal, Signal]:
    """Each window's weighted median and mean weight. The `previous` pass makes up a weight below `least_weight`."""
    count = len(values)
    if previous is None or least_weight is None:
        previous, least_weight = values, np.zeros(count)
    value_windows, weight_windows, inside = (
        sliding_window_view(np.pad(series, REACH), len(OFFSETS)) for series in (values, weights, np.ones(count, bool))
    )
    short_side = np.minimum(np.arange(count), np.arange(count)[::-1])
    reach = np.maximum(short_side, (REACH - short_side) // 2)
    floor, triangle = _floor(values), TRIANGLE**power
    medians, mean_weights = np.empty(count), np.empty(count)
    for start in range(0, count, WINDOWS_AT_ONCE):
        rows = slice(start, start + WINDOWS_AT_ONCE)
        taper = triangle * (inside[rows] & (np.abs(OFFSETS) <= reach[rows, None]))
        weight = taper * weight_windows[rows] * (value_windows[rows] >= floor[rows, None])
        total, possible = weight.sum(axis=1), taper.sum(axis=1)
        candidates = value_windows[rows].copy()
        # The triangle is 0 at its ends, so the first place is free for the previous pass.
        candidates[:, 0] = previous[rows]
        weight[:, 0] = np.maximum(least_weight[rows] * possible - total, np.finfo(float).tiny)
        medians[rows], mean_weights[rows] = _weighted_medians(candidates, weight), total / possible
    return medians, mean_weights


def _weighted_medians(values: Signal, weights: Signal) -> Signal:
    rows = np.arange(len(values))
    order = values.argsort(axis=1) + values.shape[1] * rows[:, None]
    cumulative = weights.take(order).cumsum(axis=1)
    return values.take(order[rows, (cumulative >= cumulative[:, -1:] / 2).argmax(axis=1)])


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """Runs in which the smoothed signal is over 5 bpm from the baseline, cut back to where the signal crosses it."""
    deviation, smoothed = signal.bridged - baseline, low_pass(signal.bridged, 1, 1) - baseline
    return Events(_excursions(deviation, smoothed), _excursions(-deviation, -smoothed))


def _excursions(deviation: Signal, smoothed: Signal) -> tuple[Event, ...]:
    pending = [(start, stop - 1, smoothed) for start, stop in zip(*runs(smoothed > CANDIDATE_BPM), strict=True)]
    found = []
    while pending:
        first, last, guide = pending.pop()
        if last - first < EVENT_SAMPLES:
            continue
        peak = first + guide[first : last + 1].argmax()
        if deviation[peak] < 0:
            continue
        crossed = first + np.flatnonzero(deviation[first : last + 1] < 0)
        start = crossed[crossed < peak].max(initial=first - 1) + 1
        end = crossed[crossed > peak].min(initial=last + 1) - 1
        pending += [(first, start - 1, deviation), (end + 1, last, deviation)]
        if end - start >= EVENT_SAMPLES and deviation[start : end + 1].max() >= EVENT_HEIGHT_BPM:
            found.append((start, end))
    return events_between(found)
