"""An active fetus, whose accelerations run into each other so that a method takes their tops for the baseline.

By its heart rate alone this is a tachycardia with shallow decelerations. Only marks of movement can tell the two apart.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import percentile_filter

from fhrcore.detection import EVENT_HEIGHT_BPM, detect_standard, outside_gaps
from fhrcore.events import Event, covered
from fhrcore.features.contractions import TEN_MINUTES_S, find_contractions
from fhrcore.features.limits import TACHYCARDIA_BPM
from fhrcore.features.period import LEAST_USABLE_TOCO
from fhrcore.features.spans import contains, in_rows, overlap_s, spans_of
from fhrcore.filters import boxcar
from fhrcore.methods import Morphology
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Signal

# The level that the rate returns to is this percentile of the 10 minutes around.
RETURN_PERCENTILE = 8
LEAST_RETURN_BPM, LEAST_TOP_BPM = 120, 150
LEAST_MOVING_SHARE = 0.7
JOINED_MINUTES = 5


def under_activity(
    found: Morphology, signal: Preprocessed, movements: Sequence[Event]
) -> tuple[Morphology, tuple[Event, ...]]:
    """The findings with the baseline lowered to where the rate returns, and the stretches in which it was.

    For 10 minutes or more, movement is marked in most minutes, and the rate keeps returning from over 150 bpm to a
    normal level 15 bpm lower. TOCO is recorded, and most of those returns come without a contraction.
    """
    if signal.toco is None:
        return found, ()
    returns = _return_level(signal)
    marked = np.nanmax(in_rows(covered(movements, len(signal)).astype(float), SAMPLES_PER_MINUTE), axis=1)
    moving = boxcar(marked, JOINED_MINUTES).repeat(SAMPLES_PER_MINUTE)[: len(signal)] >= LEAST_MOVING_SHARE
    high = (found.baseline > LEAST_TOP_BPM) & (returns >= LEAST_RETURN_BPM) & (returns < TACHYCARDIA_BPM)
    contractions, has_toco = find_contractions(signal.toco), np.isfinite(signal.toco)

    def is_active(span: Event) -> bool:
        dips = [each for each in found.decelerations if overlap_s(each, span)]
        paired = sum(any(overlap_s(each, contraction) for contraction in contractions) for each in dips)
        depth_bpm = float(np.median((found.baseline - returns)[span.samples]))
        unprovoked = has_toco[span.samples].mean() >= LEAST_USABLE_TOCO and paired < len(dips) / 2
        return span.duration_s >= TEN_MINUTES_S and depth_bpm >= EVENT_HEIGHT_BPM and bool(unprovoked)

    active = tuple(filter(is_active, spans_of(moving & high)))
    if not active:
        return found, ()
    share = boxcar(covered(active, len(signal)).astype(float), SAMPLES_PER_MINUTE // 2)
    baseline = found.baseline + share * (returns - found.baseline)
    rises, falls = detect_standard(signal, baseline)

    def merged(old: Sequence[Event], new: Sequence[Event], deviation: Signal) -> tuple[Event, ...]:
        inside = [each for each in new if any(contains(span, (each.start + each.end) / 2) for span in active)]
        outside = [each for each in old if not any(overlap_s(each, other) for other in (*active, *inside))]
        return tuple(sorted([*outside_gaps(inside, deviation, signal.missing), *outside]))

    height = signal.bridged - baseline
    events = merged(found.accelerations, rises, height), merged(found.decelerations, falls, -height)
    return replace(found, baseline=baseline, accelerations=events[0], decelerations=events[1]), active


def _return_level(signal: Preprocessed) -> Signal:
    seconds = np.flatnonzero(signal.measured[::SAMPLE_RATE_HZ])
    low = percentile_filter(signal.bridged[::SAMPLE_RATE_HZ][seconds], RETURN_PERCENTILE, TEN_MINUTES_S + 1)
    return boxcar(np.interp(np.arange(len(signal)), seconds * SAMPLE_RATE_HZ, low), 2 * SAMPLES_PER_MINUTE)
