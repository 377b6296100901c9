"""What the years do to a strip: people write on it, and it fades, yellows and creases."""

import cv2
import numpy as np
from scipy.interpolate import CubicSpline

from fhrcore.recording import Signal
from fhrcore.simulate import smooth_noise
from stripscan.render.sheet import Plane, Sheet
from stripscan.render.style import Colour

PENS: tuple[Colour, ...] = (
    (0.12, 0.14, 0.45),
    (0.2, 0.25, 0.7),
    (0.18, 0.18, 0.28),
    (0.1, 0.1, 0.1),
    (0.8, 0.12, 0.12),
)
STAMP_INKS: tuple[Colour, ...] = ((0.6, 0.45, 0.75), (0.35, 0.4, 0.8), (0.85, 0.35, 0.35), (0.4, 0.4, 0.4))
NOTES = ("VE 6cm", "Epidural", "SRM", "DIP I", "left side", "A", "B", "Dr aware", "29/6", "BP 120/80", "Oxytocin")
NOTE_FONTS = ("DejaVuSans-Oblique", "STIXGeneralItalic", "cmti10", "DejaVuSans-Bold", "Aileron")


def blotches(rng: np.random.Generator, shape: tuple[int, ...], size_px: float) -> Plane:
    """A smooth random field of about unit variance."""
    coarse = rng.standard_normal((int(shape[0] / size_px) + 2, int(shape[1] / size_px) + 2)).astype(np.float32)
    return np.asarray(cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC), np.float32)


def write_notes(sheet: Sheet, rng: np.random.Generator, count: int, near_mm: float) -> None:
    """Handwriting, stamps, pointers and blackings-out, most of them around the height `near_mm`."""
    height_mm = sheet.light.shape[0] / sheet.px_per_mm
    for _ in range(count):
        x = rng.uniform(sheet.left_mm, sheet.right_mm)
        y = rng.normal(near_mm, 9) if rng.random() < 0.7 else rng.uniform(0, height_mm)
        pen, width_mm, kind = PENS[rng.integers(len(PENS))], rng.uniform(0.2, 0.55), rng.random()
        if kind < 0.55:
            sheet.stroke(turned_by(_cursive(rng), rng.normal(0, 0.2)) + np.array([x, y]), width_mm, pen)
        elif kind < 0.72:
            text, font = str(rng.choice(NOTES)), str(rng.choice(NOTE_FONTS))
            sheet.write(text, (x, y), font, rng.uniform(2, 6), pen, angle_deg=rng.choice([0, 90, rng.normal(0, 15)]))
        elif kind < 0.85:
            _stamp(sheet, rng, x, y)
        elif kind < 0.97:
            length = rng.uniform(6, 20)
            pointer = np.array([(length, 0), (0, 0), (2, 1), (0, 0), (2, -1)])
            angle = rng.choice([0, np.pi / 2, -np.pi / 2, rng.uniform(0, 2 * np.pi)])
            sheet.stroke(turned_by(pointer, angle) + np.array([x, y]), 1.5 * width_mm, pen)
        else:
            sheet.fill((x, 9, x + rng.uniform(5, 30), 9 + rng.uniform(3, 8)), (0.05, 0.05, 0.05))


def _cursive(rng: np.random.Generator) -> Signal:
    """A word-like scrawl: a pen that loops through random letter shapes and sometimes lifts."""
    letter_mm, per_letter = rng.uniform(1.5, 4), 4
    step = np.arange(per_letter * rng.integers(3, 11))
    tall = np.repeat(rng.choice([1, 1, 1.3, 2.2], len(step) // per_letter), per_letter)
    phase = 2 * np.pi * step / per_letter
    scatter = rng.normal(0, rng.uniform(0.05, 0.3), (2, len(step)))
    y = tall * (rng.choice([-0.5, 0.5]) * np.cos(phase) - 0.5 + scatter[0])
    x = step / per_letter * rng.uniform(0.6, 1.1) + rng.uniform(0.2, 0.5) * np.sin(phase) + scatter[1]
    points = CubicSpline(step, np.c_[x - rng.uniform(0, 0.4) * y, y])(np.arange(0, step[-1], 0.125))
    points[smooth_noise(rng, len(points), 4) > rng.uniform(1, 2.5), 1] = np.nan
    return np.asarray(points * letter_mm)


def turned_by(points: Signal, angle: float) -> Signal:
    turned = np.nan_to_num(points) @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned[np.isnan(points[:, 1]), 1] = np.nan
    return turned


def _stamp(sheet: Sheet, rng: np.random.Generator, x: float, y: float) -> None:
    ink, half_width, half_height = STAMP_INKS[rng.integers(len(STAMP_INKS))], rng.uniform(10, 20), rng.uniform(5, 12)
    around = np.linspace(0, 2 * np.pi, 90)
    outline = np.c_[np.cos(around), np.sin(around)]
    if rng.random() < 0.3:
        outline /= np.abs(outline).max(axis=1, keepdims=True)
    sheet.stroke(outline * (half_width, half_height) + (x, y), rng.uniform(0.3, 0.6), ink)
    text = str(rng.choice(["DELIVERY SUITE", "RECORDS", "MATERNITY 2", "COPY"]))
    sheet.write(text, (x, y), str(rng.choice(["DejaVuSans", "Aileron", "STIXGeneralBol"])), half_width / 6.5, ink)


def crease(sheet: Sheet, rng: np.random.Generator, depth: float) -> None:
    """The shadow of each fold."""
    x_mm = np.arange(sheet.light.shape[1]) / sheet.px_per_mm
    shade = np.ones(len(x_mm), np.float32)
    for fold_mm in sheet.each_fold(rng.uniform(0, sheet.paper.fold_mm)):
        for width_mm in (rng.uniform(0.15, 0.6), rng.uniform(1, 3)):
            shade *= 1 - depth * rng.uniform(0.3, 0.7) * np.exp(-(((x_mm - fold_mm) / width_mm) ** 2))
    sheet.light *= np.repeat(shade[:, None], 3, axis=1)


def age(sheet: Sheet, rng: np.random.Generator) -> None:
    """Uneven fading, yellowing and stains."""
    shape, mm = sheet.light.shape, sheet.px_per_mm
    kept = np.clip(rng.uniform(0.6, 1) + 0.12 * blotches(rng, shape, 30 * mm), 0.35, 1)
    stains = 1 - rng.uniform(0.03, 0.16) * np.clip(blotches(rng, shape, rng.uniform(6, 25) * mm), 0, None)
    yellow = 1 - rng.uniform(0.2, 1.2) * np.array([0.07, 0.12, 0.25], np.float32)
    planes = zip(cv2.split(sheet.light), yellow, strict=True)
    sheet.light = np.asarray(cv2.merge([(1 - (1 - plane) * kept) * stains * tint for plane, tint in planes]))
