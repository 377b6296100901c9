"""Bands of small print as the network sees them, with the right answer for each of its columns."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.simulate import smooth_noise
from stripscan.imaging.contrast import darkness
from stripscan.printed.alphabet import (
    BAND_PX,
    COLUMN_STRIDE_PX,
    FLAG,
    HEIGHTS_PX,
    ROW_STRIDE_PX,
    SPEED_ICON,
    USUAL_HEIGHT_PX,
)
from stripscan.render import print_sheet, wear
from stripscan.render.capture import compress
from stripscan.render.chance import GRID_COLOURS, pick, random_recording
from stripscan.render.makes import random_style
from stripscan.scan import Picture
from training.small_print.texts import ANY_SIGN, label_of, random_line
from training.small_print.typefaces import CELL_PX, DIGIT_PX, Typeface, Typefaces, glyph, has_glyph, sign

WIDTH_PX, LINES = 256, 8
PITCH_PX = BAND_PX + 6
READ_WITHIN_PX, UNSEEN_FROM_PX = 5.5, 9
"""A line this near to the middle of a band is to be read, and one this far from it is another band's."""
NARROWEST_DIGIT_PX = 5.5
NO_CHARACTER = -1


@dataclass(frozen=True, eq=False)
class Bands:
    """By band and column: `centre` from 0 to 1, and the character there. By band: the line's `drop` and `height`."""

    dark: Picture
    centre: NDArray[np.float32]
    character: NDArray[np.int64]
    drop: NDArray[np.float32]
    height: NDArray[np.float32]


def make_bands(rng: np.random.Generator, faces: Typefaces) -> Bands:
    """Several lines on one piece of paper, which is cheaper than taking a picture of each."""
    usual_px = np.exp(rng.uniform(*np.log(HEIGHTS_PX)))
    ink = np.zeros((LINES * PITCH_PX + CELL_PX, WIDTH_PX), np.float32)
    middles = (np.arange(LINES) + 0.5) * PITCH_PX + CELL_PX // 2
    columns = np.arange(0, WIDTH_PX, COLUMN_STRIDE_PX) + (COLUMN_STRIDE_PX - 1) / 2
    centre, character = np.zeros((LINES, len(columns)), np.float32), np.full((LINES, len(columns)), NO_CHARACTER)
    drops = rng.uniform(-READ_WITHIN_PX, READ_WITHIN_PX, LINES).round()
    heights = np.clip(usual_px * rng.uniform(0.9, 1.15, LINES), *HEIGHTS_PX)
    for line, middle in enumerate(middles):
        kind = rng.random()
        if kind < 0.1:
            drops[line] = pick(rng, (-1, 1)) * rng.uniform(UNSEEN_FROM_PX, 16)
        if kind < 0.94:
            x, widths, labels = _write(ink, middle + drops[line], heights[line], rng, faces)
        if 0.1 <= kind < 0.94:
            away = np.abs(columns[:, None] - x) / np.clip(widths, 5, 16)
            centre[line] = np.exp(-((away.min(axis=1) / 0.2) ** 2) / 2)
            character[line] = np.where(away.min(axis=1) < 0.38, labels[away.argmin(axis=1)], NO_CHARACTER)
    dark = darkness(_taken(_on_paper(ink, middles + drops, usual_px, rng), usual_px, rng))
    bands = np.stack([dark[top : top + BAND_PX] for top in (middles - BAND_PX // 2).astype(int)])
    drop, height = np.array([drops / ROW_STRIDE_PX, np.log(heights / USUAL_HEIGHT_PX)], np.float32)
    return Bands(bands, centre, character, drop, height)


def make_blank_bands(rng: np.random.Generator) -> list[Bands]:
    """From a whole strip, wherever it has no print. Most of what the network is shown in use is like this."""
    paper, monitor = random_style(rng)
    paper = replace(paper, dark=False, number_strength=0, number_colour=(1, 1, 1), makers_marks=False)
    recording = random_recording(rng, 9 / monitor.speed_cm_min, bpm_range=paper.bpm_range)
    sheet = print_sheet(
        recording, paper, replace(monitor, minute_flags=False, mark_style="tick"), rng.uniform(4, 9), rng
    )
    if rng.random() < 0.3:
        wear.age(sheet, rng)
    picture = _taken(sheet.light, 3 * sheet.px_per_mm, rng)
    printed = np.zeros(picture.shape[:2], bool)
    for box in (*(text.box for text in sheet.prints), *sheet.flag_boxes):
        left, top, right, bottom = np.maximum(np.array(box) * sheet.px_per_mm, 0).astype(int)
        printed[(top + bottom) // 2, left:right] = True
    corners = rng.integers(np.subtract(printed.shape, (BAND_PX, WIDTH_PX)), size=(5 * LINES, 2))
    cuts = [np.s_[top : top + BAND_PX, left : left + WIDTH_PX] for top, left in corners]
    bands = [darkness(picture[cut]) for cut in cuts if not printed[cut][UNSEEN_FROM_PX:-UNSEEN_FROM_PX].any()]
    nothing = np.zeros((LINES, WIDTH_PX // COLUMN_STRIDE_PX), np.float32)
    answers = nothing, np.full(nothing.shape, NO_CHARACTER), nothing[:, 0], nothing[:, 0]
    return [Bands(np.stack(bands[end - LINES : end]), *answers) for end in range(LINES, len(bands) + 1, LINES)]


def _write(
    ink: np.ndarray, middle: float, height_px: float, rng: np.random.Generator, faces: Typefaces
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Write a line, and give the centre, the width and the class of each character."""
    face = pick(rng, pick(rng, (faces.outline, faces.dotted)))
    face = replace(face, slashed_zero=rng.random() < (0.3 if face.dots else 0.05))
    zoom, spacing = height_px / DIGIT_PX, pick(rng, (0, 0, 0, 2, 5))
    stretch = np.exp(rng.normal(-0.08, 0.2)) if rng.random() < 0.9 else rng.uniform(1.3, 2.3)
    across = max(zoom * stretch, NARROWEST_DIGIT_PX / (glyph("0", face).shape[1] + spacing))
    skipped_px = rng.uniform(-40, 25) if rng.random() < 0.7 else rng.uniform(25, 0.6 * WIDTH_PX)
    end_px = WIDTH_PX if rng.random() < 0.75 else rng.uniform(0.4, 1) * WIDTH_PX
    text, cells, length = "", [], 0.0
    for letter in random_line(rng):
        cells.append(np.pad(_glyph(letter, face, rng, faces), ((0, 0), (spacing // 2, spacing - spacing // 2))))
        text, length = text + letter, length + cells[-1].shape[1] * across
        if length + skipped_px > (end_px if letter == " " else WIDTH_PX):
            break
    line: np.ndarray = np.hstack(cells)
    if (weight := pick(rng, (0, 0, 0, 0, 2, 3, 4))) > 0:
        line = cv2.dilate(line, np.ones((weight // 2 + 1, weight), np.uint8))
    if face.dots and rng.random() < 0.25:
        line[:: int(rng.integers(4, 7))] //= 4
    line = cv2.GaussianBlur(line, (0, 0), 0.4 / min(across, 1), sigmaY=0.4 / zoom)
    place = np.array([[across, 0, skipped_px], [rng.normal(0, 0.002), zoom, (1 - zoom) * (CELL_PX - 1) / 2]])
    top = round(middle) - CELL_PX // 2
    ink[top : top + CELL_PX] += cv2.warpAffine(line, place, (WIDTH_PX, CELL_PX)) * np.float32(rng.uniform(0.6, 1) / 255)
    widths = np.array([cell.shape[1] for cell in cells]) * across
    inked = np.array([letter != " " for letter in text])
    x = skipped_px + widths.cumsum() - widths / 2
    return x[inked], widths[inked], np.array([label_of(letter) for letter in text])[inked]


def _glyph(letter: str, face: Typeface, rng: np.random.Generator, faces: Typefaces) -> Picture:
    if letter in (FLAG, SPEED_ICON, ANY_SIGN):
        return sign(letter, rng)
    return glyph(letter, face if has_glyph(letter, face) else pick(rng, faces.east_asian))


def _on_paper(ink: np.ndarray, middles: np.ndarray, height_px: float, rng: np.random.Generator) -> np.ndarray:
    """With ruled lines, a frame close by, traces and bars of movement."""
    rules, marks = np.zeros((2, *ink.shape), np.uint8)
    if rng.random() < 0.5:
        for lines, pitch in ((rules, rng.uniform(14, 45)), (rules.T, rng.uniform(18, 90))):
            for at in np.arange(rng.uniform(0, pitch), len(lines), pitch).astype(int):
                lines[at : at + pick(rng, (1, 2, 2, 3, 4))] = rng.integers(90, 256)
            if rng.random() < 0.15:
                lines[:, np.arange(lines.shape[1]) // rng.integers(3, 14) % 2 == 0] = 0
    for middle in middles[rng.random(LINES) < 0.4]:
        at = round(middle + pick(rng, (-1, 1)) * (height_px / 2 + rng.uniform(-1, 8)))
        pick(rng, (rules, marks))[at : at + pick(rng, (1, 2, 3))] = rng.integers(90, 256)
    for _ in range(rng.poisson(1.2)):
        x = np.arange(0, WIDTH_PX, 2)
        y = rng.uniform(0, len(ink)) + rng.uniform(2, 18) * smooth_noise(rng, len(x), rng.uniform(1, 8))
        cv2.polylines(marks, [np.c_[x, y].astype(np.int32)], False, (220,), int(rng.integers(1, 4)), cv2.LINE_AA)
    for middle in middles[rng.random(LINES) < 0.15]:
        top = round(middle + pick(rng, (-1, 1)) * (height_px / 2 + rng.uniform(5, 14)))
        for left in rng.integers(0, WIDTH_PX, rng.integers(3, 25)):
            marks[top - 5 : top + 5, left : left + 1 + int(rng.exponential(5))] = 230
    rule_colour = np.array(pick(rng, GRID_COLOURS)) ** rng.uniform(0.3, 1.8)
    ink_colour = rule_colour if rng.random() < 0.1 else np.clip(rng.uniform(0, 0.5) + rng.normal(0, 0.06, 3), 0, 0.7)
    cover = np.minimum(ink + marks / np.float32(255), 1)
    shares = zip((1 - ink_colour).tolist(), ((1 - rule_colour) / 255).tolist(), strict=True)
    return cv2.merge([(1 - cover * own) * (1 - rules.astype(np.float32) * ruled) for own, ruled in shares])


def _taken(light: np.ndarray, height_px: float, rng: np.random.Generator) -> Picture:
    """Through a picture in which the digits may be only five pixels tall, and enlarged again."""
    taken_px = np.exp(rng.uniform(np.log(4.4), np.log(9))) if rng.random() < 0.6 else rng.uniform(9, 24)
    shrink = min(taken_px / height_px, 1)
    small = cv2.resize(light, None, fx=min(shrink * rng.uniform(0.95, 1.3), 1), fy=shrink, interpolation=cv2.INTER_AREA)
    small = cv2.GaussianBlur(small, (0, 0), rng.uniform(0.2, 0.4 + taken_px / 20))
    if rng.random() < 0.25:
        small = 2 * small - cv2.GaussianBlur(small, (0, 0), 1.0)
    small += rng.standard_normal((*small.shape[:2], 1), np.float32) * np.float32(rng.uniform(0, 0.17) ** 2)
    picture = np.clip(small * np.float32(rng.uniform(150, 255)), 0, 255).astype(np.uint8)
    if (kind := rng.random()) < 0.3:
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
        if kind < 0.14 and taken_px > 8:
            darkest, paper = np.percentile(grey, (1, 60))
            grey = np.where(grey > darkest + (paper - darkest) * rng.uniform(0.5, 0.8), 255, 0).astype(np.uint8)
        picture = np.dstack([grey] * 3)
    picture = compress(picture, int(rng.integers(50, 96))) if rng.random() < 0.6 else picture
    return np.asarray(cv2.resize(picture, light.shape[1::-1], interpolation=cv2.INTER_CUBIC), np.uint8)
