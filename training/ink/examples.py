"""Rendered strips as the ink networks see them, with the right answer for each pixel."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from fhrcore.recording import Recording
from stripscan.imaging.contrast import darkness
from stripscan.render import Monitor, Paper, capture, markup, print_sheet, wear
from stripscan.render.chance import FADED_INK, near, pick
from stripscan.render.makes import random_style
from stripscan.render.printer import trace_points
from stripscan.render.sheet import Box, Plane, Sheet, draw_line
from stripscan.scan import Picture
from training.ink.signals import varied_recording

FHR_PANEL_PX = 616
GRID_MM = 80
TRACES = ("fhr", "second", "toco")
FHR, SECOND, TOCO, IN_FHR_PANEL, IN_TOCO_PANEL, NUMBER, CAPTION, MOVEMENT, FLAG, ARROW = range(10)
"""Bits of `Example.labels`."""
PANEL_MARGIN_MM = 4
SMALL_PX_PER_MM = 4.5
SMALL_SHARES = (0.35, 0.6)
"""How many pictures of paper, and of charts, have fewer pixels than that."""


@dataclass(frozen=True, eq=False)
class Example:
    """`centres` holds the row of each of the three traces in each column, or NaN."""

    dark: Picture
    labels: NDArray[np.int16]
    centres: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Taken:
    """A strip's picture as the pipeline would flatten it. `scale` is its pixels to a millimetre of the sheet, across
    and down, and `paths` are the pen's, in those pixels.
    """

    picture: Picture
    sheet: Sheet
    scale: NDArray[np.float64]
    paths: dict[str, NDArray[np.float64]]


def take_strip(
    rng: np.random.Generator,
    grid_mm: float = GRID_MM,
    small_shares: tuple[float, float] = SMALL_SHARES,
    make_recording: Callable[[np.random.Generator, float, tuple[int, int]], Recording] = varied_recording,
) -> Taken:
    faded = rng.random() < 0.2
    paper, monitor = _style(rng, faded)
    recording = make_recording(rng, grid_mm / 10 / monitor.speed_cm_min, paper.bpm_range)
    taken_px_per_mm = random_resolution(rng, small_shares[not paper.makers_marks])
    sheet = print_sheet(recording, paper, monitor, float(np.clip(1.4 * taken_px_per_mm, 6, 10)), rng)
    paths = trace_points(sheet, monitor, recording)
    heights_mm = paths["toco" if "toco" in paths and rng.random() < 0.2 else "fhr"][:, 1]
    _wear(sheet, rng, float(np.nanmedian(np.r_[heights_mm, 40])), faded)

    zoom = np.exp(rng.normal(0, 0.05) if rng.random() < 0.75 else rng.uniform(-0.4, 0.4))
    stretch = 1 if rng.random() < 0.75 else np.exp(rng.uniform(-0.4, 0.6))
    height, width = sheet.light.shape[:2]
    size = np.round(np.array([width * stretch, height]) * zoom * FHR_PANEL_PX / paper.fhr_mm / sheet.px_per_mm)
    scale = size / (width, height) * sheet.px_per_mm
    screen = not paper.makers_marks and rng.random() < 0.6
    picture = degraded(sheet, rng, taken_px_per_mm, (int(size[0]), int(size[1])), screen)
    return Taken(picture, sheet, scale, {name: points * scale - 0.5 for name, points in paths.items()})


def make_example(rng: np.random.Generator) -> Example:
    taken = take_strip(rng)
    picture = taken.picture
    labels = np.zeros(picture.shape[:2], np.int16)
    centres = np.full((len(TRACES), picture.shape[1]), np.nan, np.float32)
    for name, points in taken.paths.items():
        index = TRACES.index(name)
        mask, centres[index] = _trace_labels(points, labels.shape)
        labels |= mask << index
    _label_boxes(labels, taken.sheet, taken.scale)
    return Example(darkness(picture), labels, centres)


def _style(rng: np.random.Generator, faded: bool) -> tuple[Paper, Monitor]:
    paper, monitor = random_style(rng)
    kind, grey = rng.random(), rng.uniform(0.05, 0.4)
    if faded:
        monitor = replace(monitor, ink=near(rng, FADED_INK, 0.06), toco_ink=None)
    elif kind < 0.18:
        paper = replace(paper, colour=(grey, grey, grey))
    elif kind < 0.3:  # a pale, thin trace on a bold grid
        paper = replace(paper, thin_strength=1, thin_line_mm=1.4 * paper.thin_line_mm)
        monitor = replace(monitor, ink=near(rng, (0.5, 0.48, 0.48), 0.06), toco_ink=None, pen_mm=rng.uniform(0.15, 0.3))
    if paper.margin_mm < 10:
        paper = replace(paper, margin_mm=rng.uniform(6, 10))
    return replace(paper, dark=False), replace(
        monitor,
        caption_every_min=pick(rng, (1, 2, 3)) * (2 if monitor.speed_cm_min < 2 else 1),
        second_strength=1 if rng.random() < 0.25 else monitor.second_strength,
        twin_offset_bpm=20 if rng.random() < 0.3 else 0,
    )


def _wear(sheet: Sheet, rng: np.random.Generator, trace_mm: float, faded: bool) -> None:
    if rng.random() < 0.5:
        wear.write_notes(sheet, rng, int(rng.integers(1, 8)), trace_mm)
    if faded:
        wear.age(sheet, rng)
    if sheet.paper.makers_marks:
        wear.crease(sheet, rng, rng.uniform(0, 0.75) ** 2)
    if rng.random() < 0.3:  # the shadow of the sheet's end, or the frame of a figure
        x = pick(rng, (sheet.left_mm - rng.uniform(0, 6), sheet.right_mm + rng.uniform(0, 6)))
        grey = rng.uniform(0.1, 0.8)
        sheet.stroke([(x, 0), (x + rng.normal(0, 1.5), 200)], rng.uniform(0.2, 1.5), (grey, grey, grey))
    if rng.random() < 0.2:
        markup.mark_up(sheet, rng, int(rng.integers(1, 6)), trace_mm)


def random_resolution(rng: np.random.Generator, small_share: float = 0.35) -> float:
    """In pixels to the millimetre."""
    if rng.random() < small_share:
        return float(np.exp(rng.uniform(np.log(1.6), np.log(SMALL_PX_PER_MM))))
    return rng.uniform(SMALL_PX_PER_MM, 11)


def degraded(
    sheet: Sheet, rng: np.random.Generator, taken_px_per_mm: float, size: tuple[int, int], screen: bool = False
) -> Picture:
    """Through a lens or off a screen, into a file, and straightened again as the pipeline would."""
    height, width = sheet.light.shape[:2]
    shrink, small = min(1, taken_px_per_mm / sheet.px_per_mm), taken_px_per_mm < SMALL_PX_PER_MM
    taken = round(width * shrink), round(height * shrink)
    skew = cv2.getRotationMatrix2D((width / 2, height / 2), 0 if screen else rng.normal(0, 1), 1)
    laid = sheet.light if screen else cv2.warpAffine(sheet.light, skew, (width, height), borderValue=(1, 1, 1))
    light = np.asarray(cv2.resize(laid, taken, interpolation=cv2.INTER_AREA), np.float32)
    picture = _screenshot(light, rng) if screen else _exposed(light, rng, small)

    def rescaling(new: tuple[int, int]) -> NDArray[np.float64]:
        x, y = new[0] / width, new[1] / height
        return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])

    back = rescaling(taken) @ np.r_[skew, [[0, 0, 1]]] @ np.linalg.inv(rescaling(size))
    if small:  # as a cubic warp would enlarge it, at a fraction of the cost
        picture = np.asarray(cv2.resize(picture, size, interpolation=cv2.INTER_CUBIC))
        back = rescaling(size) @ np.linalg.inv(rescaling(taken)) @ back
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(picture, back[:2], size, None, flags, cv2.BORDER_REPLICATE))


def _screenshot(light: Plane, rng: np.random.Generator) -> Picture:
    picture = np.asarray(cv2.convertScaleAbs(light, alpha=255), np.uint8)
    if rng.random() < 0.4:
        picture = capture.sharpen(picture, rng.uniform(0.5, 2.5))
    return capture.compress(picture, int(rng.integers(50, 96))) if rng.random() < 0.5 else picture


def _exposed(light: Plane, rng: np.random.Generator, small: bool) -> Picture:
    one_bit = not small and rng.random() < 0.18
    light = capture.shade(light, rng) if not one_bit and rng.random() < 0.3 else light
    light = capture.to_grey(light) if rng.random() < 0.2 else light
    picture = capture.expose(light, rng, rng.uniform(0.3, 0.8 if small else 1.2), rng.uniform(0.04, 0.17) ** 2)
    if one_bit:
        darkest = np.percentile(picture[::2, ::2].mean(axis=2), 0.5) / np.median(picture[::4, ::4])
        return capture.to_one_bit(picture, darkest + (1 - darkest) * rng.uniform(0.55, 0.88))
    if rng.random() < 0.25:
        picture = capture.sharpen(picture, rng.uniform(0.3, 1.8))
    return capture.compress(picture, int(rng.integers(40, 96))) if rng.random() < 0.8 else picture


def _trace_labels(points: NDArray[np.float64], shape: tuple[int, ...]) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
    """A line a few pixels wide, cut off in the columns that have no signal, and its mean row in each column."""
    fine = np.linspace(0, len(points) - 1, 4 * len(points) - 3)
    x, y = (np.interp(fine, np.arange(len(points)), points[:, axis]) for axis in (0, 1))
    columns, y = np.round(x[~np.isnan(y)]).astype(int), y[~np.isnan(y)]
    counts = np.bincount(columns, minlength=shape[1])
    line = np.zeros(shape, np.uint8)
    draw_line(line, points, 2)
    centres = np.where(counts > 0, np.bincount(columns, y, shape[1]) / np.maximum(counts, 1), np.nan)
    return ((line > 64) & (counts > 0)).astype(np.uint8), centres


def _label_boxes(labels: NDArray[np.int16], sheet: Sheet, scale: NDArray[np.float64]) -> None:
    paper, margin, everywhere = sheet.paper, PANEL_MARGIN_MM, 10 * GRID_MM
    inner = min(margin, paper.gap_mm / 2) if paper.toco_mm else margin
    toco_panel = 0, sheet.toco_top_mm - inner, everywhere, sheet.bottom_mm + margin
    boxes: dict[int, list[Box]] = {
        IN_FHR_PANEL: [(0, paper.margin_mm - margin, everywhere, sheet.fhr_bottom_mm + inner)],
        IN_TOCO_PANEL: [toco_panel] if paper.toco_mm else [],
        NUMBER: sheet.number_boxes,
        CAPTION: sheet.caption_boxes,
        MOVEMENT: [(left - 0.15, top, right + 0.15, bottom) for left, top, right, bottom in sheet.movement_boxes],
        FLAG: sheet.flag_boxes,
        ARROW: sheet.arrow_boxes,
    }
    for bit, group in boxes.items():
        for left, top, right, bottom in (np.reshape(group, (-1, 4)) * np.tile(scale, 2)).round().clip(0).astype(int):
            labels[top:bottom, left:right] |= 1 << bit
