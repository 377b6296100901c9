"""From a method's decelerations to those that the guidelines count, which its detector is not built to find."""

from collections.abc import Sequence
from itertools import pairwise

from fhrcore.detection import EVENT_DURATION_S, EVENT_HEIGHT_BPM
from fhrcore.events import Event, covered
from fhrcore.features.limits import LOW_BPM
from fhrcore.features.shapes import RECOVERED_BPM, Trace
from fhrcore.features.spans import MINUTE_S, longest_s, overlap_s, spans_of
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

SHALLOW_DEPTH_BPM, SHALLOW_S = 10, 30
LONG_FALL_S = 2 * MINUTE_S
# Between two troughs, the trace has also come back when it is within this share of their depth.
RECOVERED_SHARE = 0.2
# A detector's event stands for a long fall if it covers this much of it.
FOUND_SHARE = 0.9


def with_missed_falls(decelerations: Sequence[Event], trace: Trace, missing: Mask) -> tuple[Event, ...]:
    """Add the falls of over 15 bpm that last 2 minutes, go under 100 bpm or are cut by loss, where those were missed.

    They replace any pieces of them. One that is lost for 2 minutes and half its length is left in pieces.
    """
    found = covered(decelerations, len(missing))

    def is_missed(fall: Event) -> bool:
        samples = fall.samples
        course, seen = trace.course[samples], trace.measured[samples]
        below = course < -EVENT_HEIGHT_BPM
        below_s, lost_s = longest_s(below), (~seen).sum() / SAMPLE_RATE_HZ
        if below_s <= EVENT_DURATION_S or not (below & seen).any() or lost_s > max(LONG_FALL_S, fall.duration_s / 2):
            return False
        if below_s >= LONG_FALL_S or missing[samples].any():
            return not any(overlap_s(fall, each) >= FOUND_SHARE * fall.duration_s for each in decelerations)
        return bool((trace.level[samples] + course)[below & seen].min() < LOW_BPM and not found[samples].any())

    falls = [
        fall
        for fall in spans_of(trace.course < -RECOVERED_BPM)
        if fall.duration_s > EVENT_DURATION_S and is_missed(fall)
    ]
    others = [each for each in decelerations if not any(overlap_s(fall, each) for fall in falls)]
    return tuple(sorted(falls + others))


def parted_at_recoveries(decelerations: Sequence[Event], trace: Trace) -> tuple[Event, ...]:
    """Part each event of 2 minutes or more where the trace comes back, so that a run is not taken as one prolonged."""
    parts: list[Event] = []
    for event in decelerations:
        level = trace.level[event.samples]
        # A baseline that sags under a long fall would make a recovery of every small rise in it.
        depth = (level[0] - level).clip(min=0) - trace.course[event.samples]
        cuts_s = _recoveries_s(depth) if event.duration_s >= LONG_FALL_S else []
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
