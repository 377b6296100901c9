"""The parts end to end, as one scan with its warnings."""

from datetime import datetime

import numpy as np

from fhrcore.methods.row_histogram import weighted_baseline
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal, check_length
from stripscan import verdict
from stripscan.calibration import clock
from stripscan.parts import Part, Seam, recording_numbers
from stripscan.recordings import paper_key
from stripscan.refusals import NoTrace
from stripscan.scan import SURE_CONFIDENCE, Calibration, Scan, ScanWarning, Strip
from stripscan.tracing import doubts
from stripscan.tracing.join import join
from stripscan.tracing.resample import Samples

MIN_TRACE_S, MIN_TRACE_SHARE = 20, 0.02
SEAM_S = 15
HIGH_CONFIDENCE = 0.7
"""From here a sample's quality byte is 2 rather than 1."""


def assemble(parts: list[Part], seams: list[Seam], warnings: list[ScanWarning], start_time: datetime | None) -> Scan:
    starts, seam_warnings = _starts(parts, seams)
    check_length(starts[-1] + len(parts[-1].samples))
    samples = join([part.samples for part in parts], starts)
    if np.count_nonzero(samples.confidence > SURE_CONFIDENCE) < max(
        MIN_TRACE_S * SAMPLE_RATE_HZ, MIN_TRACE_SHARE * len(parts[0].samples)
    ):
        raise NoTrace("a grid was found, but no heart rate trace on it; if the trace is faint, scan it in colour")

    strips = [_placed(part, start / SAMPLE_RATE_HZ) for part, start in zip(parts, starts, strict=True)]
    placed = list(zip(parts, strips, strict=True))
    px_per_mm = min(part.timing.px_per_mm * part.traced.strip.detail_px for part in parts)
    told_by_ink = all(part.traced.traces.told_by_ink for part in parts if part.traced.traces.second)
    warnings = [*warnings, *seam_warnings, *(warning for pair in placed for warning in _warnings_of(*pair))]
    warnings += doubts.recording_warnings(_while_running(samples, strips), px_per_mm, told_by_ink)

    heights = parts[0].traced.heights
    timing = min((part.timing for part in parts), key=lambda one: (one.source != "assumed", one.sure))
    if start_time is None and timing.source != "assumed":
        start_time = clock.start_time([(strip.time, part.timing) for part, strip in placed])
    trace_bpm = [part.traced.heights.bpm.value_at(part.traced.traces.fhr.runs.pixel_rows()) for part in parts]
    movements = (strip.time.value_at(mark).round(1) for part, strip in placed for mark in part.traced.traces.movements)
    return Scan(
        _recording(samples, start_time),
        Calibration((heights.bpm.low, heights.bpm.high), heights.source, timing.speed_cm_min, timing.source),
        verdict.merged(warnings),
        samples.confidence,
        tuple(strips),
        weighted_baseline(np.concatenate(trace_bpm)),
        px_per_mm,
        (timing.speed_cm_min, *timing.rivals_cm_min),
        paper_key(parts[0].traced),
        recording_numbers(seams)[-1],
        tuple((float(start), float(end)) for start, end in movements),
    )


def _starts(parts: list[Part], seams: list[Seam]) -> tuple[list[int], list[ScanWarning]]:
    """The sample at which each strip begins: early if it overlaps the last, late if paper or time lies between them."""
    starts, warnings = [0], []
    for earlier, seam in zip(parts, seams, strict=False):
        end = starts[-1] + len(earlier.samples)
        between_s = 0 if seam.differs else max(seam.jump_s, 0)
        starts.append(
            end - seam.shared if seam.shared else end + round(((seam.paper_s or 0) + between_s) * SAMPLE_RATE_HZ)
        )
        warnings += _seam_warnings(seam, end / SAMPLE_RATE_HZ, starts[-1] / SAMPLE_RATE_HZ)
    return starts, warnings


def _seam_warnings(seam: Seam, end_s: float, start_s: float) -> list[ScanWarning]:
    if seam.shared:
        message = "Two scans overlap, and were merged, at {minutes}."
        return [ScanWarning("overlap_merged", message, False, ((start_s, end_s),))]
    messages = {}
    if seam.differs:
        messages["several_recordings"] = (
            f"The strips that meet at {{minutes}} differ in their {seam.differs}, so they may be separate recordings. "
            "They were joined as one. To read one by itself, pass --part with its number."
        )
    if seam.paper_s is not None:
        messages["grid_broken"] = (
            "The grid is hidden, cut or out of line at {minutes}. What lies between the pieces was counted as "
            "time without signal; if they are separate strips, scan each by itself."
        )
    if seam.jump_s:
        jump = f"jumps {'forward' if seam.jump_s > 0 else 'back'} by {abs(seam.jump_s) / 60:.0f} min at {{minutes}}"
        done = "the strips were joined as given" if seam.differs else "that was counted as time without signal"
        messages["clock_jump"] = (
            f"The printed clock {jump}. A page may be missing or out of order, or the recorder was stopped; {done}."
        )
    spans = ((max(end_s - SEAM_S, 0), start_s + SEAM_S),)
    return [ScanWarning(code, message, spans_s=spans) for code, message in messages.items()]


def _warnings_of(part: Part, strip: Strip) -> list[ScanWarning]:
    traced, found = part.traced, part.traced.strip
    of_time = [warning.later_by(strip.time.low) for warning in part.timing.warnings]
    of_trace = doubts.strip_warnings(found.flat, found.ink, traced.traces, strip.time, strip.toco, found.toco_missed)
    return [*traced.heights.warnings, *of_time, *of_trace]


def _while_running(samples: Samples, strips: list[Strip]) -> Samples:
    """Without the times for which there is no paper, so that they do not pass for a faded trace."""
    running = np.zeros(len(samples), bool)
    for strip in strips:
        for (start_s, end_s), ran in (
            ((strip.time.low, strip.time.high), True),
            *((s, False) for s in strip.time.stops_s),
        ):
            running[round(start_s * SAMPLE_RATE_HZ) : round(end_s * SAMPLE_RATE_HZ)] = ran
    return Samples(*(channel[running] for channel in vars(samples).values()))


def _placed(part: Part, start_s: float) -> Strip:
    found, heights = part.traced.strip, part.traced.heights
    flat = found.flat
    rows = np.r_[flat.fhr_rows.positions, flat.toco_rows.positions if flat.toco_rows else []]
    time = part.timing.axis.later_by(start_s)
    return Strip(flat.picture, found.page, time, heights.bpm, heights.toco, rows, flat.columns.positions)


def _recording(samples: Samples, start_time: datetime | None) -> Recording:
    def present(channel: Signal) -> Signal | None:
        return None if np.isnan(channel).all() else channel

    quality = np.where(np.isnan(samples.fhr), 0, np.where(samples.confidence >= HIGH_CONFIDENCE, 2, 1))
    second = present(samples.second)
    return Recording(
        fhr1=samples.fhr,
        toco=present(samples.toco),
        fhr2=second,
        quality=quality.astype(np.uint8),
        start_time=start_time,
        separate_hearts=second is not None,
    )
