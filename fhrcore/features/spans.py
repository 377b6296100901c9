"""Small operations on stretches of time that the features share."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.ndimage import median_filter

from fhrcore.events import Event, runs
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Signal

MINUTE_S = 60
# An episode carries on through this much that could not be measured, if it is there on both sides.
LONGEST_BRIDGED_S = 5 * MINUTE_S
# A minute is in an episode when most of the five around it are, so one odd minute neither starts nor ends one.
VOTING_MINUTES = 5


def overlap_s(first: Event, second: Event) -> float:
    return max(0.0, min(first.end, second.end) - max(first.start, second.start))


def contains(span: Event, time_s: float) -> bool:
    return span.start <= time_s < span.end


def within(spans: Iterable[Event], window: Event) -> tuple[Event, ...]:
    """The parts of the spans that lie in the window."""
    return tuple(
        Event(max(span.start, window.start), min(span.end, window.end)) for span in spans if overlap_s(span, window)
    )


def divide(window: Event, length_s: float) -> tuple[Event, ...]:
    """Consecutive parts of `length_s`. A remainder of under half that length joins the last."""
    count = max(1, int(window.duration_s / length_s + 0.5))
    starts = [window.start + index * length_s for index in range(count)]
    return tuple(map(Event, starts, [*starts[1:], window.end]))


def spans_of(mask: Mask, step_s: float = 1 / SAMPLE_RATE_HZ) -> tuple[Event, ...]:
    """The runs of True in a series that has a value every `step_s`."""
    starts, stops = runs(mask)
    return tuple(map(Event, (starts * float(step_s)).tolist(), (stops * float(step_s)).tolist()))


def longest_s(mask: Mask) -> float:
    """The longest run of True at 4 Hz."""
    starts, stops = runs(mask)
    return int((stops - starts).max(initial=0)) / SAMPLE_RATE_HZ


def episodes(holds: Mask, known: Mask, step_s: float = 1 / SAMPLE_RATE_HZ) -> tuple[Event, ...]:
    """The stretches in which something holds, joined across short stretches in which it is not known."""
    holds = holds & known
    if not holds.any():
        return ()
    for start, stop in zip(*runs(~known), strict=True):
        if start > 0 and stop < len(holds) and (stop - start) * step_s <= LONGEST_BRIDGED_S:
            holds[start:stop] = holds[start - 1] and holds[stop]
    return spans_of(holds, step_s)


def minute_episodes(holds: Mask, known: Mask, duration_s: float) -> tuple[Event, ...]:
    """Episodes from a verdict on each minute."""
    if not holds[known].any():
        return ()
    voted = np.zeros_like(holds)
    voted[known] = median_filter(holds[known].astype(np.uint8), VOTING_MINUTES, mode="mirror")
    return within(episodes(voted, known, MINUTE_S), Event(0.0, duration_s))


def joined(spans: Sequence[Event]) -> tuple[Event, ...]:
    """The union of spans, in order."""
    union: list[Event] = []
    for span in sorted(spans):
        if union and span.start <= union[-1].end:
            union[-1] = Event(union[-1].start, max(union[-1].end, span.end))
        else:
            union.append(span)
    return tuple(union)


def in_rows(values: Signal, width: int) -> Signal:
    """Consecutive groups of `width` as rows, the last filled up with NaN."""
    return np.pad(values, (0, -len(values) % width), constant_values=np.nan).reshape(-1, width)


def minutes_in(per_minute: Signal, span: Event) -> Signal:
    """The known values of the minutes that lie mostly in the span."""
    chosen = per_minute[int(span.start / MINUTE_S + 0.5) : int(span.end / MINUTE_S + 0.5)]
    return chosen[np.isfinite(chosen)]
