"""Contractions from TOCO, where TOCO can be used, and tachysystole."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter, minimum_filter1d

from fhrcore.events import Event
from fhrcore.features.spans import MINUTE_S, joined
from fhrcore.filters import bridge, local_maxima
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

# The work is done on one value a second, so lengths in seconds are lengths in values.
SPIKE_S, SMOOTHING_S = 11, 4
# A belt with a low gain draws small but clean bumps, so the least height is so many times the noise, within limits.
# That is slow noise, which paper keeps.
LEAST_HEIGHTS, HEIGHT_PER_NOISE = (5, 10), 25
# The mother's breathing and movement make bumps of their own, up to about this many times the usual ripple.
HEIGHT_PER_RIPPLE = 10
# A belt's gain is arbitrary, so a bump must also reach this share of the tallest within 5 minutes of it.
LEAST_SHARE_OF_TALLEST, NEIGHBOURHOOD_S = 0.25, 10 * MINUTE_S
LEAST_SPACING_S = 60
SHORTEST_S, LONGEST_S = 30, 4 * MINUTE_S
TONE_S = 5 * MINUTE_S
# The start and end are where the trace is a tenth of the way up. The peak is the middle of the top tenth.
FOOT_SHARE, TOP_SHARE = 0.1, 0.9
# A hand feels a contraction for less long than a belt draws it.
STRONG_SHARE = 0.25
LONGEST_BELL_S = 120
DEAD_RANGE, DEAD_S = 2, 5 * MINUTE_S
LONGEST_LOST_S = 30
TACHYSYSTOLE_PER_10_MIN = 5
TEN_MINUTES_S = 10 * MINUTE_S


@dataclass(frozen=True)
class Contraction(Event):
    """`height` is in TOCO units above the resting tone, and `strong_s` the time above a quarter of that."""

    peak_s: float
    height: float
    strong_s: float

    @property
    def is_bell(self) -> bool:
        """A longer one may be a shift of the belt, and has no start or peak to time a deceleration against."""
        return self.strong_s <= LONGEST_BELL_S


def usable_toco(toco: Signal) -> Mask:
    """False where TOCO is lost for over 30 s, or moves by under 2 units in 5 minutes, as a loose belt's does."""
    lost = ~np.isfinite(toco)
    if lost.all():
        return ~lost
    filled = bridge(toco, lost)
    size = DEAD_S * SAMPLE_RATE_HZ + 1
    dead = maximum_filter1d(maximum_filter1d(filled, size) - minimum_filter1d(filled, size) < DEAD_RANGE, size)
    size = LONGEST_LOST_S * SAMPLE_RATE_HZ + 1
    return ~dead & ~maximum_filter1d(minimum_filter1d(lost, size), size)


def find_contractions(toco: Signal) -> tuple[Contraction, ...]:
    """Bumps of 10 units or more, or 5 on a clean trace, that stand clear of its ripple.

    They last 30 s to 4 minutes, and peak a minute apart.
    """
    lost = ~np.isfinite(toco)
    if lost.all():
        return ()
    each_second = bridge(toco, lost)[::SAMPLE_RATE_HZ]
    smooth = gaussian_filter1d(median_filter(each_second, SPIKE_S, mode="nearest"), SMOOTHING_S, mode="nearest")
    above_tone = smooth - maximum_filter1d(minimum_filter1d(smooth, TONE_S + 1), TONE_S + 1)
    noise = median_filter(np.abs(smooth - gaussian_filter1d(smooth, 2 * SMOOTHING_S)), NEIGHBOURHOOD_S + 1)
    ripple = median_filter(np.abs(each_second - smooth), NEIGHBOURHOOD_S + 1)
    floor = np.maximum(np.clip(HEIGHT_PER_NOISE * noise, *LEAST_HEIGHTS), HEIGHT_PER_RIPPLE * ripple)
    least = np.maximum(floor, LEAST_SHARE_OF_TALLEST * maximum_filter1d(above_tone, NEIGHBOURHOOD_S + 1))
    peaks = _distinct_peaks(above_tone, least)
    valleys = [left + int(above_tone[left:right].argmin()) for left, right in pairwise(peaks)]
    limits = [0, *valleys, len(above_tone) - 1]
    found = (
        _outline(above_tone, left, peak, right) for left, peak, right in zip(limits, peaks, limits[1:], strict=False)
    )
    return tuple(
        each for each in found if SHORTEST_S <= each.duration_s <= LONGEST_S and lost[each.samples].mean() < 0.5
    )


def _distinct_peaks(values: Signal, least: Signal) -> list[int]:
    """Peaks that stand `least` high, and are parted from the one before by a valley half as deep as that."""
    maxima = local_maxima(values)
    peaks: list[int] = []
    for peak in maxima[values[maxima] >= least[maxima]].tolist():
        if peaks:
            last = peaks[-1]
            lower = min(values[last], values[peak])
            parted = lower - values[last:peak].min() >= max(least[peak], lower) / 2
            if not parted or peak - last < LEAST_SPACING_S:
                peaks[-1] = peak if values[peak] > values[last] else last
                continue
        peaks.append(peak)
    return peaks


def _outline(values: Signal, left: int, peak: int, right: int) -> Contraction:
    def reach(side: Signal, share: float) -> int:
        return int(np.argmax(side <= side.min() + share * (side[0] - side.min())))

    before, after = values[left : peak + 1][::-1], values[peak : right + 1]
    top = peak + (reach(after, TOP_SHARE) - reach(before, TOP_SHARE)) / 2
    start, end = peak - reach(before, FOOT_SHARE), peak + reach(after, FOOT_SHARE)
    strong_s = float(reach(before, STRONG_SHARE) + reach(after, STRONG_SHARE))
    return Contraction(float(start), float(end), top, float(values[peak]), strong_s)


def tachysystole_episodes(contractions: tuple[Contraction, ...], duration_s: float) -> tuple[Event, ...]:
    """Over 5 contractions per 10 minutes, in two successive periods or averaged over 30 minutes."""
    peaks_s = np.array([contraction.peak_s for contraction in contractions])
    starts_s = np.arange(0, duration_s, MINUTE_S)

    def count(first_period: int, periods: int) -> np.ndarray:
        start_s = starts_s + first_period * TEN_MINUTES_S
        return np.searchsorted(peaks_s, start_s + periods * TEN_MINUTES_S) - np.searchsorted(peaks_s, start_s)

    twice = np.minimum(count(0, 1), count(1, 1)) > TACHYSYSTOLE_PER_10_MIN
    on_average = count(0, 3) > 3 * TACHYSYSTOLE_PER_10_MIN
    crowded = []
    for periods, found in ((2, twice), (3, on_average)):
        for start_s in starts_s[found]:
            first, stop = np.searchsorted(peaks_s, (start_s, start_s + periods * TEN_MINUTES_S))
            crowded.append(Event(contractions[first].start, contractions[stop - 1].end))
    return joined(crowded)
