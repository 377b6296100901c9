"""The whole way from picture files to a recording: pages, strips, calibration and traces, and the verdict."""

from dataclasses import replace
from datetime import datetime

from fhrcore.errors import InputError, UsageError
from fhrcore.files import AnyPaths, as_paths
from stripscan import verdict
from stripscan.assembly import assemble
from stripscan.calibration.given import check_paper
from stripscan.corrections import Corrections
from stripscan.imaging.cores import one_blas_thread
from stripscan.layout.frames import anchored
from stripscan.layout.pieces import accept_all
from stripscan.layout.sheets import find_strips
from stripscan.layout.strips import FoundStrip
from stripscan.pages import load_pages, within_memory
from stripscan.pages.memory import keep_freed_memory
from stripscan.parts import read_parts, recording_numbers, require_scales
from stripscan.scan import Scan


def digitize(
    paths: AnyPaths,
    *,
    speed_cm_min: float | None = None,
    bpm_range: tuple[float, float] | None = None,
    start_time: datetime | None = None,
    corrections: Corrections | None = None,
    part: int | None = None,
) -> Scan:
    """Read a scan, or the scans of one recording in order, as a 4 Hz signal.

    The speed, the heart rates at the bottom and top lines of the grid, and the time at its left edge are read from
    the paper unless given; `corrections` outrank all three. Where there is no trace the signal is NaN.
    Strips that seem to be separate recordings are joined and marked for review, unless `part` chooses one, from 1.
    Raises InputError for a file that cannot be read, or that has no grid, no legible scale or no trace.
    """
    files, corrections = as_paths(paths), corrections or Corrections()
    options = Corrections(corrections.speed_cm_min or speed_cm_min, corrections.bpm_range or bpm_range)
    check_paper(options.speed_cm_min, options.bpm_range)
    if not files:
        raise UsageError("no scan was given; name at least one file")
    try:
        with within_memory(files[0]), one_blas_thread():
            keep_freed_memory()
            unaided = len(files) == 1 and not (options.bpm_range or corrections.rate_lines)
            strips, warnings = find_strips(load_pages(files), corrections, require_scales if unaided else accept_all)
            count = None
            if part is not None:
                strips, count = _one_recording(strips, part, Corrections(speed_cm_min, bpm_range), corrections)
            laid, all_placed = anchored(corrections, strips)
            in_force = replace(laid, speed_cm_min=options.speed_cm_min, bpm_range=options.bpm_range)
            scan = assemble(*read_parts(strips, in_force), warnings, start_time)
    except InputError as error:
        raise type(error)(error.message, error.path or files[0]) from None
    judged = verdict.after_review(scan.warnings, corrections, all_placed)
    return replace(scan, warnings=judged, corrections=laid, recording_count=count or scan.recording_count)


def _one_recording(
    strips: list[FoundStrip], part: int, options: Corrections, corrections: Corrections
) -> tuple[list[FoundStrip], int]:
    """Its strips, and how many recordings there are. What was corrected in one of them does not number them anew."""
    try:
        _, seams = read_parts(strips, options)
    except InputError:
        _, seams = read_parts(strips, replace(corrections, erasures=(), guides=()))
    numbers = recording_numbers(seams)
    if part not in numbers:
        found = "one recording" if numbers[-1] == 1 else f"{numbers[-1]} recordings"
        raise UsageError(f"there is no part {part}, since the scan holds {found}; give --part from 1 to {numbers[-1]}")
    return [strip for strip, number in zip(strips, numbers, strict=True) if number == part], numbers[-1]
