"""The scan itself with what was read from it, on the same time axis as the row of CTG below it."""

import numpy as np
from matplotlib.axes import Axes

from fhrcore.events import Event
from fhrcore.features.spans import within
from stripscan.report import overlay
from stripscan.report import sheet as colour
from stripscan.report.ctg import label_left, samples_of
from stripscan.report.rows import Row
from stripscan.report.sheet import Sheet
from stripscan.scan import Scan, Strip

CAPTION_MM, TALLEST_MM, EDGE_MM = 5, 128, 3
READ_FHR, READ_OTHER, READ_TOCO, FITTED_GRID, DOUBT = (
    np.array([overlay.FHR, overlay.SECOND, overlay.TOCO, overlay.GRID, overlay.DOUBT]) / 255
)
CAPTION = "The scan, with the fitted grid dotted in blue, the traces as read in colour, and doubtful stretches in amber"


def height_mm(scan: Scan, row: Row) -> float:
    """The heart rate is at the row's own scale, unless the paper would then be too tall for a page."""
    top, bottom = _bpm_limits(scan, row)
    return CAPTION_MM + min(TALLEST_MM, 10 * (top - bottom) / row.bpm_per_cm) + 1


def draw_row(sheet: Sheet, top_mm: float, scan: Scan, row: Row) -> None:
    sheet.text(colour.MARGIN_MM, top_mm + 1, CAPTION, 7, color=colour.FAINT)
    axes = sheet.panel(top_mm + CAPTION_MM, row.width_mm, height_mm(scan, row) - CAPTION_MM - 1, row.limits_s)
    for strip in scan.strips:
        for part in within([Event(strip.time.low, strip.time.high)], row.span):
            _draw_strip(axes, scan, strip, part)
    axes.set(xlim=row.limits_s, ylim=_bpm_limits(scan, row)[::-1])
    low, high = scan.calibration.bpm_range
    for level in range(int(np.ceil(low / row.bpm_per_cm)) * row.bpm_per_cm, int(high) + 1, row.bpm_per_cm):
        label_left(axes, f"{level} –", level)
    doubts = [Event(*span) for warning in scan.warnings if warning.needs_review for span in warning.spans_s]
    for doubt in within(doubts, row.span):
        axes.axvspan(doubt.start, doubt.end, color=DOUBT, alpha=0.22, lw=0)


def _bpm_limits(scan: Scan, row: Row) -> tuple[float, float]:
    """The whole height is measured in bpm, TOCO included, so that strips of any resolution line up."""
    edge = EDGE_MM * row.bpm_per_cm / 10
    bottoms = [float(strip.bpm.value_at((strip.toco or strip.bpm).low_px)) for strip in scan.strips]
    return max(strip.bpm.high for strip in scan.strips) + edge, min(bottoms) - edge


def _draw_strip(axes: Axes, scan: Scan, strip: Strip, part: Event) -> None:
    height, width = strip.picture.shape[:2]
    left, right = np.clip(np.round(strip.time.px_of([part.start, part.end])).astype(int) + np.array([0, 1]), 0, width)
    if right <= left:
        return
    start_s, end_s = strip.time.value_at([left - 0.5, right - 0.5])
    bottom, top = strip.bpm.value_at([height - 0.5, -0.5])
    axes.imshow(
        strip.picture[:, left:right], extent=(start_s, end_s, bottom, top), aspect="auto", alpha=overlay.PAPER_STRENGTH
    )
    columns = strip.grid_columns_px[(strip.grid_columns_px >= left) & (strip.grid_columns_px < right)]
    times_s, levels = np.meshgrid(strip.time.value_at(columns), strip.bpm.value_at(strip.grid_rows_px))
    axes.plot(times_s.ravel(), levels.ravel(), ".", color=FITTED_GRID, markersize=1.2, markeredgewidth=0)
    recording = scan.recording
    for rate, shade in ((recording.fhr1, READ_FHR), (recording.fhr2, READ_OTHER), (recording.mhr, READ_OTHER)):
        if rate is not None:
            axes.plot(*samples_of(part, rate), color=shade, lw=0.5)
    if recording.toco is not None and strip.toco is not None:
        times_s, toco = samples_of(part, recording.toco)
        axes.plot(times_s, strip.bpm.value_at(strip.toco.px_of(toco)), color=READ_TOCO, lw=0.5)
