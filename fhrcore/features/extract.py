"""Everything that the guidelines ask about, measured once over the whole recording."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from fhrcore.events import Event, covered
from fhrcore.features.contractions import Contraction, find_contractions, tachysystole_episodes, usable_toco
from fhrcore.features.level import LevelDoubt, event_level, level_doubts
from fhrcore.features.limits import BRADYCARDIA_BPM, INCREASED_BPM, REDUCED_BPM, TACHYCARDIA_BPM
from fhrcore.features.overlooked import parted_at_recoveries, shallow_dips, with_missed_falls
from fhrcore.features.shapes import Acceleration, Deceleration, Trace, measure_acceleration, measure_deceleration
from fhrcore.features.sinusoid import Waves, measure_waves
from fhrcore.features.spans import MINUTE_S, episodes, minute_episodes, minutes_in, overlap_s, spans_of, within
from fhrcore.features.unseen import OpenFall, drawn_span, lost_contractions, open_falls
from fhrcore.features.variability import (
    band_per_minute,
    flat,
    ripple,
    short_term_variation_per_minute,
)
from fhrcore.fidelity import Fidelity
from fhrcore.filters import boxcar, round_half_up
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

BASELINE_EPISODE_S = 10 * MINUTE_S
# A running median over 11 s takes out much of the variability and leaves slopes as steep as they are.
COURSE_SAMPLES = 11 * SAMPLE_RATE_HZ + 1
# Whether variability is reduced and accelerations are absent "at the time" is judged this far to either side.
SURROUNDINGS_S = 10 * MINUTE_S
NEARBY_CONTRACTIONS = 4
PROBE_OFF_S = 4 * MINUTE_S


@dataclass(frozen=True, eq=False)
class Features:
    """`baseline` and the masks are at 4 Hz. The two series per minute are NaN where they cannot be measured.

    `measured` is the real signal, `missing` what results treat as lost, and `resting` the real signal between events.
    `level` is what events are measured from: the baseline, but for where it has followed a deceleration down.
    `trace` is the recording without the blank paper at its ends.
    """

    trace: Event
    baseline: Signal
    level: Signal
    measured: Mask
    missing: Mask
    resting: Mask
    toco_usable: Mask
    variability_per_minute: Signal
    variation_per_minute_ms: Signal
    accelerations: tuple[Acceleration, ...]
    decelerations: tuple[Deceleration, ...]
    contractions: tuple[Contraction, ...]
    lost_contractions: frozenset[Contraction]
    waves: Waves
    open_falls: tuple[OpenFall, ...]
    level_doubts: tuple[LevelDoubt, ...]

    @property
    def sinusoidal(self) -> tuple[Event, ...]:
        return self.waves.episodes()

    @cached_property
    def probe_off(self) -> tuple[Event, ...]:
        """The gaps that are too long to be put down to a contraction."""
        return tuple(gap for gap in spans_of(self.missing) if gap.duration_s > PROBE_OFF_S)

    @property
    def duration_s(self) -> float:
        return len(self.baseline) / SAMPLE_RATE_HZ

    def baseline_episodes(self, holds: Mask) -> tuple[Event, ...]:
        """The stretches of over 10 minutes in which something holds of the baseline."""
        return tuple(span for span in episodes(holds, ~self.missing) if span.duration_s > BASELINE_EPISODE_S)

    def variability_episodes(self, holds: Mask) -> tuple[Event, ...]:
        """The stretches in which something holds of the variability of most minutes."""
        return minute_episodes(holds, np.isfinite(self.variability_per_minute), self.duration_s)

    def episodes(self) -> dict[str, tuple[Event, ...]]:
        """The episodes by FIGO's thresholds. Those of variability are listed from 10 minutes."""
        baseline, variability = round_half_up(self.baseline), self.variability_per_minute

        def lasting(holds: Mask) -> tuple[Event, ...]:
            return tuple(span for span in self.variability_episodes(holds) if span.duration_s >= BASELINE_EPISODE_S)

        return {
            "tachycardia": self.baseline_episodes(baseline > TACHYCARDIA_BPM),
            "bradycardia": self.baseline_episodes(baseline < BRADYCARDIA_BPM),
            "reduced_variability": lasting(variability < REDUCED_BPM),
            "increased_variability": lasting(variability > INCREASED_BPM),
            "sinusoidal": self.sinusoidal,
            "tachysystole": tachysystole_episodes(self.contractions, self.duration_s),
            "signal_loss": within(spans_of(self.missing), self.trace),
        }

    def is_quiet_around(self, event: Event) -> bool:
        """Whether variability is reduced and there are no accelerations within 10 minutes of the event."""
        return _is_quiet_around(event, self.variability_per_minute, self.accelerations)


def extract_features(
    signal: Preprocessed,
    baseline: Signal,
    accelerations: Sequence[Event],
    decelerations: Sequence[Event],
    fidelity: Fidelity,
    left_out: Sequence[Event] = (),
) -> Features:
    """Measure a recording, given a method's baseline and events. A figure that `fidelity` withholds is NaN.

    `left_out` are stretches of trace that were taken out of `signal`, and so are loss and not blank paper.
    """
    length = len(signal)
    variability_gain, variation_gain = fidelity.variability_gain or np.nan, fidelity.variation_gain or np.nan
    level = event_level(baseline, signal)
    deviation = signal.bridged - level
    wiggle = ripple(signal.bridged)
    course = boxcar(median_filter(deviation, COURSE_SAMPLES, mode="nearest"), SAMPLE_RATE_HZ // 2)
    is_flat = flat(signal.bridged, wiggle, variability_gain)
    wiggle *= fidelity.variability_gain or 1
    trace = Trace(level, deviation, course, wiggle, is_flat, signal.measured)
    accelerations = [event for event in accelerations if len(deviation[event.samples])]
    decelerations = [event for event in decelerations if len(deviation[event.samples])]
    decelerations = parted_at_recoveries(with_missed_falls(decelerations, trace, signal.missing), trace)

    def resting_without(dips: Sequence[Event]) -> Mask:
        return signal.measured & ~covered([*accelerations, *decelerations, *dips], length)

    def variability(resting: Mask) -> Signal:
        return np.round(variability_gain * band_per_minute(np.where(resting, deviation, np.nan)), 1)

    # A shallow dip widens the band of its own minutes, so it is left out while asking whether the trace is flat.
    dips = shallow_dips(decelerations, course, signal.measured)
    between_dips = variability(resting_without(dips))
    shallow = [dip for dip in dips if _is_quiet_around(dip, between_dips, accelerations)]
    resting = resting_without(shallow)
    decelerations = sorted([*decelerations, *shallow])

    toco = np.full(length, np.nan) if signal.toco is None else signal.toco
    contractions, toco_usable = find_contractions(toco), usable_toco(toco)
    drawn = drawn_span(signal.measured | covered(left_out, length), toco_usable & (toco > 0))
    return Features(
        trace=drawn,
        baseline=baseline,
        level=level,
        measured=signal.measured,
        missing=signal.missing,
        resting=resting,
        toco_usable=toco_usable,
        variability_per_minute=variability(resting),
        variation_per_minute_ms=variation_gain
        * short_term_variation_per_minute(
            np.where(signal.measured, signal.bridged, np.nan), covered(decelerations, length)
        ),
        accelerations=tuple(measure_acceleration(event, trace) for event in accelerations),
        decelerations=tuple(
            measure_deceleration(event, trace, _near(event, contractions), toco_usable) for event in decelerations
        ),
        contractions=contractions,
        lost_contractions=lost_contractions(contractions, signal.measured),
        waves=measure_waves(deviation, signal.measured),
        open_falls=open_falls(trace, signal.missing, drawn),
        level_doubts=level_doubts(signal, level, resting),
    )


def _is_quiet_around(event: Event, variability_per_minute: Signal, accelerations: Sequence[Event]) -> bool:
    around = Event(max(0, event.start - SURROUNDINGS_S), event.end + SURROUNDINGS_S)
    minutes = minutes_in(variability_per_minute, around)
    reduced = len(minutes) > 0 and np.median(minutes) < REDUCED_BPM
    return bool(reduced) and not any(overlap_s(around, acceleration) for acceleration in accelerations)


def _near(event: Event, contractions: Sequence[Contraction]) -> Sequence[Contraction]:
    index = bisect(contractions, event.start, key=lambda contraction: contraction.peak_s)
    return contractions[max(0, index - NEARBY_CONTRACTIONS) : index + NEARBY_CONTRACTIONS]
