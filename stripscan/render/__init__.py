"""Draw a recording as a paper strip and take its picture. Seeded; for fixtures, tests, benchmarks and training."""

from dataclasses import replace
from typing import Literal

import numpy as np

from fhrcore.recording import Recording
from stripscan.render import capture, markup, wear
from stripscan.render.feed import paper_mm
from stripscan.render.printer import print_recording
from stripscan.render.sheet import Sheet
from stripscan.render.stationery import print_paper
from stripscan.render.style import Band, Monitor, Paper, SpeedChange, Stop
from stripscan.scan import MM_PER_INCH, Picture

__all__ = ["Band", "Condition", "Monitor", "Paper", "SpeedChange", "Stop", "render"]

Condition = Literal["flatbed", "grey", "one-bit", "notes", "aged", "photo", "marked", "screenshot"]
MAX_SKEW_DEG = 1.5
KINK_MM = 0.8
NOTES_PER_MM = 0.02


def print_sheet(
    recording: Recording, paper: Paper, monitor: Monitor, px_per_mm: float, rng: np.random.Generator
) -> Sheet:
    """The strip as it leaves the monitor."""
    sheet = Sheet(paper, float(paper_mm(monitor, recording.duration_s)), px_per_mm)
    print_paper(sheet, rng)
    print_recording(sheet, monitor, recording, rng)
    if paper.dark:
        sheet.light = capture.dark_mode(sheet.light)
    return sheet


def render(
    recording: Recording,
    *,
    speed_cm_min: float | None = None,
    dpi: float = 300,
    seed: int = 0,
    paper: Paper | None = None,
    monitor: Monitor | None = None,
    condition: Condition = "flatbed",
) -> Picture:
    """An RGB picture of the recording on paper, at most 32,767 px long. `speed_cm_min` overrides the monitor's."""
    rng = np.random.default_rng(seed)
    monitor = monitor or Monitor()
    monitor = replace(monitor, speed_cm_min=speed_cm_min or monitor.speed_cm_min)
    sheet = print_sheet(recording, paper or Paper(), monitor, dpi / MM_PER_INCH, rng)
    if condition == "screenshot":
        return capture.expose(sheet.light, rng, blur_px=0.3, noise=0)
    if condition in ("notes", "aged", "marked"):
        write = markup.mark_up if condition == "marked" else wear.write_notes
        write(sheet, rng, round(NOTES_PER_MM * sheet.grid_mm), float(sheet.fhr_y(np.nanmedian(recording.fhr1))))
    if condition == "aged":
        wear.age(sheet, rng)
    wear.crease(sheet, rng, depth=0.4 if condition == "aged" else 0.1)
    if condition == "photo":
        return capture.expose(capture.photograph(sheet.light, rng), rng, blur_px=rng.uniform(0.7, 1.3), noise=0.015)
    kink_px = KINK_MM * sheet.px_per_mm if condition == "aged" else 0
    light = capture.lay_on_glass(sheet.light, rng, rng.uniform(-MAX_SKEW_DEG, MAX_SKEW_DEG), kink_px)
    picture = capture.expose(capture.to_grey(light) if condition == "grey" else light, rng)
    return capture.to_one_bit(picture, rng.uniform(0.75, 0.88)) if condition == "one-bit" else picture
