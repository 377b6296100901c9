"""From the strips that were found to the signal of each, and what lies between one and the next."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ
from stripscan.calibration.clock import CLOCK_TOLERANCE_S, passed_between_s
from stripscan.calibration.evidence import MISREAD
from stripscan.calibration.heights import Heights, calibrate_heights
from stripscan.calibration.timing import Timing, fit_time, time_from_span
from stripscan.corrections import Corrections
from stripscan.layout.frames import Hints, hints_for
from stripscan.layout.strips import FoundStrip
from stripscan.printed.marks import Length
from stripscan.recordings import Traced, other_paper, same_colour, what_differs
from stripscan.tracing import doubts
from stripscan.tracing.amend import amend
from stripscan.tracing.join import overlap
from stripscan.tracing.resample import Samples, resample
from stripscan.tracing.traces import find_traces

LENDERS = 3


@dataclass(frozen=True, eq=False)
class Part:
    """One strip, read. Its time axis starts at 0 until its place in the recording is known."""

    traced: Traced
    timing: Timing
    samples: Samples


@dataclass(frozen=True)
class Seam:
    """Between two parts: the samples that both show, the seconds of paper that lie between them in one row, and
    the seconds that the printed clock adds to those. `differs` names what makes the later seem another recording.
    """

    shared: int
    paper_s: float | None
    jump_s: float
    differs: str | None


def read_parts(strips: list[FoundStrip], corrections: Corrections) -> tuple[list[Part], list[Seam]]:
    """`corrections` are anchored on these strips, and hold the speed and the scale if either was given."""
    hints = hints_for(strips, corrections)
    traced = [_trace(strips, index, hints, corrections) for index in range(len(strips))]
    own = [_timed(one, hint, corrections, []) for one, hint in zip(traced, hints, strict=True)]

    def lent_within(groups: list[int]) -> tuple[list[Part], list[Seam]]:
        parts = [_with_loans(own, index, groups, hints[index], corrections) for index in range(len(own))]
        return parts, [_seam(*pair) for pair in itertools.pairwise(parts)]

    # A strip's clock can be checked only with a speed, so one is lent on trial, and taken back across any break.
    papers = _numbered([other_paper(*pair) for pair in itertools.pairwise(traced)])
    parts, seams = lent_within(papers)
    unbroken = _numbered([bool(seam.differs or seam.jump_s) for seam in seams])
    return (parts if unbroken == papers else lent_within(unbroken)[0]), seams


def recording_numbers(seams: list[Seam]) -> list[int]:
    """For each part, from 1."""
    return _numbered([seam.differs is not None for seam in seams])


def _numbered(breaks: list[bool]) -> list[int]:
    return list(itertools.accumulate(breaks, initial=1))


def _nearest_first(count: int, index: int) -> list[int]:
    return sorted(range(count), key=lambda other: abs(other - index))[1:]


def require_scales(strips: list[FoundStrip]) -> None:
    """Refuse strips whose scale cannot be known without a person's help."""
    for index in range(len(strips)):
        _heights(strips, index, [Hints()] * len(strips), Corrections())


def _trace(strips: list[FoundStrip], index: int, hints: list[Hints], corrections: Corrections) -> Traced:
    strip, heights = strips[index], _heights(strips, index, hints, corrections)
    traces = find_traces(strip.flat, strip.ink, heights.bpm, heights.toco, strip.twin_offset_bpm)
    return Traced(strip, heights, amend(traces, strip, index, corrections))


def _heights(strips: list[FoundStrip], index: int, hints: list[Hints], corrections: Corrections) -> Heights:
    strip, lines = strips[index], hints[index].lines
    alike = [other for other in _nearest_first(len(strips), index) if same_colour(strip, strips[other])]
    if not (lines or corrections.bpm_range or (strip.bpm and strip.bpm.sure and not strip.bpm.doubled)):
        ruled_alike = (other for other in alike if len(strips[other].flat.fhr_rows) == len(strip.flat.fhr_rows))
        lines = next(filter(None, (hints[other].lines for other in ruled_alike)), ())
    return calibrate_heights(strip, [strips[other] for other in alike], corrections.bpm_range, lines)


def _timed(traced: Traced, hints: Hints, corrections: Corrections, lent: list[Length]) -> Part:
    strip, heights, traces = traced.strip, traced.heights, traced.traces
    if hints.span:
        timing = time_from_span(strip, heights.bpm, hints.span, corrections.speed_cm_min)
    else:
        # A person who accepted a scan saw it at the paper's usual speed, not at the one that its trace suggests.
        toco_rows = traces.toco.rows if traces.toco and not corrections.accepted else None
        timing = fit_time(strip, heights.bpm, corrections.speed_cm_min, lent, toco_rows)
    confidence = doubts.column_confidence(strip.flat, traces.fhr)
    samples = resample(traces, confidence, timing.axis, heights.bpm, heights.toco)
    for start_s, end_s in timing.axis.stops_s:
        stood_still = np.s_[round(start_s * SAMPLE_RATE_HZ) : round(end_s * SAMPLE_RATE_HZ)]
        samples.fhr[stood_still] = samples.second[stood_still] = samples.toco[stood_still] = np.nan
        samples.confidence[stood_still] = 0
    return Part(traced, timing, samples)


def _with_loans(parts: list[Part], index: int, groups: list[int], hints: Hints, corrections: Corrections) -> Part:
    """The part timed again with the pace of its neighbours, if its own print left a doubt."""
    part = parts[index]
    others = [other for other in _nearest_first(len(parts), index) if groups[other] == groups[index]]
    lenders = [other for other in others if parts[other].timing.source != "assumed"][:LENDERS]
    if part.timing.sure or not lenders:
        return part
    loans = [_loan(parts[other], part, from_its_end=other < index) for other in lenders]
    again = _timed(part.traced, hints, corrections, loans)
    if again.timing.source != "marks" or part.timing.source == "marks":
        return again
    return replace(again, timing=replace(again.timing, source=parts[lenders[0]].timing.source))


def _loan(lender: Part, borrower: Part, from_its_end: bool) -> Length:
    axis = lender.timing.axis
    at_px = axis.high_px if from_its_end else axis.low_px - 1
    seconds = float(np.diff(axis.value_at([at_px, at_px + 1]))[0])
    chance = min(MISREAD * np.exp(min(lender.timing.margin, 10)), 1)
    return Length(borrower.traced.px_per_bpm / lender.traced.px_per_bpm, seconds, float(chance))


def _seam(earlier: Part, later: Part) -> Seam:
    shared, gap_px = overlap(earlier.samples, later.samples), later.traced.strip.gap_px
    axis = later.timing.axis
    paper_s = None if gap_px is None else float(axis.low - axis.value_at(axis.low_px - gap_px))
    passed_s = passed_between_s(earlier.timing, later.timing)
    jump_s = 0 if shared or passed_s is None else passed_s - (paper_s or 0)
    differs = what_differs(earlier.traced, later.traced, None if passed_s is None else jump_s, shared > 0)
    return Seam(shared, paper_s, jump_s if abs(jump_s) > CLOCK_TOLERANCE_S else 0, differs)
