"""Variability as the eye reads it, the width of the trace's band, and short-term variation as a computer does."""

from functools import cache

import numpy as np
from scipy.ndimage import convolve1d, gaussian_filter1d, maximum_filter1d, median_filter, minimum_filter1d

from fhrcore.features.limits import REDUCED_BPM
from fhrcore.features.spans import in_rows
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal

# The band leaves out this share of the samples on each side, so that one stray beat does not widen it.
STRAY_SHARE = 0.025
FEWEST_SAMPLES_IN_MINUTE = SAMPLES_PER_MINUTE // 2
# A parabola over 45 s follows the course of a deceleration, but not waves of 2 cycles/min or more.
COURSE_REACH = round(22.5 * SAMPLE_RATE_HZ)
# A running mean this smooth takes under 1 % from waves of 2 cycles/min.
DRIFT_S = 15
EPOCH_SAMPLES = 15
MS_PER_MINUTE = 60_000


def band_per_minute(deviation: Signal) -> Signal:
    """The width of the band in each minute, in bpm. NaN is left out, and a minute with under 30 s left is NaN.

    A thin line that rises or sags is still thin, so a band of under 5 bpm about its own drift is given as that.
    In a wider band the slow swings are part of what the eye reads.
    """
    rows = in_rows(deviation, SAMPLES_PER_MINUTE)
    whole, own = band(rows), band(in_rows(deviation - _drift(deviation), SAMPLES_PER_MINUTE))
    width = np.where(own < REDUCED_BPM, np.minimum(own, whole), whole)
    return np.where(np.isfinite(rows).sum(axis=1) >= FEWEST_SAMPLES_IN_MINUTE, width, np.nan)


def _drift(deviation: Signal) -> Signal:
    """The running mean of the known samples, worked out once a second."""
    seconds = in_rows(deviation, SAMPLE_RATE_HZ)
    total, count = gaussian_filter1d(
        np.array([np.nansum(seconds, axis=1), np.isfinite(seconds).sum(axis=1)]), DRIFT_S, mode="constant"
    )
    return np.interp(
        (np.arange(len(deviation)) + 0.5) / SAMPLE_RATE_HZ, np.arange(len(total)) + 0.5, total / count.clip(min=1e-9)
    )


def band(rows: Signal) -> Signal:
    """The width of the middle 95 % of each row, without its NaN."""
    ordered = np.sort(rows, axis=-1)
    count = np.isfinite(rows).sum(axis=-1, keepdims=True)
    strays = (count * STRAY_SHARE).astype(int)
    return (np.take_along_axis(ordered, count - 1 - strays, -1) - np.take_along_axis(ordered, strays, -1))[..., 0]


def ripple(fhr: Signal) -> Signal:
    """What is left of a gapless rate when its slower course is taken away: the variability within an event."""
    return fhr - convolve1d(fhr, _parabola_taps(), mode="mirror")


@cache
def _parabola_taps() -> Signal:
    return np.asarray(np.linalg.pinv(np.vander(np.linspace(-1, 1, 2 * COURSE_REACH + 1), 3))[-1], float)


def flat(fhr: Signal, its_ripple: Signal, gain: float) -> Mask:
    """The samples of every whole minute, wherever it starts, that stays within a band of under 5 bpm about its course.

    A parabola rings beside a steep side, the more the deeper the fall, so a running median may give the course instead.
    """
    size = SAMPLES_PER_MINUTE + 1
    rests = its_ripple, fhr - median_filter(fhr, 2 * COURSE_REACH + 1, mode="nearest")
    narrowest = np.minimum(*(maximum_filter1d(rest, size) - minimum_filter1d(rest, size) for rest in rests))
    return maximum_filter1d(gain * narrowest < REDUCED_BPM, size)


def short_term_variation_per_minute(fhr: Signal, decelerating: Mask) -> Signal:
    """The mean absolute difference between the mean pulse intervals of successive 3.75 s epochs, in ms.

    A minute is NaN if it holds any of a deceleration, or has lost over half of its signal.
    """
    minutes = in_rows(fhr, SAMPLES_PER_MINUTE)
    epochs_ms = _mean_of_known(MS_PER_MINUTE / minutes.reshape(len(minutes), -1, EPOCH_SAMPLES))
    variation_ms = _mean_of_known(np.abs(np.diff(epochs_ms, axis=1)))
    disturbed = (in_rows(decelerating.astype(float), SAMPLES_PER_MINUTE) == 1).any(axis=1)
    return np.where(~disturbed & (np.isfinite(minutes).sum(axis=1) >= FEWEST_SAMPLES_IN_MINUTE), variation_ms, np.nan)


def _mean_of_known(rows: Signal) -> Signal:
    count = np.isfinite(rows).sum(axis=-1)
    return np.nansum(rows, axis=-1) / np.where(count > 0, count, np.nan)
