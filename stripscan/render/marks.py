"""What the monitor prints that is neither trace nor time: event marks, mode labels and fetal movements."""

import numpy as np

from fhrcore.recording import Signal
from fhrcore.simulate import smooth_noise
from stripscan.render.sheet import Box, Sheet
from stripscan.render.style import Monitor

MODE_LABELS = ("US1", "-US1", "FECG", "TOCO ext", "DOP", "+516", "FMP 12%", "UC ADJ", "CAL", "MHR")
MOVEMENT_SPIKE = 15
"""In units of TOCO."""


def print_marks(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    _print_events(sheet, monitor, rng)
    _print_settings(sheet, monitor, rng)
    if not sheet.paper.toco_mm:
        return
    if monitor.movement_bars:
        _print_movement_bars(sheet, monitor, rng)
    if monitor.movement_trace:
        _print_movement_trace(sheet, monitor, rng)
    if monitor.movement_spikes:
        _print_movement_spikes(sheet, monitor, rng)


def _print_settings(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    """Lines of small print anywhere in the lowest panel, over its trace if that is in the way."""
    for text in monitor.settings:
        y = sheet.bottom_mm - rng.uniform(2, max(sheet.paper.toco_mm - 2, 8))
        for x in np.arange(sheet.left_mm + rng.uniform(5, 60), sheet.right_mm, rng.uniform(50, 150)):
            sheet.caption_boxes.append(sheet.write(text, (x, y), monitor.font, 0.9 * monitor.caption_mm, monitor.ink))


def _print_events(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    """Event arrows, blocks or flags in a row, and mode labels."""
    count = monitor.marks_per_10_cm * sheet.grid_mm / 100
    style, size = rng.choice(["arrow", "arrow", "block", "flag"]), rng.uniform(0.7, 1.3)
    style = monitor.mark_style or style
    y = sheet.paper.margin_mm + rng.uniform(4, 6) if style == "flag" else sheet.fhr_bottom_mm - rng.uniform(1, 6)
    minutes = np.arange(sheet.left_mm + rng.uniform(0, 10), sheet.right_mm, 10 * monitor.speed_cm_min)
    for x in minutes if style == "flag" and count else rng.uniform(sheet.left_mm, sheet.right_mm, rng.poisson(count)):
        if style in ("block", "tick"):
            _fill_movement(sheet, monitor, (x, y - 3 * size, x + (1.5 if style == "block" else 0.4) * size, y))
            continue
        head = [(-0.9, -2.7), (0, -4), (0.9, -2.7)] if style == "arrow" else [(0, -4), (1.6, -4), (0, -2)]
        sheet.stroke(np.array([(0, 0), (0, -4), *head]) * size + (x, y), 0.3 * size**2, monitor.ink)
        if style == "arrow":
            sheet.movement_boxes.append((x - 0.9 * size, y - 4 * size, x + 0.9 * size, y))
        else:
            sheet.flag_boxes.append((x, y - 4 * size, x + 1.6 * size, y))
    for x in rng.uniform(sheet.left_mm, sheet.right_mm, rng.poisson(count / 2)):
        y = rng.choice([sheet.paper.margin_mm, sheet.toco_top_mm]) + rng.uniform(3, 12)
        label = str(rng.choice(MODE_LABELS))
        sheet.caption_boxes.append(sheet.write(label, (x, y), monitor.font, 0.9 * monitor.caption_mm, monitor.ink))


def _print_movement_bars(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    highest_mm = min(sheet.paper.gap_mm, 4) if monitor.bars_may_touch_captions else 0
    top, height = sheet.toco_top_mm + rng.uniform(-highest_mm, 4), rng.uniform(0.9, 2.6)
    if monitor.bars_between_panels:
        height = min(height * 1.3, 0.8 * sheet.paper.gap_mm)
        top = sheet.fhr_bottom_mm + rng.uniform(0.2, 0.6) * (sheet.paper.gap_mm - height)
    length_mm = rng.uniform(0.3, 1.6) ** 2
    for x in rng.uniform(sheet.left_mm, sheet.right_mm - 2, rng.poisson(sheet.grid_mm / rng.uniform(1.2, 4.5) ** 2)):
        right = min(x + 0.15 + rng.exponential(length_mm), sheet.right_mm)
        _fill_movement(sheet, monitor, (x, top, right, top + height))


def _fill_movement(sheet: Sheet, monitor: Monitor, box: Box) -> None:
    sheet.fill(box, monitor.ink)
    sheet.movement_boxes.append(box)


def _print_movement_trace(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    x = np.arange(sheet.left_mm, sheet.right_mm, rng.uniform(0.08, 0.25))
    bursts = np.clip(smooth_noise(rng, len(x), rng.uniform(10, 50)) - rng.uniform(-0.5, 0.8), 0, 1.5)
    spikes = rng.exponential(1, len(x)) ** 1.5 * (rng.uniform(0.3, 4.5) + rng.uniform(5, 16) * bursts)
    _draw_actogram(sheet, monitor, x, rng.uniform(40, 70), spikes, 98, rng.uniform(0.55, 1.15))


def _print_movement_spikes(sheet: Sheet, monitor: Monitor, rng: np.random.Generator) -> None:
    """An actogram: a furry floor half-way up the TOCO panel, with a burst of spikes under each movement bar."""
    x = np.arange(sheet.left_mm, sheet.right_mm, rng.uniform(0.1, 0.3))
    moving = np.full(len(x), rng.random() < 0.12)
    for left, _, right, _ in sheet.movement_boxes:
        moving |= (x > left - 0.3) & (x < right + 0.3)
    heights = np.where(moving, rng.uniform(10, 40), rng.uniform(0.5, 4)) * rng.exponential(1, len(x))
    heights[::2] *= 0.1
    _draw_actogram(sheet, monitor, x, rng.uniform(45, 65), heights, rng.uniform(92, 104), rng.uniform(0.6, 1))


def _draw_actogram(
    sheet: Sheet, monitor: Monitor, x: Signal, floor: float, heights: Signal, ceiling: float, pen_share: float
) -> None:
    """Its levels are on the TOCO scale. A spike is a movement from where it stands clear of the floor."""
    y, clear_mm = sheet.toco_y(np.minimum(floor + heights, ceiling)), float(sheet.toco_y(floor + MOVEMENT_SPIKE))
    sheet.stroke(np.c_[x, y], monitor.pen_mm * pen_share, monitor.ink)
    tall = y < clear_mm - 1
    sheet.movement_boxes += [(at - 0.25, top, at + 0.25, clear_mm) for at, top in zip(x[tall], y[tall], strict=True)]
