"""What the networks see of a recording. Training and analysis share every line of it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from fhrcore.events import Indices
from fhrcore.false_signal.levels import at_levels, sum_at_level
from fhrcore.filters import bridge
from fhrcore.methods.learned.inputs import STEP, STEP_S, Channels, running_percentile
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

USUAL_BPM, SPREAD_BPM, SOFT_BPM = 120, 40, 8
# (window in s, percentile). The high ones stay with the fetus when the mother, who is slower, fills most of a window.
REFERENCES = ((60, 50), (300, 50), (1200, 50), (600, 85), (3600, 75))
# The trace is cut into pieces twice: (a jump in bpm, a gap in s), either of which ends a piece.
UNBROKEN, CONNECTED = (12, 1.5), (22, 40)
# A pulse from a finger or from the TOCO transducer is averaged, and so comes later than the same beats by Doppler.
MOTHER_LAGS_S = (0, 6, 12)
SAME_BPM = 5
# Each band of variability is what a running mean of this width takes from the band before.
RIPPLE_SAMPLES = (3, 7, 15, 31, 63)
# The rate is compared with itself this many samples before, which spans half a breath and a whole one.
RHYTHM_LAGS = (2, 4, 8, 14, 24)
# Over these, it is asked how much of the time the rate, or the mother's, spends at the present level.
LEVEL_WINDOWS_S = (600, 3600)
MOTHER_CHANNELS, TOCO_CHANNELS = 19, 3


def block_sums(values: Signal | Mask) -> Signal:
    """From 4 Hz to the sum over each step."""
    return np.concatenate([values, np.zeros(-len(values) % STEP)], dtype=float).reshape(-1, STEP) @ np.ones(STEP)


@dataclass(frozen=True, eq=False)
class Steps:
    """A channel's mean in each step, with straight lines across its gaps, and the share of the step that is signal."""

    value: Signal
    seen: Signal

    @classmethod
    def of(cls, samples: Signal) -> "Steps":
        known = ~np.isnan(samples)
        count = block_sums(known)
        return cls(bridge(block_sums(np.where(known, samples, 0)) / np.maximum(count, 1), count == 0), count / STEP)


def channels(fhr: Signal, mhr: Signal | None, toco: Signal | None) -> Channels:
    """Channels × steps, from 4 Hz signals with NaN in their gaps. `fhr` must have some signal."""
    heart = Steps.of(fhr)
    levels = [running_percentile(heart.value, heart.seen, *reference) for reference in REFERENCES]
    own_levels = at_levels(heart.value, np.ones(len(heart.seen)))
    rows = [_level(heart.value), heart.seen, *_texture(fhr, heart), *(_soft(heart.value - level) for level in levels)]
    rows += _time_at_level(own_levels, own_levels, heart.seen)
    for cut in (UNBROKEN, CONNECTED):
        piece, borders = _pieces(fhr, *cut)
        rows += [*borders, _soft(_piece_mean(heart.value - levels[-1], heart.seen, piece))]
    present = heart.seen > 0
    # The row of ones tells the recording from the zeros that pad it.
    own = [*(row * present for row in rows), np.ones(len(present))]
    return np.vstack([own, _contractions(heart, toco), _mother(heart, mhr, piece, own_levels)], dtype=np.float32)


def levels_of(inputs: Channels) -> Channels:
    """Levels × steps, from the first two channels."""
    return at_levels(USUAL_BPM + SPREAD_BPM * inputs[..., 0, :], inputs[..., 1, :])


def mean_of_piece(values: Signal, fhr: Signal) -> Signal:
    """For each step, the mean of `values` over the unbroken piece of trace that it is in."""
    return _piece_mean(values, block_sums(~np.isnan(fhr)), _pieces(fhr, *UNBROKEN)[0])


def unbroken_line(fhr: Signal) -> Signal:
    """The rate's small changes added up, which leaves its variability without its gaps and jumps."""
    change = np.diff(fhr, prepend=np.nan)
    return np.cumsum(np.where(np.abs(change) < UNBROKEN[0], change, 0))


def _level(bpm: Signal) -> Signal:
    return (bpm - USUAL_BPM) / SPREAD_BPM


def _soft(difference_bpm: Signal) -> Signal:
    return np.arcsinh(difference_bpm / SOFT_BPM)


def _running_mean(values: Signal, weight: Signal, window_s: int) -> Signal:
    """Zero where the window has no weight."""
    total, weights = uniform_filter1d([values * weight, weight], window_s // STEP_S | 1, mode="constant")
    return total / (weights + 1e-3)


def _piece_mean(values: Signal, weight: Signal, piece: Indices) -> Signal:
    return (np.bincount(piece, values * weight) / (np.bincount(piece, weight) + 1e-3))[piece]


def _texture(fhr: Signal, heart: Steps) -> list[Signal]:
    """The changes from the last step with signal and to the next, and the variability."""
    known = np.flatnonzero(heart.seen)
    changes = np.zeros((2, len(heart.seen)))
    changes[0, known[1:]] = changes[1, known[:-1]] = np.diff(heart.value[known])
    line = unbroken_line(fhr)
    return [*np.arcsinh(changes / 3), *_ripples(line, heart.seen), *_rhythm(line, heart.seen)]


def _ripples(line: Signal, seen: Signal) -> list[Signal]:
    """How large the variability is, in bands from fast to slow."""
    rows = []
    for width in RIPPLE_SAMPLES:
        smoother = uniform_filter1d(line, width, mode="nearest")
        band, line = line - smoother, smoother
        size = block_sums(np.abs(band)) / STEP
        rows.append(np.log(_running_mean(size, seen, max(10, width)) + 0.05) + 0.5)
    return rows


def _rhythm(line: Signal, seen: Signal) -> list[Signal]:
    """The autocorrelation of the fast variability, whatever its size. The mother's follows her breath."""
    fast = np.tanh((uniform_filter1d(line, 3, mode="nearest") - uniform_filter1d(line, 25, mode="nearest")) / 3)
    power, *products = (_running_mean(block_sums(fast * np.roll(fast, lag)), seen, 60) for lag in (0, *RHYTHM_LAGS))
    return [3 * (product / (power + 0.08)).clip(-1, 1) for product in products]


def _time_at_level(own: Channels, others: Channels, seen: Signal) -> list[Signal]:
    """How much of the `others`' signal lies at each step's `own` level. It is 0 where they have none."""
    rows, weighted = [], others * seen.astype(np.float32)
    for window_s in LEVEL_WINDOWS_S:
        size = window_s // STEP_S | 1
        steps = size * uniform_filter1d(seen, size, mode="constant").clip(0)
        share = (sum_at_level(own, weighted, window_s).clip(0) + 0.25) / (steps + 1)
        rows.append(np.log((share + 0.05) / 0.3))
    return rows


def _pieces(fhr: Signal, jump_bpm: float, gap_s: float) -> tuple[Indices, list[Signal]]:
    """The number of the piece that each step is in; and that piece's length, and its jumps and gaps at both ends.

    A heart slows down through every rate on the way, whereas a probe that changes hearts jumps.
    """
    known = np.flatnonzero(~np.isnan(fhr))
    jumps, gaps_s = np.diff(fhr[known]), np.diff(known) / SAMPLE_RATE_HZ
    cuts = np.flatnonzero((np.abs(jumps) > jump_bpm) | (gaps_s > gap_s))
    lengths_s = np.diff(cuts, prepend=-1, append=len(known) - 1) / SAMPLE_RATE_HZ
    between = (known[cuts] + known[cuts + 1]) / 2
    piece = np.searchsorted(between, np.arange(0, len(fhr), STEP) + (STEP - 1) / 2)
    jump, gap = np.pad([_soft(jumps[cuts]) / 2, np.log1p(gaps_s[cuts]) / 2], ((0, 0), (1, 1)))
    return piece, [np.log(lengths_s / 60 + 0.02)[piece] / 2, jump[piece], jump[piece + 1], gap[piece], gap[piece + 1]]


def _contractions(heart: Steps, toco: Signal | None) -> Signal:
    """The mother's heart speeds up with a contraction, and the fetus's more often slows."""
    if toco is None or np.isnan(toco).all():
        return np.zeros((TOCO_CHANNELS, len(heart.seen)))
    womb = Steps.of(toco)
    swing = womb.value - _running_mean(womb.value, womb.seen, 300)
    swing *= womb.seen / np.sqrt(_running_mean(swing**2, womb.seen, 900).clip(0) + 9)
    rise = np.tanh((heart.value - _running_mean(heart.value, heart.seen, 180)) / (2 * SOFT_BPM))
    return np.array([womb.seen, swing, 2 * _running_mean(swing * rise, heart.seen, 360)])


def _mother(heart: Steps, mhr: Signal | None, piece: Indices, own_levels: Channels) -> Signal:
    """Her rate, and how nearly the other follows it: in this step, this minute, the whole piece and the hour."""
    count = len(heart.seen)
    if mhr is None or np.isnan(mhr).all():
        return np.zeros((MOTHER_CHANNELS, count))
    mother, present = Steps.of(mhr), heart.seen > 0
    both = heart.seen * mother.seen
    known, steps = np.flatnonzero(mother.seen), np.arange(count)
    after = np.searchsorted(known, steps)
    away_s = STEP_S * np.abs(known[np.clip([after - 1, after], 0, len(known) - 1)] - steps).min(axis=0)
    fresh = 1 / (1 + away_s / 60)
    lagged = [mother.value[np.minimum(steps + lag_s // STEP_S, count - 1)] for lag_s in MOTHER_LAGS_S]
    alike = [_likeness(heart.value - bpm) for bpm in lagged]
    in_minute = np.max([_running_mean(each, both, 60) for each in alike], axis=0)
    averaged = _running_mean(heart.value, heart.seen, 10)
    distance = np.min([_running_mean(_soft(4 * np.abs(averaged - bpm)), both, 40) for bpm in lagged], axis=0)
    compared = [
        (2 - distance) * _running_mean(both, np.ones(count), 40).clip(0) ** 0.5,
        *_correlations(averaged, lagged, both),
        _soft(heart.value - lagged[1]),
        _soft(heart.value - running_percentile(mother.value, mother.seen, 600, 50)),
        alike[0] * fresh,
        alike[1] * fresh,
        alike[2] * fresh,
        _likeness(heart.value / 2 - lagged[1]) * fresh,
        2 * in_minute,
        2 * _running_mean(alike[1], both, 180),
        *_time_at_level(own_levels, at_levels(mother.value, np.ones(count)), mother.seen),
        2 * _piece_mean(alike[1], both, piece),
        _piece_mean(mother.seen, heart.seen, piece),
    ]
    own = [mother.seen, fresh, _level(mother.value) * fresh, np.arcsinh(np.diff(mother.value, prepend=mother.value[0]))]
    return np.array([*own, *(row * present for row in compared)])


def _correlations(bpm: Signal, lagged: list[Signal], both: Signal) -> list[Signal]:
    """Whether the two rates rise and fall together, at the lag that suits them best, over a short and a long time."""
    own, *hers = (np.tanh((each - _running_mean(each, both, 40)) / SOFT_BPM) for each in (bpm, *lagged))
    alike = [(2 * own * each, own**2 + each**2 + 0.01) for each in hers]
    return [
        2 * np.max([_running_mean(shared / total, both * total, window_s) for shared, total in alike], axis=0)
        for window_s in (60, 240)
    ]


def _likeness(difference_bpm: Signal) -> Signal:
    return 1 / (1 + (difference_bpm / SAME_BPM) ** 2)
