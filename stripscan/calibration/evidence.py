"""What each cue to the time says for each pace, a pace being the seconds in one pixel. Odds are natural logarithms."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from fhrcore.clock import DAY_S
from fhrcore.recording import Signal
from stripscan.printed.captions import Speed, Stamp
from stripscan.printed.marks import Length

MISREAD = 0.004
"""The chance that something else is read as a certain value. A reading counts by how far it is above this."""
BREAK_ODDS = -5.2
"""Of a stop or a change of speed between two stamps."""
UNCLEAR_BREAK_ODDS = -2
PLACE_PX, FEED_SPREAD, CLOCK_SPREAD_S = 9, 0.012, 2
"""The spreads of a stamp's place, of the paper's feed, and of the moment at which it is printed."""
CUT_MINUTE_S, CUT_MINUTE_ODDS = 62, -2.0
"""A stamp that is printed out of turn drops its seconds."""
ROUND_TIME_S = 300
"""Such a stamp shows a round time only by chance, so two that both do were probably printed on the dot."""
LOOKBACK_STAMPS = 5
NEAREST_STAMPS_PX = 40
LENGTH_SPREAD = 0.04
LEGIBLE_SPEED, BLURRED_SPEED_ODDS = 0.8, 2.6
"""If no printed speed is read with this chance, all of them together are worth no more than these odds."""
CONTRACTION_LAG_S, CONTRACTION_LAG_SPREAD, TRACE_ODDS = 24, 0.4, 1.5
"""The lag at which TOCO is half correlated with itself: the median and the spread of its logarithm over 139 FHRMA
recordings. Other things than contractions move the pen, so it counts for no more than TRACE_ODDS."""
SHORTEST_TOCO_PX, FLATTEST_TOCO_PX = 1200, 45


def reading_odds(chance: ArrayLike) -> Signal:
    return np.log1p(np.asarray(chance, float) / MISREAD)


def breaking_odds(stamp: Stamp) -> float:
    """What a stamp is worth where it is out of step. An unclear one needs the next to agree with it."""
    return float(reading_odds(stamp.chances[0])) + (0 if stamp.clear else UNCLEAR_BREAK_ODDS)


def slip_s(elapsed_s: ArrayLike, expected_s: ArrayLike) -> Signal:
    """By how much a clock is ahead, whether or not it passed midnight."""
    return np.asarray((np.subtract(elapsed_s, expected_s) + DAY_S / 2) % DAY_S - DAY_S / 2)


def step_odds(elapsed_s: ArrayLike, distance_px: float, paces: ArrayLike, on_the_dot: ArrayLike = False) -> Signal:
    """That two stamps so far apart differ by so much at each pace; 0 for a perfect fit."""
    expected_s = distance_px * np.asarray(paces)
    spread_s = np.hypot(np.hypot(PLACE_PX * np.asarray(paces), FEED_SPREAD * expected_s), CLOCK_SPREAD_S)
    slip = np.abs(slip_s(elapsed_s, expected_s))
    beyond_cut = np.maximum(slip - CUT_MINUTE_S, 0)
    out_of_turn = CUT_MINUTE_ODDS + np.where(on_the_dot, np.log(60 / ROUND_TIME_S), 0)
    return np.asarray(np.maximum(-((slip / spread_s) ** 2) / 2, out_of_turn - (beyond_cut / spread_s) ** 2 / 2))


def sequence_odds(stamps: tuple[Stamp, ...], paces: Signal) -> Signal:
    """For each pace, the odds of the best way to read the stamps as one clock, leaving out any that do not fit.

    So stamps that are each illegible can be certain together.
    """
    best: list[Signal] = []  # for each stamp, by reading and pace: of the best sequence that ends with it
    for index, stamp in enumerate(stamps):
        odds = np.log(stamp.chances)[:, None] + np.zeros(len(paces))
        for earlier, its_best in zip(
            stamps[max(index - LOOKBACK_STAMPS, 0) : index], best[-LOOKBACK_STAMPS:], strict=True
        ):
            if (distance_px := stamp.x_px - earlier.x_px) < NEAREST_STAMPS_PX:
                continue
            elapsed_s = np.subtract.outer(stamp.times_s, earlier.times_s)[..., None]
            on_the_dot = np.outer(*(each.times_s % ROUND_TIME_S == 0 for each in (stamp, earlier)))[..., None]
            steps = np.where(elapsed_s != 0, step_odds(elapsed_s, distance_px, paces, on_the_dot), -np.inf)
            carried = (its_best + steps).max(axis=1)
            odds = np.maximum(odds, carried + reading_odds(stamp.chances)[:, None])
            odds[0] = np.maximum(odds[0], its_best.max(axis=0) + BREAK_ODDS + breaking_odds(stamp))
        best.append(odds)
    return np.asarray(np.max([np.zeros(len(paces)), *(odds.max(axis=0) for odds in best)], axis=0))


def fitted_pace(stamps: tuple[Stamp, ...]) -> float | None:
    """The slope of the clock along the strip, for a chart whose lines are no round time apart."""
    from skimage.measure import LineModelND, ransac

    x_px, times_s = np.array([(stamp.x_px, stamp.times_s[0]) for stamp in stamps]).T
    points = np.c_[x_px, slip_s(times_s, times_s[0])]
    line, agreeing = ransac(points, LineModelND, min_samples=2, residual_threshold=PLACE_PX, max_trials=60, rng=0)
    if line is None or np.count_nonzero(agreeing) < 3:
        return None
    pace = float(np.polyfit(x_px[agreeing], points[agreeing, 1], 1)[0])
    return pace if pace > 0 else None


def printed_speed_odds(speeds: Iterable[Speed], speeds_cm_min: Signal) -> Signal:
    """The same blurred digit is misread alike in every caption, so repeating it does not make it sure."""
    odds, legible = np.zeros(speeds_cm_min.shape), False
    for speed in speeds:
        odds += reading_odds(sum(chance * np.isclose(speeds_cm_min, value) for value, chance in speed.chances.items()))
        legible |= max(speed.chances.values()) > LEGIBLE_SPEED
    return odds if legible else np.asarray(odds * BLURRED_SPEED_ODDS / max(odds.max(), BLURRED_SPEED_ODDS))


def length_odds(lengths: Iterable[Length], paces: Signal) -> Signal:
    odds = np.zeros(len(paces))
    for length in lengths:
        misfit = np.log(length.px * paces / length.seconds) / LENGTH_SPREAD
        odds += reading_odds(length.chance * np.exp(-(misfit**2) / 2))
    return odds


def contraction_odds(toco_rows: Signal, paces: Signal) -> Signal:
    """From the width of the contractions. Enough to choose the likelier speed, and never to settle it."""
    seen = toco_rows[~np.isnan(toco_rows)]
    smooth = ndimage.uniform_filter1d(seen, 15)
    if len(seen) < SHORTEST_TOCO_PX or np.ptp(np.percentile(smooth, (8, 80))) < FLATTEST_TOCO_PX:
        return np.zeros(len(paces))
    likeness = fft.irfft(np.abs(fft.rfft(smooth - smooth.mean(), 2 * len(seen))) ** 2)
    misfit = np.log(np.argmax(likeness < likeness[0] / 2) * paces / CONTRACTION_LAG_S) / CONTRACTION_LAG_SPREAD
    return np.maximum(-(misfit**2) / 2, -TRACE_ODDS)
