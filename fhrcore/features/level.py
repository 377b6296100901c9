"""The level that events are measured from, and the stretches in which it cannot be told."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import grey_closing

from fhrcore.detection import EVENT_HEIGHT_BPM
from fhrcore.events import Event, covered
from fhrcore.features.limits import BRADYCARDIA_BPM, LOW_BPM
from fhrcore.features.spans import MINUTE_S, episodes, overlap_s, spans_of
from fhrcore.filters import boxcar, round_half_up
from fhrcore.levels import two_levels
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal

BASELINE_CHANGE_S = 10 * MINUTE_S
DEEP_SAG_BPM = 30
SHORTEST_LOW_S, SIDE_SAMPLES, RAMP_S, SUNK_BPM = 5, 3 * SAMPLES_PER_MINUTE, 30, 10
RIVAL_BPM, SHORTEST_DOUBT_S = 30, 5 * MINUTE_S
# Under this, a baseline with tall rises is more likely to be a run of troughs than a fetus at rest.
LOW_FOR_REST_BPM = 120
# Events fill most of the time, or nearly all of it, when less than these shares of the signal lie between them.
LITTLE_REST, HARDLY_ANY_REST = 0.5, 0.25


@dataclass(frozen=True)
class LevelDoubt(Event):
    """The rate swings between two levels. `may_be_higher`: what are read as accelerations may be recoveries."""

    lower_bpm: float
    upper_bpm: float
    may_be_higher: bool

    @property
    def words(self) -> str:
        return f"the baseline is in doubt, as the rate swings between {self.lower_bpm:.0f} and {self.upper_bpm:.0f} bpm"


def event_level(baseline: Signal, signal: Preprocessed) -> Signal:
    """The baseline, held up wherever a method has followed down what the guidelines call a deceleration."""
    bradycardias = [
        span
        for span in episodes(round_half_up(baseline) < LOW_BPM, ~signal.missing)
        if span.duration_s > BASELINE_CHANGE_S
    ]
    level, known = _held_across_dips(baseline), np.flatnonzero(signal.measured)
    for low in spans_of(boxcar(signal.bridged, 2 * SAMPLE_RATE_HZ) < LOW_BPM):
        if low.duration_s < SHORTEST_LOW_S or any(overlap_s(low, span) for span in bradycardias):
            continue
        beside = _level_beside(low, signal.bridged, known)
        if beside is not None and level[low.samples].min() < beside - SUNK_BPM:
            whole = Event(low.start - RAMP_S, low.end + RAMP_S).samples
            level[whole] = np.maximum(level[whole], beside)
    return level


def _held_across_dips(baseline: Signal) -> Signal:
    """The baseline, held level across its own dips of under 10 minutes: by over 30 bpm, or over 15 to below 110.

    At the end of a recording nobody knows how long a dip went on, so one not yet 10 minutes long is held too.
    """
    size = BASELINE_CHANGE_S * SAMPLE_RATE_HZ + 1
    before_end = np.full(size, baseline[-size:].max())
    level = grey_closing(np.concatenate([baseline, before_end]), size, mode="nearest")[: len(baseline)]
    sag = level - baseline
    sunk = sag > np.where(baseline < BRADYCARDIA_BPM, EVENT_HEIGHT_BPM, DEEP_SAG_BPM)
    dips = [dip for dip in spans_of(sag > 0) if sunk[dip.samples].any()]
    return np.where(covered(dips, len(baseline)), level, baseline)


def _level_beside(low: Event, rate: Signal, known: np.ndarray) -> float | None:
    """The lower of the rates before and after a low stretch, of those that are not low, if it makes a deceleration."""
    first, stop = np.searchsorted(known, (low.samples.start, low.samples.stop))
    sides = known[max(0, first - SIDE_SAMPLES) : first], known[stop : stop + SIDE_SAMPLES]
    levels = [float(np.median(rate[side])) for side in sides if len(side)]
    beside = min((level for level in levels if level > LOW_BPM), default=0.0)
    return beside if beside > np.median(rate[low.samples]) + EVENT_HEIGHT_BPM else None


def level_doubts(signal: Preprocessed, level: Signal, resting: Mask) -> tuple[LevelDoubt, ...]:
    """Stretches of 5 minutes or more in which another level has as good a claim to be the baseline.

    The rate swings between two levels, and either the upper is 30 bpm above a baseline that is low or seldom held, or
    they are 30 bpm apart with hardly any rest.
    """
    levels, reach = two_levels(signal), BASELINE_CHANGE_S * SAMPLE_RATE_HZ // 2
    lower, upper = levels.lower, levels.upper
    rest = boxcar(resting.astype(float), reach) / boxcar(signal.measured.astype(float), reach).clip(min=1e-9)
    higher = (upper - level >= RIVAL_BPM) & ((level < LOW_FOR_REST_BPM) | (rest < LITTLE_REST))
    crowded = (upper - lower >= RIVAL_BPM) & (rest < HARDLY_ANY_REST)
    return tuple(
        LevelDoubt(
            span.start,
            span.end,
            float(np.median(lower[span.samples])),
            float(np.median(upper[span.samples])),
            bool(higher[span.samples].any()),
        )
        for span in spans_of(higher | crowded)
        if span.duration_s >= SHORTEST_DOUBT_S
    )
