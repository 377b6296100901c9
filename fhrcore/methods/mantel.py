"""A gated exponential filter of the pulse intervals, repeated on a signal that is trimmed ever closer.

The toolbox's quirks are kept: an excursion that never returns ends the trimming, and the detector ignores a run
that opens the recording. Its histogram spans 100 to 200 bpm; here it is widened if two thirds lie outside.
"""

import numpy as np

from fhrcore.events import Event, Events, events_between, runs
from fhrcore.filters import block_mean, bridge, round_half_up, upsample, window_starts
from fhrcore.methods.intervals import MS_PER_MINUTE, histogram_peaks, longest_or_mode, mean_intervals_ms
from fhrcore.methods.recursive import exponential
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

PAPER = "Mantel et al. 1990"

EPOCH = 10
BLOCK = 1536
SHORTEST_MS, LONGEST_MS = 301, 600
LEAST_USUAL_SHARE = 1 / 3
GATE_MS = 60
GAIN = 0.05
TRIM_ABOVE_BPM, TRIM_BELOW_BPM = (20, 15, 10, 5), 20
RUN_BPM, PEAK_BPM = 5, 10
SHORTEST_STEPS, FURTHEST_STEPS = 5, 5
SPLITTING_LOSS_STEPS, BPM_PER_LOST_STEP = 2, 5


def baseline(signal: Preprocessed) -> Signal:
    """Pulse intervals near a histogram peak, filtered and trimmed five times."""
    intervals = mean_intervals_ms(signal.bridged, EPOCH)
    reference = _reference(intervals)
    level = _filtered(intervals, reference)
    for above_bpm in TRIM_ABOVE_BPM:
        level = _filtered(_trimmed(intervals, level, above_bpm), reference)
    return upsample(MS_PER_MINUTE / level, EPOCH, len(signal))


def _reference(intervals: Signal) -> Signal:
    reference = np.empty(len(intervals))
    for start in window_starts(len(intervals), BLOCK, BLOCK):
        block = round_half_up(intervals[start : start + BLOCK]).astype(int)
        usual = block[(block >= SHORTEST_MS) & (block <= LONGEST_MS)]
        counted = usual if len(usual) >= LEAST_USUAL_SHARE * len(block) else block
        shares = np.bincount(counted) / len(counted)
        reference[start : start + BLOCK] = longest_or_mode(histogram_peaks(shares), shares)
    return reference


def _filtered(intervals: Signal, reference: Signal) -> Signal:
    near = np.abs(intervals - reference) <= GATE_MS
    seed = exponential(intervals[near][::-1], GAIN, reference[0])[-1]
    forwards = exponential(intervals[near], GAIN, seed)[np.cumsum(near)]
    return exponential(forwards[::-1], GAIN, forwards[-1])[:0:-1]


def _trimmed(intervals: Signal, level: Signal, above_bpm: float) -> Signal:
    deviation = MS_PER_MINUTE / intervals - MS_PER_MINUTE / level
    excursion = np.cumsum(np.diff(np.sign(deviation), prepend=0) != 0)
    too_far = np.bincount(excursion, (deviation > above_bpm) | (deviation < -TRIM_BELOW_BPM)) > 0
    too_far[-1] = False
    return np.where(too_far[excursion], level, intervals)


def detect(signal: Preprocessed, baseline: Signal) -> Events:
    """Runs 5 bpm from the baseline that reach 10, joined with lesser runs beside them and split at signal loss."""
    share = block_mean((~signal.missing).astype(float), EPOCH)
    lost = share == 0
    means = bridge(block_mean(signal.bridged * ~signal.missing, EPOCH) / np.where(lost, 1, share), lost)
    deviation = means - baseline[::EPOCH][: len(means)]
    return Events(_excursions(deviation, lost), _excursions(-deviation, lost))


def _excursions(deviation: Signal, lost: Mask) -> tuple[Event, ...]:
    def qualifies(first: int, last: int) -> bool:
        return last - first >= SHORTEST_STEPS and deviation[first : last + 1].max() > PEAK_BPM

    def joins(left: int, right: int) -> bool:
        last, first = spans[left][1], spans[right][0]
        return first - last <= FURTHEST_STEPS and deviation[last:first].min() > 0

    spans = [(start, stop - 1) for start, stop in zip(*runs(deviation >= RUN_BPM), strict=True) if start > 0]
    cores = [index for index, span in enumerate(spans) if qualifies(*span)]
    free = set(range(len(spans))) - set(cores)
    found = []
    for core in cores:
        left = right = core
        while left - 1 in free and joins(left - 1, left):
            free.remove(left := left - 1)
        while right + 1 in free and joins(right, right + 1):
            free.remove(right := right + 1)
        found += [part for part in _split(spans[left][0], spans[right][1], deviation, lost) if qualifies(*part)]
    return events_between(found, SAMPLE_RATE_HZ / EPOCH)


def _split(first: int, last: int, deviation: Signal, lost: Mask) -> list[tuple[int, int]]:
    known = first + np.flatnonzero(~lost[first : last + 1])
    if not len(known):
        return []
    longest_loss = max(SPLITTING_LOSS_STEPS, deviation[known].max() / BPM_PER_LOST_STEP)
    parts = np.split(known, 1 + np.flatnonzero(np.diff(known) - 1 >= longest_loss))
    return [(part[0], part[-1]) for part in parts]
