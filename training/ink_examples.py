"""Rendered strips as the ink network sees them, with the right answer for each pixel."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from stripscan.imaging.contrast import darkness
from stripscan.render import capture, print_sheet, wear
from stripscan.render.chance import pick, random_monitor, random_paper, random_recording
from stripscan.render.printer import trace_points
from stripscan.render.sheet import Box, Plane, Sheet, draw_line
from stripscan.scan import Picture

NETWORK_PX_PER_MM = 8
GRID_MM = 84
TRACES = ("fhr", "second", "toco")
FHR, SECOND, TOCO, IN_FHR_PANEL, IN_TOCO_PANEL, NUMBER, CAPTION = range(7)
"""Bits of `Example.labels`."""
PANEL_MARGIN_MM = 2.5


@dataclass(frozen=True, eq=False)
class Example:
    """`centres` holds the row of each of the three traces in each column, or NaN."""

    dark: Picture
    labels: NDArray[np.uint8]
    centres: NDArray[np.float32]


def make_example(rng: np.random.Generator) -> Example:
    faded = rng.random() < 0.25
    paper, monitor = random_paper(rng), random_monitor(rng, faded)
    if rng.random() < 0.25:
        grey = rng.uniform(0.05, 0.4)
        paper = replace(paper, colour=(grey, grey, grey))
    twins = rng.random() < 0.03
    monitor = replace(monitor, caption_every_min=pick(rng, (2, 3, 5)) * (2 if monitor.speed_cm_min == 1 else 1))
    monitor = replace(monitor, second_strength=1) if twins else monitor
    recording = random_recording(rng, GRID_MM / 10 / monitor.speed_cm_min, maternal=twins or rng.random() < 0.15)
    sheet = print_sheet(recording, paper, monitor, rng.uniform(7.5, 11), rng)
    if rng.random() < 0.6:
        wear.write_notes(sheet, rng, int(rng.integers(1, 8)), float(sheet.fhr_y(np.nanmedian(recording.fhr1))))
    if faded:
        wear.age(sheet, rng)
    wear.crease(sheet, rng, rng.uniform(0, 0.75) ** 2)
    if rng.random() < 0.3:
        _draw_paper_edge(sheet, rng)

    zoom = np.exp(rng.normal(0, 0.07) if rng.random() < 0.6 else rng.uniform(-0.5, 0.35))
    stretch = 1 if rng.random() < 0.75 else np.exp(rng.uniform(-0.3, 0.6))
    height, width = sheet.light.shape[:2]
    size = np.round(np.array([width * stretch, height]) * zoom * NETWORK_PX_PER_MM / sheet.px_per_mm).astype(int)
    scale = size / (width, height) * sheet.px_per_mm
    picture = degraded(sheet.light, rng, sheet.px_per_mm, (int(size[0]), int(size[1])))

    labels = np.zeros(picture.shape[:2], np.uint8)
    centres = np.full((len(TRACES), size[0]), np.nan, np.float32)
    for name, points in trace_points(sheet, monitor, recording).items():
        index = TRACES.index(name)
        mask, centres[index] = _trace_labels(points * scale - 0.5, labels.shape)
        labels |= mask << (FHR if twins and name == "second" else index)
    if twins:
        centres[:2] = np.nan
    _label_boxes(labels, sheet, scale)
    return Example(darkness(picture), labels, centres)


def _draw_paper_edge(sheet: Sheet, rng: np.random.Generator) -> None:
    """The shadow of the sheet's end, or the frame of a figure."""
    x = pick(rng, (sheet.left_mm - rng.uniform(0, 6), sheet.right_mm + rng.uniform(0, 6)))
    grey = rng.uniform(0.1, 0.8)
    sheet.stroke([(x, 0), (x + rng.normal(0, 1.5), 200)], rng.uniform(0.2, 1.5), (grey, grey, grey))


def degraded(light: Plane, rng: np.random.Generator, px_per_mm: float, size: tuple[int, int]) -> Picture:
    """Through a lens, a little askew, into a file, and straightened again as the pipeline would."""
    kind = rng.random()
    one_bit, small = kind < 0.12, kind > 0.66
    shrink = min(1, (np.exp(rng.uniform(np.log(1.6), np.log(4.5))) if small else rng.uniform(4.5, 14)) / px_per_mm)
    height, width = light.shape[:2]
    taken = round(width * shrink), round(height * shrink)
    skew = cv2.getRotationMatrix2D((width / 2, height / 2), rng.normal(0, 1), 1)
    light = np.asarray(cv2.warpAffine(light, skew, (width, height), borderMode=cv2.BORDER_REPLICATE))
    light = np.asarray(cv2.resize(light, taken, interpolation=cv2.INTER_AREA))
    light = capture.shade(light, rng) if not one_bit and rng.random() < 0.3 else light
    light = capture.to_grey(light) if rng.random() < 0.2 else light
    picture = capture.expose(light, rng, rng.uniform(0.3, 0.8 if small else 1.2), rng.uniform(0.04, 0.17) ** 2)
    if one_bit:
        darkest = np.percentile(picture.mean(axis=2), 0.5) / np.median(picture)
        picture = capture.to_one_bit(picture, darkest + (1 - darkest) * rng.uniform(0.55, 0.88))
    elif rng.random() < 0.25:
        picture = capture.sharpen(picture, rng.uniform(0.3, 1.8))
    if not one_bit and rng.random() < 0.8:
        picture = capture.compress(picture, int(rng.integers(45, 96)))

    def rescaling(new: tuple[int, int]) -> NDArray[np.float64]:
        x, y = new[0] / width, new[1] / height
        return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])

    back = rescaling(taken) @ np.r_[skew, [[0, 0, 1]]] @ np.linalg.inv(rescaling(size))
    flags = cv2.INTER_CUBIC if small else cv2.INTER_LINEAR
    return np.asarray(cv2.warpAffine(picture, back[:2], size, None, flags | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE))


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


def _label_boxes(labels: NDArray[np.uint8], sheet: Sheet, scale: NDArray[np.float64]) -> None:
    paper, margin, everywhere = sheet.paper, PANEL_MARGIN_MM, 10 * GRID_MM
    inner = min(margin, paper.gap_mm / 2)
    boxes: dict[int, list[Box]] = {
        IN_FHR_PANEL: [(0, paper.margin_mm - margin, everywhere, sheet.fhr_bottom_mm + inner)],
        IN_TOCO_PANEL: [(0, sheet.toco_top_mm - inner, everywhere, sheet.toco_top_mm + paper.toco_mm + margin)],
        NUMBER: sheet.number_boxes,
        CAPTION: sheet.caption_boxes,
    }
    for bit, group in boxes.items():
        for box in group:
            left, top, right, bottom = np.maximum(np.round(np.array(box) * np.tile(scale, 2)).astype(int), 0)
            labels[top:bottom, left:right] |= 1 << bit
