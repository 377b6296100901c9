"""What tells the time on a strip: stamps, the printed speed, minute flags, numbered minutes and a drawn arrow."""

from datetime import timedelta
from typing import Literal

import numpy as np

from stripscan.render.feed import paper_mm, speed_at, stands_still
from stripscan.render.sheet import Box, Sheet
from stripscan.render.style import Monitor

SIGNS = {  # strokes whose moment is at x = 0, in heights of a digit
    "flag": ((0, 0.7), (0, -0.6), (0.6, -0.6), (0, 0.35)),
    "triangle": ((0, 0.5), (-0.4, -0.4), (0.4, -0.4), (0, 0.5), (0, -0.4), (-0.2, -0.1), (0.2, -0.1)),
    "tick": ((0, 0.7), (0, -0.7), (0.35, -0.3)),
}
SPEED_ICON = ((0, -0.7), (1.3, -0.7), (1.3, 0.3), (0.9, 0.7), (0, 0.7), (0, -0.7))


def print_cues(sheet: Sheet, monitor: Monitor, duration_s: float) -> None:
    if monitor.caption:
        _print_stamps(sheet, monitor, duration_s)
    if monitor.speed_caption:
        _print_speeds(sheet, monitor)
    if monitor.minute_flags:
        for time_s in _on_the_clock(monitor, 1, duration_s):
            sheet.flag_boxes.append(
                _draw_sign(sheet, monitor, "flag", _x(sheet, monitor, time_s), _row(sheet, monitor, "top"))
            )
    if monitor.minute_numbers:
        for minutes in range(0, int(duration_s / 60) + 1, monitor.minute_numbers_every):
            at = _x(sheet, monitor, 60 * minutes), _row(sheet, monitor, "below")
            _write(sheet, monitor, monitor.minute_numbers.format(minutes=minutes), at, "centre")
    if monitor.arrow_label:
        _print_arrow(sheet, monitor)


def _x(sheet: Sheet, monitor: Monitor, time_s: float) -> float:
    return sheet.left_mm + float(paper_mm(monitor, time_s))


def _row(sheet: Sheet, monitor: Monitor, place: str) -> float:
    paper, clear_mm = sheet.paper, 0.7 + monitor.caption_mm / 2
    if place == "between" and paper.gap_mm >= monitor.caption_mm + 1:
        return sheet.toco_top_mm - paper.gap_mm / 2
    return {"above": paper.margin_mm - clear_mm, "below": sheet.bottom_mm + clear_mm}.get(place, paper.margin_mm + 2.5)


def _on_the_clock(monitor: Monitor, every_min: int, duration_s: float) -> list[float]:
    """The times at which the paper moves and the clock shows a whole multiple of some minutes."""
    first_s = -(60 * monitor.start.minute + monitor.start.second) % (60 * every_min)
    times_s = np.arange(first_s, duration_s, 60 * every_min, dtype=float)
    return list(times_s[~stands_still(monitor, times_s)])


def _write(
    sheet: Sheet, monitor: Monitor, text: str, at: tuple[float, float], align: Literal["left", "centre"] = "left"
) -> Box:
    box = sheet.write(
        text, at, monitor.font, monitor.caption_mm, monitor.ink, align=align, stretch=monitor.caption_stretch
    )
    sheet.caption_boxes.append(box)
    return box


def _draw_sign(sheet: Sheet, monitor: Monitor, sign: str, x: float, y: float) -> Box:
    points = np.array(SIGNS[sign]) * monitor.caption_mm + (x, y)
    sheet.stroke(points, 0.13 * monitor.caption_mm, monitor.ink)
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    return left, top, right, bottom


def _print_stamps(sheet: Sheet, monitor: Monitor, duration_s: float) -> None:
    """A stamp that is out of turn is not printed over: the regular one that would collide with it is left out."""
    y = _row(sheet, monitor, "top" if monitor.caption_on_top else monitor.caption_place)
    restarts = [*(stop.end_s for stop in monitor.stops), *(change.at_s for change in monitor.speed_changes)]
    out_of_turn, taken = [*restarts, *monitor.extra_stamps_s], list[Box]()
    for index, time_s in enumerate([*out_of_turn, *_on_the_clock(monitor, monitor.caption_every_min, duration_s)]):
        speed, x = speed_at(monitor, time_s), _x(sheet, monitor, time_s)
        if time_s >= duration_s or any(abs(x - left) < right - left + 2 for left, _, right, _ in taken):
            continue
        text = (monitor.start + timedelta(seconds=time_s)).strftime(monitor.caption.format(cm=speed, mm=10 * speed))
        if monitor.caption_flag:
            _draw_sign(sheet, monitor, monitor.caption_flag, x, y)
            box = _write(sheet, monitor, text, (x + 0.85 * monitor.caption_mm, y))
        else:
            box = _write(sheet, monitor, text, (x, y), monitor.caption_align)
        if index < len(out_of_turn):
            taken.append(box)


def _print_speeds(sheet: Sheet, monitor: Monitor) -> None:
    size, y = monitor.caption_mm, _row(sheet, monitor, "top") + 2.1 * monitor.caption_mm
    for time_s in (0, *(change.at_s for change in monitor.speed_changes)):
        speed, x = speed_at(monitor, time_s), _x(sheet, monitor, time_s) + 3
        if monitor.speed_icon:
            sheet.stroke(np.array(SPEED_ICON) * size + (x, y), 0.13 * size, monitor.ink)
            for down in (-0.35, 0, 0.3):
                sheet.stroke(np.array([(0.3, down), (0.95, down)]) * size + (x, y), 0.12 * size, monitor.ink)
            x += 1.65 * size
        _write(sheet, monitor, monitor.speed_caption.format(cm=speed, mm=10 * speed), (x, y))


def _print_arrow(sheet: Sheet, monitor: Monitor) -> None:
    left, right = (_x(sheet, monitor, 60 * minutes) for minutes in (1, 1 + monitor.arrow_min))
    head, y = min(monitor.caption_mm, (right - left) / 4), sheet.paper.margin_mm + (12 if monitor.arrow_in_grid else -2)
    sheet.stroke([(left, y), (right, y)], 0.25 * head, monitor.ink)
    for tip, back in ((left + 0.15 * head, left + head), (right - 0.15 * head, right - head)):
        sheet.stroke([(back, y - 0.4 * head), (tip, y), (back, y + 0.4 * head)], 0.3 * head, monitor.ink)
    sheet.arrow_boxes.append((left, y - head / 2, right, y + head / 2))
    _write(sheet, monitor, monitor.arrow_label, ((left + right) / 2, y - head - 0.7 * monitor.caption_mm), "centre")
