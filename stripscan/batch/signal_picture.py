"""What stands in for the overlay of a signal file, which has no paper: its whole length on one line."""

import math

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from fhrcore.agreement.findings import NORMAL_BASELINE_BPM
from fhrcore.analysis import Analysis
from fhrcore.events import runs
from fhrcore.preprocess import display_range
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from stripscan.scan import Picture

CHART_PX = (1800, 520)
LEFT_PX, RIGHT_PX = 44, 1776
BPM_ROWS_PX = (370, 14)
# The values at a panel's bottom and top, and the rows at which they are drawn.
TOCO_PANEL = ((0, 100), (490, 390))
TICK_CHOICES_MIN, MOST_TICKS = (1, 2, 5, 10, 30, 60, 120, 240, 1440), 20
GRID, NORMAL_BAND, INK, OTHER_INK, BASELINE = "#d9dee3", "#f1f6f1", "#1c2530", "#9aa5b1", "#0b6bcb"
ACCELERATION, DECELERATION = "#c9ebd0", "#fbd5cf"

Panel = tuple[tuple[int, int], tuple[int, int]]


def draw_signal(recording: Recording, analysis: Analysis | None) -> Picture:
    picture = Image.new("RGB", CHART_PX, "white")
    pen, font = ImageDraw.Draw(picture), ImageFont.load_default(14)

    def x_of(time_s: ArrayLike) -> Signal:
        return np.interp(np.asarray(time_s), (0, recording.duration_s), (LEFT_PX, RIGHT_PX))

    def trace(values: Signal | None, panel: Panel, colour: str, width_px: int = 1) -> None:
        if values is not None:
            points = np.column_stack([x_of(np.arange(len(values)) / SAMPLE_RATE_HZ), np.interp(values, *panel)])
            for start, stop in zip(*runs(np.isfinite(values)), strict=True):
                pen.line(points[start:stop].ravel().tolist(), colour, width_px)

    low, high = display_range(analysis.signal.fhr if analysis else recording.fhr1)
    bpm_panel, (bottom, top) = ((low, high), BPM_ROWS_PX), BPM_ROWS_PX
    band_bottom, band_top = np.interp(NORMAL_BASELINE_BPM, *bpm_panel)
    pen.rectangle((LEFT_PX, band_top, RIGHT_PX, band_bottom), NORMAL_BAND)
    if analysis:
        for events, colour in ((analysis.accelerations, ACCELERATION), (analysis.decelerations, DECELERATION)):
            for event in events:
                pen.rectangle((float(x_of(event.start)), top, float(x_of(event.end)), bottom), colour)
    for panel, values in ((bpm_panel, range(low + low % 20, high + 1, 20)), (TOCO_PANEL, range(0, 101, 50))):
        for value, y in zip(values, np.interp(values, *panel), strict=True):
            pen.line((LEFT_PX, y, RIGHT_PX, y), GRID)
            pen.text((LEFT_PX - 6, y), str(value), INK, font, anchor="rm")
    minutes = recording.duration_s / 60
    step = next((step for step in TICK_CHOICES_MIN if minutes / step <= MOST_TICKS), TICK_CHOICES_MIN[-1])
    for minute in range(0, math.floor(minutes) + 1, step):
        x = float(x_of(60 * minute))
        pen.line((x, top, x, TOCO_PANEL[1][0]), GRID)
        pen.text((x, CHART_PX[1] - 6), str(minute) if minute else "0 min", INK, font, anchor="ms")
    for other in (recording.mhr, recording.fhr2, recording.fhr1):
        trace(other, bpm_panel, OTHER_INK)
    trace(recording.toco, TOCO_PANEL, INK)
    if analysis:
        trace(np.where(analysis.signal.measured, analysis.signal.bridged, np.nan), bpm_panel, INK)
        trace(np.where(analysis.signal.missing, np.nan, analysis.baseline), bpm_panel, BASELINE, 3)
    return np.asarray(picture)
