"""The whole way from picture files to a recording: pages, strips, calibration, traces, samples, verdict."""

import itertools
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import cv2
import numpy as np

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPaths, as_paths
from fhrcore.methods.row_histogram import weighted_baseline
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from stripscan import verdict
from stripscan.calibration import clock
from stripscan.calibration.given import check_paper
from stripscan.calibration.heights import Heights, calibrate_heights
from stripscan.calibration.timing import Timing, calibrate_time
from stripscan.corrections import Corrections
from stripscan.layout.pieces import Pieces, find_pieces
from stripscan.layout.strips import FoundStrip, strip_within
from stripscan.pages import Page, load_pages
from stripscan.refusals import NoGrid, NoTrace
from stripscan.scan import SURE_CONFIDENCE, Calibration, Scan, ScanWarning, Strip, TimeAxis
from stripscan.tracing import doubts
from stripscan.tracing.amend import amend
from stripscan.tracing.join import join, overlap
from stripscan.tracing.resample import Samples, resample
from stripscan.tracing.traces import Traces, find_traces

MIN_TRACE_S, MIN_TRACE_SHARE = 20, 0.02
BLANK_INK_SHARE = 0.002
SEAM_S = 15
HIGH_CONFIDENCE = 0.7
"""From here a sample's quality byte is 2 rather than 1."""


@dataclass(frozen=True, eq=False)
class _Part:
    """One strip, read. Its time axis starts at 0 until its place in the recording is known."""

    found: FoundStrip
    heights: Heights
    timing: Timing
    time: TimeAxis
    traces: Traces
    samples: Samples


def digitize(
    paths: AnyPaths,
    *,
    speed_cm_min: float | None = None,
    bpm_range: tuple[float, float] | None = None,
    start_time: datetime | None = None,
    corrections: Corrections | None = None,
) -> Scan:
    """Read a scan, or the scans of one recording in order, as a 4 Hz signal.

    The speed, the heart rates at the bottom and top lines of the grid, and the time at its left edge are read from
    the paper unless given; `corrections` outrank all three. Where there is no trace the signal is NaN.
    Raises InputError for a file that cannot be read, or that has no grid, no legible scale or no trace.
    """
    files, corrections = as_paths(paths), corrections or Corrections()
    speed_cm_min, bpm_range = corrections.speed_cm_min or speed_cm_min, corrections.bpm_range or bpm_range
    check_paper(speed_cm_min, bpm_range)
    if not files:
        raise UsageError("no scan was given; name at least one file")
    try:
        found, warnings = _find_all(files, corrections)
        parts = [_read(found, index, speed_cm_min, bpm_range, corrections) for index in range(len(found))]
        scan = _assemble(parts, warnings, start_time)
    except InputError as error:
        raise type(error)(error.message, error.path or files[0]) from None
    if corrections.accepted:
        return replace(scan, warnings=tuple(replace(warning, needs_review=False) for warning in scan.warnings))
    return scan


def _find_all(files: list[Path], corrections: Corrections) -> tuple[list[FoundStrip], list[ScanWarning]]:
    found, warnings = [], []
    for page in load_pages(files):
        clicked = [strip_within(page, corners) for corners in corrections.corners if corners.page == page.number]
        pieces = Pieces(clicked) if clicked else find_pieces(page)
        found += pieces.strips
        where = f"page {page.number + 1} ({page.path.name})"
        if not pieces.strips and not _is_blank(page):
            warnings.append(ScanWarning("page_skipped", f"No CTG grid was found on {where}, so it was left out."))
        if pieces.left_out:
            message = (
                f"Some of the strip on {where} could not be placed, and may be left out. "
                "Compare the overlay with the scan, and scan any missing piece by itself."
            )
            warnings.append(ScanWarning("piece_left_out", message))
    if not found:
        raise NoGrid(
            "no CTG grid was found; scan the strip flat and in focus with its grid showing, "
            "or click its corners in `stripscan view`"
        )
    return found, warnings


def _is_blank(page: Page) -> bool:
    grey = cv2.cvtColor(page.pixels[::2, ::2], cv2.COLOR_RGB2GRAY)
    height, width = grey.shape
    middle = grey[height // 12 : height - height // 12, width // 12 : width - width // 12]
    return bool(np.mean(middle < 0.8 * np.median(middle)) < BLANK_INK_SHARE)


def _read(
    found: list[FoundStrip],
    index: int,
    speed_cm_min: float | None,
    bpm_range: tuple[float, float] | None,
    corrections: Corrections,
) -> _Part:
    strip, flat = found[index], found[index].flat
    others = [found[other] for other in sorted(range(len(found)), key=lambda other: abs(other - index))[1:]]
    heights = calibrate_heights(strip, others, bpm_range)
    strip = strip.checked_against(calibrate_time(strip, heights.bpm, others, speed_cm_min).s_per_px)
    timing = calibrate_time(strip, heights.bpm, others, speed_cm_min)
    time = TimeAxis(flat.left, flat.right, 0, (flat.right - flat.left) * timing.s_per_px)
    traces = amend(find_traces(flat, strip.ink, heights.bpm, heights.toco), strip, index, corrections)
    samples = resample(traces, doubts.column_confidence(flat, traces.fhr), time, heights.bpm, heights.toco)
    return _Part(strip, heights, timing, time, traces, samples)


def _assemble(parts: list[_Part], warnings: list[ScanWarning], start_time: datetime | None) -> Scan:
    starts, seam_warnings = _starts(parts)
    warnings = [*warnings, *seam_warnings]
    samples = join([part.samples for part in parts], starts)
    if np.count_nonzero(samples.confidence > SURE_CONFIDENCE) < max(
        MIN_TRACE_S * SAMPLE_RATE_HZ, MIN_TRACE_SHARE * len(parts[0].samples)
    ):
        raise NoTrace("a grid was found, but no heart rate trace on it; if the trace is faint, scan it in colour")

    strips = [_placed(part, start / SAMPLE_RATE_HZ) for part, start in zip(parts, starts, strict=True)]
    stamped = [(strip.time, part.found.captions.stamps) for part, strip in zip(parts, strips, strict=True)]
    px_per_mm = min(part.timing.px_per_mm * part.found.flat.page_px for part in parts)
    for part, strip in zip(parts, strips, strict=True):
        warnings += [*part.heights.warnings, *part.timing.warnings]
        if part.timing.source != "assumed":
            warnings += clock.pace_warnings(strip.time, part.found.captions.stamps)
        warnings += doubts.strip_warnings(part.found.flat, part.found.ink, part.traces, strip.time)
    told_by_ink = all(part.traces.told_by_ink for part in parts if part.traces.second)
    warnings += clock.clock_warnings(stamped) + doubts.recording_warnings(samples, px_per_mm, told_by_ink)

    heights, timing = parts[0].heights, min((part.timing for part in parts), key=lambda one: one.source != "assumed")
    if timing.source == "assumed" and start_time is None:
        stamped = []
    trace_pixels_bpm = [part.heights.bpm.value_at(part.traces.fhr.runs.pixel_rows()) for part in parts]
    return Scan(
        _recording(samples, start_time or clock.start_time(stamped)),
        Calibration((heights.bpm.low, heights.bpm.high), heights.source, timing.speed_cm_min, timing.source),
        verdict.merged(warnings),
        samples.confidence,
        tuple(strips),
        weighted_baseline(np.concatenate(trace_pixels_bpm)),
        px_per_mm,
        tuple(dict.fromkeys((timing.speed_cm_min, *((1, 2, 3) if timing.source == "assumed" else ())))),
        f"{heights.bpm.low:g}-{heights.bpm.high:g}",
    )


def _starts(parts: list[_Part]) -> tuple[list[int], list[ScanWarning]]:
    """The sample at which each strip begins: early if it overlaps the last, late if paper lies between them."""
    starts, warnings = [0], []
    for earlier, later in itertools.pairwise(parts):
        end = starts[-1] + len(earlier.samples)
        shared, gap_px = overlap(earlier.samples, later.samples), later.found.gap_px
        starts.append(end - shared if shared else end + round((gap_px or 0) * later.time.per_px * SAMPLE_RATE_HZ))
        end_s, start_s = end / SAMPLE_RATE_HZ, starts[-1] / SAMPLE_RATE_HZ
        if shared:
            message = "Two scans overlap, and were merged, at {minutes}."
            warnings.append(ScanWarning("overlap_merged", message, False, ((start_s, end_s),)))
        elif gap_px is not None:
            message = (
                "The grid is hidden, cut or out of line at {minutes}. What lies between the pieces was counted as "
                "time without signal; if they are separate strips, scan each by itself."
            )
            warnings.append(ScanWarning("grid_broken", message, spans_s=((max(end_s - SEAM_S, 0), start_s + SEAM_S),)))
    return starts, warnings


def _placed(part: _Part, start_s: float) -> Strip:
    flat = part.found.flat
    rows = np.r_[flat.fhr_rows.positions, flat.toco_rows.positions if flat.toco_rows else []]
    time = part.time.later_by(start_s)
    return Strip(flat.picture, part.found.page, time, part.heights.bpm, part.heights.toco, rows, flat.columns.positions)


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
