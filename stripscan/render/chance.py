"""Random papers, monitors and recordings, spread wider than the ones that hospitals hold."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TypeVar

import numpy as np

from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal
from fhrcore.simulate import simulate, smooth_noise
from stripscan.render.style import BLACK, GREEN, Band, Colour, Monitor, Paper

T = TypeVar("T")

SCALES = (  # range in bpm, height in mm, bpm between numbers
    *[((50, 210), 80, 20)] * 5,
    *[((30, 240), 70, 30)] * 3,
    ((60, 200), 70, 20),
    ((50, 210), 64, 20),
    ((40, 220), 72, 20),
    ((60, 210), 75, 30),
)
GRID_COLOURS = (GREEN, (0.55, 0.65, 0.35), (0.92, 0.4, 0.38), (0.95, 0.55, 0.3), (0.55,) * 3, (0.3, 0.6, 0.65), BLACK)
COLOURED_INKS = ((0.15, 0.15, 0.75), (0.85, 0.08, 0.08), (0.4, 0.15, 0.5), (0.1, 0.35, 0.2))
FADED_INK = (0.45, 0.35, 0.27)
PINK, YELLOW, GREY, LIME = (0.96, 0.76, 0.76), (0.97, 0.94, 0.58), (0.82, 0.82, 0.82), (0.8, 0.92, 0.65)
BANDINGS = (
    (Band(0, 100, PINK), Band(100, 120, YELLOW), Band(160, 180, YELLOW), Band(180, 300, PINK)),
    (Band(110, 160, GREY),),
    (Band(0, 110, PINK), Band(160, 300, PINK)),
    (Band(120, 160, LIME),),
    (Band(0, 100, GREY), Band(180, 300, GREY)),
)
FONTS = ("DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono", "DejaVuSerif", "STIXGeneral", "cmss10", "Aileron")
MONITOR_FONTS = ("DejaVuSans-Bold", "DejaVuSansMono", "DejaVuSansMono-Bold", "cmtt10", "DejaVuSans", "Aileron")
CAPTIONS = (
    "%H:%M %d/%m/%Y {cm:g}cm/min",
    "%H:%M, %d %b %Y, {cm:g} cm/min",
    "*%H:%M %d.%m.%y  {cm:g} CM/MIN",
    "%H:%M DOP {mm:g}mm/M",
    "%H:%M SPD:{mm:g}MM",
    "%H:%M:%S %Y-%m-%d",
    "*%H:%M",
)
CHECKLIST = ("MEDS", "DIL", "EFF", "STA", "ROM", "pH", "PULSE", "TEMP", "B/P")


def pick(rng: np.random.Generator, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]


def near(rng: np.random.Generator, colour: Sequence[float], spread: float) -> Colour:
    red, green, blue = np.clip(np.array(colour) + rng.normal(0, spread) + rng.normal(0, spread / 2, 3), 0.02, 0.98)
    return float(red), float(green), float(blue)


def random_paper(rng: np.random.Generator) -> Paper:
    bpm_range, fhr_mm, number_bpm = pick(rng, SCALES)
    column_mm = pick(rng, (2.5, 5, 5, 5, 10, 10))
    toco_line, toco_number = pick(rng, ((10, 20), (10, 20), (5, 25), (5, 20), (12.5, 25)))
    thin_line_mm = rng.uniform(0.08, 0.22)
    return Paper(
        bpm_range=bpm_range,
        fhr_mm=fhr_mm,
        gap_mm=pick(rng, (0, 5, 6, 7, 8, 10, 12, 15)),
        toco_mm=pick(rng, (40, 40, 40, 30, 48)),
        line_bpm=pick(rng, (5, 10)) if number_bpm == 20 else 10,
        number_bpm=number_bpm,
        toco_line=toco_line,
        toco_number=toco_number,
        column_mm=column_mm,
        heavy_column_mm=pick(rng, [mm for mm in (10, 10, 20, 30, 50) if mm > column_mm]),
        fold_mm=pick(rng, (90, 100, 100, 120, 150)),
        first_numbers_mm=10 * int(rng.integers(1, 9)) + pick(rng, (0, 0, 5)),
        colour=near(rng, pick(rng, GRID_COLOURS), 0.07),
        thin_line_mm=thin_line_mm,
        heavy_line_mm=thin_line_mm * rng.uniform(1, 2.2),
        thin_strength=rng.uniform(0.45, 1),
        column_weight=1 if rng.random() < 0.65 else rng.uniform(0.8, 2),
        unevenness=0 if rng.random() < 0.6 else rng.uniform(0, 0.35),
        bands=pick(rng, BANDINGS) if rng.random() < 0.3 else (),
        font=pick(rng, FONTS),
        number_mm=rng.uniform(1.5, 3.1),
        number_stretch=rng.uniform(0.75, 1.3) if rng.random() < 0.75 else rng.uniform(1.3, 1.8),
        number_spacing=pick(rng, (0, 0, 0, 0.08, 0.16)),
        number_strength=pick(rng, (1, 1, 1, 0.7, 0.45)),
        numbers_break_lines=rng.random() < 0.7,
        numbers_in_margin=rng.random() < 0.05,
        kpa_axis=rng.random() < 0.5,
        words=CHECKLIST if rng.random() < 0.2 else (),
    )


def random_monitor(rng: np.random.Generator, faded: bool = False) -> Monitor:
    coloured = not faded and rng.random() < 0.15
    ink = FADED_INK if faded else pick(rng, COLOURED_INKS) if coloured else BLACK
    speed = pick(rng, (1, 1, 1, 2, 3, 3))
    return Monitor(
        speed_cm_min=speed,
        ink=near(rng, ink, 0.06),
        toco_ink=BLACK if coloured and rng.random() < 0.5 else None,
        pen_mm=rng.uniform(0.2, 0.45) if rng.random() < 0.88 else rng.uniform(0.45, 0.8),
        steep_strength=1 if rng.random() < 0.65 else rng.uniform(0.3, 0.9),
        lift_bpm=rng.uniform(15, 40),
        second_strength=rng.uniform(0.35, 0.7),
        caption=pick(rng, CAPTIONS),
        caption_every_min=10 if speed == 1 else 5,
        caption_on_top=rng.random() < 0.15,
        font=pick(rng, MONITOR_FONTS),
        caption_mm=rng.uniform(1.4, 2.8),
        caption_stretch=rng.uniform(0.6, 1.2),
        start=datetime(1995, 1, 1) + timedelta(minutes=int(rng.integers(25 * 365 * 24 * 60))),
        movement_bars=rng.random() < 0.6,
        bars_may_touch_captions=True,
        movement_trace=rng.random() < 0.25,
        marks_per_10_cm=rng.uniform(0, 5),
    )


def random_recording(
    rng: np.random.Generator, minutes: float, maternal: bool = False, bpm_range: tuple[int, int] = (50, 210)
) -> Recording:
    """A simulated recording that fits `bpm_range`, with a Doppler monitor's artefacts and breathing in its TOCO."""
    recording = simulate(
        minutes,
        seed=int(rng.integers(2**32)),
        baseline_bpm=float(np.clip(rng.normal(140, 20), 95, 190)),
        variability_bpm=float(np.exp(rng.uniform(np.log(2.5), np.log(35)))),
        accelerations_per_hour=rng.uniform(0, 20),
        deceleration_share=rng.uniform(0, 1) ** 2,
        contractions_per_10_min=pick(rng, (0, 2, 3, 4, 5, 6)),
        losses_per_hour=rng.uniform(0, 5) ** 2,
        roughness=rng.uniform(0.1, 1.1),
    )
    assert recording.toco is not None
    count = len(recording)
    breath = np.sin(np.cumsum(rng.uniform(0.1, 0.5) + 0.05 * smooth_noise(rng, count, 20)))
    effort = np.clip(smooth_noise(rng, count, 200) + rng.uniform(-1, 1), 0, None) * rng.uniform(0, 2.5) ** 2
    knocks = np.clip(smooth_noise(rng, count, rng.uniform(2, 8)) - rng.uniform(1.5, 3.5), 0, None) * 50
    toco = (recording.toco - rng.uniform(-10, 25)) * rng.uniform(0.4, 1.9) + breath * effort + knocks
    mother = simulate(minutes, seed=int(rng.integers(2**32)), baseline_bpm=rng.uniform(68, 105), deceleration_share=0)
    return replace(
        recording,
        fhr1=_with_artefacts(rng, recording.fhr1, bpm_range),
        toco=np.round(np.clip(toco, 0, 100) * 2) / 2,
        mhr=mother.fhr1 if maternal else None,
    )


def _with_artefacts(rng: np.random.Generator, fhr: Signal, bpm_range: tuple[int, int]) -> Signal:
    """Spikes, steep dips, and spells in which the signal breaks into fragments at other levels."""
    count = len(fhr)
    fhr = fhr - np.clip(smooth_noise(rng, count, rng.uniform(1, 12)) - rng.uniform(1.2, 3.5), 0, None) * 45
    for start in rng.integers(0, count, rng.poisson(rng.uniform(0, 0.6) ** 2 * count / 60 / SAMPLE_RATE_HZ)):
        for _ in range(rng.integers(1, 7)):
            end = start + 2 + int(rng.exponential(14))
            fhr[start:end] += pick(rng, (np.nan, np.nan, 0, rng.normal(0, 15), rng.uniform(-70, 30)))
            start = end
    return np.where((fhr > bpm_range[0] + 2) & (fhr < bpm_range[1] - 2), fhr, np.nan)
