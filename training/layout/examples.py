"""Pages made up of rendered strips, as the layout network sees them, with the right answer for each cell."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from stripscan.layout.recognise import CELL_PX, FHR, LOOK_PX, NOTHING, SEAM, TOCO, network_input
from stripscan.render import capture, markup, print_sheet, wear
from stripscan.render.chance import pick, random_recording
from stripscan.render.makes import random_style
from stripscan.scan import Picture

PAGE_PX = (LOOK_PX, 320)
FHR_HEIGHTS_PX = (30, 290)
SEAM_PX = 4
UNKNOWN = 255
"""The kind of a cell that is not judged."""
WORDS = ("Figure 3. The trace", "No. 14 B", "late decelerations", "Ward 2, 03:40", "What is the baseline?", "140 bpm")


@dataclass(frozen=True, eq=False)
class Drawn:
    """A grey strip, and for each pixel the kind of panel that it is in."""

    grey: Picture
    kinds: Picture
    fhr_px: float


def draw_strip(rng: np.random.Generator) -> Drawn:
    paper, monitor = random_style(rng)
    paper = replace(paper, dark=False, toco_mm=0 if rng.random() < 0.05 else paper.toco_mm)
    recording = random_recording(rng, rng.uniform(16, 34) / monitor.speed_cm_min, rng.random() < 0.1, paper.bpm_range)
    assert recording.toco is not None
    if rng.random() < 0.15:
        blank = np.s_[: rng.integers(len(recording) // 2)] if rng.random() < 0.5 else np.s_[len(recording) // 2 :]
        recording.fhr1[blank] = recording.toco[blank] = np.nan
    sheet = print_sheet(recording, paper, monitor, 3, rng)
    if (fault := rng.random()) < 0.4:
        write = wear.write_notes if fault < 0.2 else markup.mark_up
        write(sheet, rng, int(rng.integers(1, 7)), float(sheet.fhr_y(140)))
    if rng.random() < 0.15:
        wear.age(sheet, rng)
    wear.crease(sheet, rng, rng.uniform(0, 0.7) ** 2)
    kinds = np.zeros(sheet.light.shape[:2], np.uint8)
    left, right = (round(mm * sheet.px_per_mm) for mm in (sheet.left_mm, sheet.right_mm))
    for kind, top_mm, height_mm in ((FHR, paper.margin_mm, paper.fhr_mm), (TOCO, sheet.toco_top_mm, paper.toco_mm)):
        kinds[round(top_mm * sheet.px_per_mm) : round((top_mm + height_mm) * sheet.px_per_mm), left:right] = kind
    grey = (255 * cv2.cvtColor(sheet.light, cv2.COLOR_RGB2GRAY)).clip(0, 255).astype(np.uint8)
    return Drawn(grey, kinds, paper.fhr_mm * sheet.px_per_mm)


def make_page(rng: np.random.Generator, strips: list[Drawn]) -> tuple[NDArray[np.float32], Picture, int]:
    """The network's input, the kind of each cell, and the quarter turns that put the page upright."""
    turns = pick(rng, (0, 0, 1, 2, 2, 3))
    shape = PAGE_PX[::-1] if turns % 2 else PAGE_PX
    grey, kinds = _background(rng, shape), np.zeros(shape, np.uint8)
    fhr_px = np.exp(rng.uniform(*np.log(FHR_HEIGHTS_PX))) if rng.random() < 0.5 else rng.uniform(100, 170)
    strip, top = pick(rng, strips), round(rng.uniform(-0.25, 0.3) * fhr_px + rng.uniform(0, max(200 - 1.7 * fhr_px, 0)))
    while top < shape[0] - fhr_px / 2 and rng.random() < 0.97:
        top += _lay_row(grey, kinds, top, strip, fhr_px, rng, strips) + round(rng.uniform(-0.05, 0.35) * fhr_px)
        if rng.random() < 0.4:
            break
        if rng.random() < 0.3:
            strip, fhr_px = pick(rng, strips), max(fhr_px * rng.uniform(0.6, 1.3), FHR_HEIGHTS_PX[0])
    _cover(grey, kinds, rng)
    grey, kinds = (np.ascontiguousarray(np.rot90(part, -turns)) for part in (_taken(grey, rng), kinds))
    return network_input(grey), kinds[CELL_PX // 2 :: CELL_PX, CELL_PX // 2 :: CELL_PX], turns


def _background(rng: np.random.Generator, shape: tuple[int, ...]) -> Picture:
    level = pick(rng, (255, 255, 245, rng.uniform(20, 230)))
    grain = wear.blotches(rng, shape, rng.uniform(1.5, 30)) * (rng.uniform(0, 25) if level < 240 else 0)
    grey = np.clip(level + grain, 0, 255).astype(np.uint8)
    for _ in range(pick(rng, (0, 0, 2, 12))):
        at = int(rng.integers(-20, shape[1])), int(rng.integers(shape[0]))
        cv2.putText(grey, pick(rng, WORDS), at, int(rng.integers(5)), rng.uniform(0.25, 0.8), (20,), 1, cv2.LINE_AA)
    return np.asarray(grey, np.uint8)


def _lay_row(
    grey: Picture, kinds: Picture, top: int, strip: Drawn, fhr_px: float, rng: np.random.Generator, strips: list[Drawn]
) -> int:
    """Lay a strip, and perhaps a separate one beside it. Gives the height of the row."""
    stretch = 1 if rng.random() < 0.6 else np.exp(rng.uniform(-0.4, 0.7))
    own, its_kinds = _resized(strip, fhr_px, stretch)
    if rng.random() < 0.1:
        cut = round(len(own) * rng.uniform(0.6, 0.9))
        own, its_kinds = own[:cut], its_kinds[:cut]
    spare = grey.shape[1] - own.shape[1]
    left = round(rng.uniform(min(spare, 0) - 25, max(spare, 0) + 25))
    _paste(grey, own, top, left)
    _paste(kinds, its_kinds, top, left)
    if rng.random() < 0.2 and own.shape[1] > 120:
        same_paper = rng.random() < 0.5
        other, other_kinds = _resized(
            strip if same_paper else pick(rng, strips), fhr_px * rng.uniform(0.97, 1.03), stretch
        )
        seam = round(np.clip(left + own.shape[1] * rng.uniform(0.3, 0.7), 30, grey.shape[1] - 30))
        start, lower = round(other.shape[1] * rng.uniform(0.1, 0.5)), top + round(rng.normal(0, 0.015) * fhr_px)
        _paste(grey, other[:, start:], lower, seam)
        _paste(kinds, other_kinds[:, start:], lower, seam)
        if divided := rng.random() < 0.65:
            cv2.line(grey, (seam, top), (seam, top + len(own)), (pick(rng, (20, 60, 255)),), int(rng.integers(1, 4)))
        band = kinds[max(top, 0) : top + len(own), seam - SEAM_PX : seam + SEAM_PX]
        band[band != NOTHING] = SEAM if divided or not same_paper else UNKNOWN
    return len(own)


def _resized(strip: Drawn, fhr_px: float, stretch: float) -> tuple[Picture, Picture]:
    zoom = fhr_px / strip.fhr_px
    size = round(strip.grey.shape[1] * zoom * stretch), round(len(strip.grey) * zoom)
    smooth = cv2.GaussianBlur(strip.grey, (0, 0), 0.38 / zoom) if zoom < 0.9 else strip.grey
    return np.asarray(cv2.resize(smooth, size)), np.asarray(
        cv2.resize(strip.kinds, size, None, 0, 0, cv2.INTER_NEAREST)
    )


def _paste(page: Picture, part: Picture, top: int, left: int) -> None:
    part = part[max(-top, 0) :, max(-left, 0) :]
    place = page[max(top, 0) :, max(left, 0) :][: len(part), : part.shape[1]]
    place[:] = part[: len(place), : place.shape[1]]


def _cover(grey: Picture, kinds: Picture, rng: np.random.Generator) -> None:
    """Labels and speech bubbles. What is under them is not judged."""
    for _ in range(pick(rng, (0, 0, 0, 0, 0, 1, 1, 3))):
        hidden = np.zeros_like(grey)
        centre, half = rng.integers(0, grey.shape[::-1]), rng.integers(8, (60, 35))
        if rng.random() < 0.5:
            cv2.ellipse(hidden, tuple(centre.tolist()), tuple(half.tolist()), 0, 0, 360, (1,), -1)
        else:
            cv2.rectangle(hidden, tuple((centre - half).tolist()), tuple((centre + half).tolist()), (1,), -1)
        level = pick(rng, (250, 210, 90, 20))
        grey[hidden > 0], kinds[(hidden > 0) & (kinds != NOTHING)] = level, UNKNOWN
        cv2.putText(grey, pick(rng, WORDS)[:9], (int(centre[0] - half[0]), int(centre[1])), 0, 0.4, (255 - level,), 1)


def _taken(grey: Picture, rng: np.random.Generator) -> Picture:
    light: np.ndarray = (grey / np.float32(255)) ** np.float32(np.exp(rng.normal(0, 0.35)))
    light = capture.shade(np.dstack([light] * 3), rng)[..., 0] if rng.random() < 0.3 else light
    light = cv2.GaussianBlur(light, (0, 0), rng.uniform(0.2, 1) ** 2 + 0.1)
    noise = rng.standard_normal(light.shape, np.float32) * np.float32(rng.uniform(0, 0.13) ** 2)
    return np.asarray(np.clip(255 * (light + noise), 0, 255), np.uint8)
