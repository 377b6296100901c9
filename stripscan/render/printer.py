"""What the monitor prints: the traces, then the cues to the time and the marks that are not trace."""

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from stripscan.render.cues import print_cues
from stripscan.render.feed import paper_mm, stands_still
from stripscan.render.marks import print_marks
from stripscan.render.sheet import Sheet
from stripscan.render.style import Monitor, diluted

TWIN_MARK_EVERY_MM = 50
TOCO_LIFT = 1000
"""The TOCO pen never lifts."""


def trace_points(sheet: Sheet, monitor: Monitor, recording: Recording) -> dict[str, Signal]:
    """The pen's (x, y) path in mm for `fhr`, `second` and `toco`, where present. y is NaN where it is lifted."""
    time_s = np.arange(len(recording)) / SAMPLE_RATE_HZ
    x, still = sheet.left_mm + paper_mm(monitor, time_s), stands_still(monitor, time_s)
    low, high = sheet.paper.bpm_range

    def path(values: Signal, y: Signal, lift: float) -> Signal:
        y = np.where(still, np.nan, y)
        jumps = np.flatnonzero(np.abs(np.diff(values)) > lift) + 1
        return np.insert(np.c_[x, y], jumps, np.c_[x[jumps], np.full(len(jumps), np.nan)], axis=0)

    twin = None if recording.fhr2 is None else recording.fhr2 + monitor.twin_offset_bpm
    rates = {"fhr": recording.fhr1, "second": recording.mhr if recording.mhr is not None else twin}
    paths = {
        name: path(bpm, sheet.fhr_y(np.where((bpm >= low) & (bpm <= high), bpm, np.nan)), monitor.lift_bpm)
        for name, bpm in rates.items()
        if bpm is not None
    }
    if recording.toco is not None and sheet.paper.toco_mm:
        paths["toco"] = path(recording.toco, sheet.toco_y(np.clip(recording.toco, 0, 100)), TOCO_LIFT)
    return paths


def print_recording(sheet: Sheet, monitor: Monitor, recording: Recording, rng: np.random.Generator) -> None:
    for name, points in trace_points(sheet, monitor, recording).items():
        if name == "second":
            strength = monitor.second_strength
            sheet.stroke(
                points, monitor.pen_mm * (1 + strength) / 2, diluted(monitor.second_ink or monitor.ink, strength)
            )
            if monitor.twin_offset_bpm:
                _mark_offset(sheet, monitor, points)
        else:
            ink = monitor.toco_ink if name == "toco" and monitor.toco_ink else monitor.ink
            sheet.stroke(points, monitor.pen_mm, ink, monitor.steep_strength)
    print_cues(sheet, monitor, recording.duration_s)
    print_marks(sheet, monitor, rng)


def _mark_offset(sheet: Sheet, monitor: Monitor, twin_mm: Signal) -> None:
    """Above the twin's trace, how much too high it is drawn."""
    for x in np.arange(sheet.left_mm + 10, sheet.right_mm - 5, TWIN_MARK_EVERY_MM):
        near = twin_mm[np.abs(twin_mm[:, 0] - x) < 4, 1]
        y = max(np.nanmin(near, initial=sheet.fhr_bottom_mm) - 4, sheet.paper.margin_mm + 2)
        text = f"{monitor.twin_offset_bpm:+d}"
        sheet.caption_boxes.append(sheet.write(text, (x, y), monitor.font, monitor.caption_mm, monitor.ink))
