"""Where the trace begins and ends, and the falls whose whole course is not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fhrcore.detection import EVENT_HEIGHT_BPM, EVENT_SAMPLES
from fhrcore.events import Event, covered
from fhrcore.features.contractions import Contraction
from fhrcore.features.limits import BRADYCARDIA_BPM, LOW_BPM
from fhrcore.features.shapes import LEAST_LOST_S, RECOVERED_BPM, Trace, with_feet
from fhrcore.features.spans import longest_s, spans_of
from fhrcore.recording import SAMPLE_RATE_HZ, Mask

LEAST_SEEN_S = 2
# A probe that is searching for the heart draws scraps of any rate, each shorter than this.
SCRAP_S = 10
HIDING_LOSS_S = 30
# At an end of the recording, a dip that is none of under 110 bpm, this deep or this long is taken for variability.
END_DEPTH_BPM, END_LENGTH_S = 30, 60


@dataclass(frozen=True)
class OpenFall(Event):
    """A fall of over 15 bpm, for as long as it can have lasted: from and to where the rate is seen at its level.

    `at_most_s` adds its feet, as the length of a deceleration does.
    """

    at_most_s: float
    first_seen_s: float
    lowest_bpm: float
    lost_s: float
    longest_gap_s: float
    begins_recording: bool
    ends_recording: bool


def lost_contractions(contractions: Sequence[Contraction], measured: Mask) -> frozenset[Contraction]:
    """Those of which a gap long enough to hold a deceleration takes up much. Many brief gaps hide none."""
    return frozenset(each for each in contractions if longest_s(~measured[each.samples]) >= HIDING_LOSS_S)


def drawn_span(measured: Mask, toco_live: Mask) -> Event:
    """From the first trace of either kind to the last. Beyond is blank paper, which is not lost signal."""
    drawn = np.flatnonzero(measured | toco_live)
    return Event(float(drawn[0]) / SAMPLE_RATE_HZ, float(drawn[-1] + 1) / SAMPLE_RATE_HZ)


def open_falls(trace: Trace, missing: Mask, drawn: Event) -> tuple[OpenFall, ...]:
    """The falls in which 15 s or more of signal is lost, and those in which the heart rate begins or ends.

    Scraps of signal that add up to less than a deceleration, and stay at 100 bpm or more, do not make a gap a fall.
    """
    low = trace.measured & (trace.course < -EVENT_HEIGHT_BPM)
    first, last = np.flatnonzero(trace.measured)[[0, -1]]
    unrecovered = np.zeros_like(missing)
    unrecovered[drawn.samples] = (missing | (trace.course < -RECOVERED_BPM))[drawn.samples]
    scraps = covered((piece for piece in spans_of(trace.measured) if piece.duration_s < SCRAP_S), len(missing))
    falls = []
    for span in spans_of(unrecovered):
        samples, seen = span.samples, low[span.samples]
        if seen.sum() < LEAST_SEEN_S * SAMPLE_RATE_HZ:
            continue
        depth_bpm = -trace.course[samples][seen].min()
        lowest_bpm = float((trace.level[samples] + trace.course[samples])[seen].min())
        if scraps[samples][seen].all() and seen.sum() < EVENT_SAMPLES and lowest_bpm >= LOW_BPM:
            continue
        first_seen_s = span.start + int(seen.argmax()) / SAMPLE_RATE_HZ
        if missing[Event(span.start, first_seen_s).samples].any() and lowest_bpm >= LOW_BPM:
            # A probe that is put back often reads a little low at first, so the gap is no part of such a dip.
            span = Event(first_seen_s, span.end)
            samples = span.samples
        plain = (
            lowest_bpm < BRADYCARDIA_BPM or depth_bpm >= END_DEPTH_BPM or seen.sum() >= END_LENGTH_S * SAMPLE_RATE_HZ
        )
        begins, ends = (bool(plain and samples.start <= end < samples.stop) for end in (first, last))
        lost_s = float((~trace.measured[samples]).sum()) / SAMPLE_RATE_HZ
        if begins or ends or lost_s >= LEAST_LOST_S:
            gap_s, whole = longest_s(~trace.measured[samples]), with_feet(span, trace.course)
            at_most_s = (whole.stop - whole.start) / SAMPLE_RATE_HZ
            falls.append(
                OpenFall(span.start, span.end, at_most_s, first_seen_s, lowest_bpm, lost_s, gap_s, begins, ends)
            )
    return tuple(falls)
