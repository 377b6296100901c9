"""What the monitor prints: the traces, its captions, and the marks that are not trace."""

from datetime import timedelta

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from fhrcore.simulate import smooth_noise
from stripscan.render.sheet import Sheet
from stripscan.render.style import Monitor, diluted

MODE_LABELS = ("US1", "-US1", "FECG", "TOCO ext", "DOP", "+516", "FMP 12%", "UC ADJ", "CAL", "MHR")
TOCO_LIFT = 1000
"""The TOCO pen never lifts."""


def trace_points(sheet: Sheet, monitor: Monitor, recording: Recording) -> dict[str, Signal]:
    """The pen's (x, y) path in mm for `fhr`, `second` and `toco`, where present. y is NaN where it is lifted."""
    x = sheet.left_mm + np.arange(len(recording)) / SAMPLE_RATE_HZ / 60 * monitor.speed_cm_min * 10
    low, high = sheet.paper.bpm_range

    def path(values: Signal, y: Signal, lift: float) -> Signal:
        jumps = np.flatnonzero(np.abs(np.diff(values)) > lift) + 1
        return np.insert(np.c_[x, y], jumps, np.c_[x[jumps], np.full(len(jumps), np.nan)], axis=0)

    rates = {"fhr": recording.fhr1, "second": recording.mhr if recording.mhr is not None else recording.fhr2}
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
            sheet.stroke(points, monitor.pen_mm * (1 + strength) / 2, diluted(monitor.ink, strength))
        else:
            ink = monitor.toco_ink if name == "toco" and monitor.toco_ink else monitor.ink
            sheet.stroke(points, monitor.pen_mm, ink, monitor.steep_strength)
    _print_captions(sheet, monitor)
    _print_marks(sheet, monitor, rng)
    if monitor.movement_bars and sheet.paper.toco_mm:
        _print_movement_bars(sheet, monitor, rng)
    if monitor.movement_trace and sheet.paper.toco_mm:
        _print_movement_trace(sheet, monitor, rng)


def _print_captions(sheet: Sheet, monitor: Monitor) -> None:
    if not monitor.caption:
        return
    speed, every = monitor.speed_cm_min, monitor.caption_every_min
    no_room = sheet.paper.gap_mm < monitor.caption_mm + 1
    y = sheet.paper.margin_mm + 2.5 if monitor.caption_on_top or no_room else sheet.toco_top_mm - sheet.paper.gap_mm / 2
    for minute in np.arange(-monitor.start.minute % every, sheet.grid_mm / 10 / speed, every):
        time = monitor.start + timedelta(minutes=float(minute))
        text = time.strftime(monitor.caption.format(cm=speed, mm=10 * speed))
        at = sheet.left_mm + minute * speed * 10, y
        sheet.caption_boxes.append(
            sheet.write(
                text, at, monitor.font, monitor.caption_mm, monitor.ink, align="left", stretch=monitor.caption_stretch
            )
        )


def _print_marks(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    """Event arrows, blocks or flags in a row, and mode labels."""
    count = monitor.marks_per_10_cm * sheet.grid_mm / 100
    style, size = rng.choice(["arrow", "arrow", "block", "flag"]), rng.uniform(0.7, 1.3)
    y = sheet.paper.margin_mm + rng.uniform(4, 6) if style == "flag" else sheet.fhr_bottom_mm - rng.uniform(1, 6)
    minutes = np.arange(sheet.left_mm + rng.uniform(0, 10), sheet.right_mm, 10 * monitor.speed_cm_min)
    for x in minutes if style == "flag" and count else rng.uniform(sheet.left_mm, sheet.right_mm, rng.poisson(count)):
        if style == "block":
            sheet.fill((x, y - 3 * size, x + 1.5 * size, y), monitor.ink)
            continue
        head = [(-0.9, -2.7), (0, -4), (0.9, -2.7)] if style == "arrow" else [(0, -4), (1.6, -4), (0, -2)]
        sheet.stroke(np.array([(0, 0), (0, -4), *head]) * size + (x, y), 0.3 * size**2, monitor.ink)
    for x in rng.uniform(sheet.left_mm, sheet.right_mm, rng.poisson(count / 2)):
        y = rng.choice([sheet.paper.margin_mm, sheet.toco_top_mm]) + rng.uniform(3, 12)
        label = str(rng.choice(MODE_LABELS))
        sheet.caption_boxes.append(sheet.write(label, (x, y), monitor.font, 0.9 * monitor.caption_mm, monitor.ink))


def _print_movement_bars(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    highest_mm = min(sheet.paper.gap_mm, 4) if monitor.bars_may_touch_captions else 0
    top, height = sheet.toco_top_mm + rng.uniform(-highest_mm, 4), rng.uniform(0.9, 2.6)
    length_mm = rng.uniform(0.3, 1.6) ** 2
    for x in rng.uniform(sheet.left_mm, sheet.right_mm - 2, rng.poisson(sheet.grid_mm / rng.uniform(1.2, 4.5) ** 2)):
        sheet.fill((x, top, min(x + 0.15 + rng.exponential(length_mm), sheet.right_mm), top + height), monitor.ink)


def _print_movement_trace(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    x = np.arange(sheet.left_mm, sheet.right_mm, rng.uniform(0.08, 0.25))
    bursts = np.clip(smooth_noise(rng, len(x), rng.uniform(10, 50)) - rng.uniform(-0.5, 0.8), 0, 1.5)
    spikes = rng.exponential(1, len(x)) ** 1.5 * (rng.uniform(0.3, 4.5) + rng.uniform(5, 16) * bursts)
    level = np.minimum(rng.uniform(40, 70) + spikes, 98)
    sheet.stroke(np.c_[x, sheet.toco_y(level)], monitor.pen_mm * rng.uniform(0.55, 1.15), monitor.ink)
