"""Join the strips of one recording end to end, merging the paper that two scans both show."""

from dataclasses import fields

import numpy as np
from scipy import ndimage

from fhrcore.recording import SAMPLE_RATE_HZ, Signal
from stripscan.tracing.resample import Samples

MIN_OVERLAP_S = 25
MAX_OVERLAP_S = 2 * 3600
SMOOTHING_S, TREND_S = 2.5, 20
MAX_DIFFERENCE_BPM = 2.0
MAX_TOCO_DIFFERENCE = 3.0
MIN_DETAIL_CORRELATION = 0.8
OVERLAPS_TRIED = 5
CHANCE_MATCH_S = 14
"""A short overlap can match by chance, so its correlation may fall short of 1 by only 1 % for each so many seconds."""


def overlap(earlier: Samples, later: Samples) -> int:
    """How many samples at the end of one strip are the start of the next. The very wiggles must match."""
    reach = min(len(earlier), len(later), MAX_OVERLAP_S * SAMPLE_RATE_HZ)
    tail, head = earlier.fhr[-reach:], later.fhr[:reach]
    tail_seen, head_seen = (~np.isnan(part) * 1.0 for part in (tail, head))
    if min(tail_seen.sum(), head_seen.sum()) < MIN_OVERLAP_S * SAMPLE_RATE_HZ:
        return 0
    one, other = _detail(tail) * tail_seen, _detail(head) * head_seen
    shared_s = _products(tail_seen, head_seen) / SAMPLE_RATE_HZ
    energy = np.sqrt(np.maximum(_products(one**2, head_seen) * _products(tail_seen, other**2), 1e-6))
    correlation = _products(one, other) / energy
    needed = np.maximum(MIN_DETAIL_CORRELATION, 1 - shared_s / CHANCE_MATCH_S / 100)
    margin = np.where(shared_s >= MIN_OVERLAP_S, correlation - needed, -1)
    for length in np.argsort(-margin)[:OVERLAPS_TRIED] + 1:
        pairs = ((earlier.fhr, later.fhr, MAX_DIFFERENCE_BPM), (earlier.toco, later.toco, MAX_TOCO_DIFFERENCE))
        if margin[length - 1] > 0 and all(_typical(a[-length:] - b[:length]) < limit for a, b, limit in pairs):
            return int(length)
    return 0


def join(parts: list[Samples], starts: list[int]) -> Samples:
    """Where two parts overlap, the one that is surer of the heart rate is kept."""
    length = max(start + len(part) for start, part in zip(starts, parts, strict=True))
    whole = Samples(*np.full((len(fields(Samples)), length), np.nan))
    whole.confidence[:] = 0
    for start, part in zip(starts, parts, strict=True):
        place = np.s_[start : start + len(part)]
        surer = part.confidence > whole.confidence[place]
        for field in fields(Samples):
            kept, new = getattr(whole, field.name)[place], getattr(part, field.name)
            np.copyto(kept, new, where=np.isnan(kept) | (surer & ~np.isnan(new)))
    return whole


def _detail(fhr: Signal) -> Signal:
    seen = np.flatnonzero(~np.isnan(fhr))
    bridged = np.interp(np.arange(len(fhr)), seen, fhr[seen])
    smooth, trend = (ndimage.uniform_filter1d(bridged, round(span * SAMPLE_RATE_HZ)) for span in (SMOOTHING_S, TREND_S))
    return np.asarray(smooth - trend)


def _products(tail: Signal, head: Signal) -> Signal:
    """At index k, the sum of products of the last k + 1 values of `tail` with the first k + 1 of `head`."""
    return np.convolve(tail[::-1], head)[: len(tail)]


def _typical(difference: Signal) -> float:
    known = np.abs(difference[~np.isnan(difference)])
    return float(np.median(known)) if len(known) else 0
