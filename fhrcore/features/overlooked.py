"""From a method's decelerations to those that the guidelines count, which its detector is not built to find."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import grey_closing

from fhrcore.detection import EVENT_DURATION_S, EVENT_HEIGHT_BPM
from fhrcore.events import Event, covered
from fhrcore.features.limits import BRADYCARDIA_BPM
from fhrcore.features.spans import MINUTE_S, overlap_s, spans_of
from fhrcore.recording import SAMPLE_RATE_HZ, SAMPLES_PER_MINUTE, Mask, Signal

SHALLOW_DEPTH_BPM, SHALLOW_S = 10, 30
BASELINE_CHANGE_MINUTES = 10
DEEP_SAG_BPM = 30
LONG_FALL_S = 2 * MINUTE_S
# The trace has come back when it is this near to the baseline, or within this share of the depth.
RECOVERED_BPM, RECOVERED_SHARE = 5, 0.2
# A detector's event stands for a long fall if it covers this much of it.
FOUND_SHARE = 0.9


def held_baseline(baseline: Signal) -> Signal:
    """The baseline, held level across its own dips of under 10 minutes: by over 30 bpm, or over 15 to below 110.

    By the guidelines those are decelerations, but a method may follow them down. At the end of a recording nobody
    knows how long a dip went on, so one that has not yet lasted 10 minutes is a deceleration too.
    """
    size = BASELINE_CHANGE_MINUTES * SAMPLES_PER_MINUTE + 1
    before_end = np.full(size, baseline[-size:].max())
    level = grey_closing(np.concatenate([baseline, before_end]), size, mode="nearest")[: len(baseline)]
    sag = level - baseline
    sunk = sag > np.where(baseline < BRADYCARDIA_BPM, EVENT_HEIGHT_BPM, DEEP_SAG_BPM)
    dips = [dip for dip in spans_of(sag > 0) if sunk[dip.samples].any()]
    return np.where(covered(dips, len(baseline)), level, baseline)


def with_long_falls(decelerations: Sequence[Event], course: Signal, measured: Mask) -> tuple[Event, ...]:
    """Add falls of over 15 bpm for 2 minutes or more that were missed, or found only in pieces, which they replace."""
    falls = [
        fall
        for fall in spans_of(course < -RECOVERED_BPM)
        if _longest_s(course[fall.samples] < -EVENT_HEIGHT_BPM) >= LONG_FALL_S
        and measured[fall.samples].mean() >= 0.5
        and not any(overlap_s(fall, found) >= FOUND_SHARE * fall.duration_s for found in decelerations)
    ]
    others = [found for found in decelerations if not any(overlap_s(fall, found) for fall in falls)]
    return tuple(sorted(falls + others))


def parted_at_recoveries(decelerations: Sequence[Event], course: Signal) -> tuple[Event, ...]:
    """Part each event of 2 minutes or more where the trace comes back, so that a run is not taken as one prolonged."""
    parts: list[Event] = []
    for event in decelerations:
        cuts_s = _recoveries_s(-course[event.samples]) if event.duration_s >= LONG_FALL_S else []
        bounds = [event.start, *(event.start + cut_s for cut_s in cuts_s), event.end]
        parts += map(Event, bounds, bounds[1:])
    return tuple(parts)


def _recoveries_s(depth: Signal) -> list[float]:
    """The highest point between each two troughs that are decelerations in their own right."""
    troughs = [
        trough
        for trough in spans_of(depth > max(RECOVERED_BPM, RECOVERED_SHARE * depth.max()))
        if trough.duration_s > EVENT_DURATION_S and depth[trough.samples].max() > EVENT_HEIGHT_BPM
    ]
    between = (Event(earlier.end, later.start) for earlier, later in pairwise(troughs))
    return [rest.start + int(depth[rest.samples].argmin()) / SAMPLE_RATE_HZ for rest in between]


def shallow_dips(decelerations: Sequence[Event], course: Signal, measured: Mask) -> tuple[Event, ...]:
    """Dips of 10 bpm or more and over 30 s, apart from the decelerations. They count only on a flat trace."""
    taken = covered(decelerations, len(course))
    return tuple(
        dip
        for dip in spans_of(course < -1)
        if dip.duration_s > SHALLOW_S
        and course[dip.samples].min() <= -SHALLOW_DEPTH_BPM
        and measured[dip.samples].mean() >= 0.5
        and not taken[dip.samples].any()
    )


def _longest_s(mask: Mask) -> float:
    return max((span.duration_s for span in spans_of(mask)), default=0.0)
