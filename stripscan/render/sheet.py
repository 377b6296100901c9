"""A sheet of paper to draw on, in millimetres, which remembers where it put its text."""

from dataclasses import dataclass, field
from typing import Literal

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from fhrcore.recording import Signal
from stripscan.render.fonts import GLYPH_PX, glyphs_of
from stripscan.render.style import Colour, Paper

Plane = NDArray[np.float32]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in mm."""

SUPERSAMPLING = 2
SUBPIXEL_BITS = 4
POINTS_PER_STROKE = 2000


@dataclass(frozen=True)
class Print:
    text: str
    box: Box


@dataclass(eq=False)
class Sheet:
    """`light` is the share of red, green and blue that each pixel reflects.

    `prints` holds all text, whoever wrote it; `flag_boxes` the minute flags, `arrow_boxes` the arrows that span a
    stated time, and `movement_boxes` the bars, arrows, blocks and spikes that mark a fetal movement.
    """

    paper: Paper
    grid_mm: float
    px_per_mm: float
    light: Plane = field(init=False)
    number_boxes: list[Box] = field(default_factory=list)
    caption_boxes: list[Box] = field(default_factory=list)
    prints: list[Print] = field(default_factory=list)
    flag_boxes: list[Box] = field(default_factory=list)
    arrow_boxes: list[Box] = field(default_factory=list)
    movement_boxes: list[Box] = field(default_factory=list)
    opaque: bool = False
    """Whether new ink hides what is under it, as a mark made on a computer does."""

    def __post_init__(self) -> None:
        paper = self.paper
        height_mm = self.toco_top_mm + paper.toco_mm + paper.margin_mm
        width_mm = self.grid_mm + 2 * paper.margin_mm
        self.light = np.ones((round(height_mm * self.px_per_mm), round(width_mm * self.px_per_mm), 3), np.float32)

    @property
    def left_mm(self) -> float:
        return self.paper.margin_mm

    @property
    def right_mm(self) -> float:
        return self.left_mm + self.grid_mm

    @property
    def fhr_bottom_mm(self) -> float:
        return self.paper.margin_mm + self.paper.fhr_mm

    @property
    def toco_top_mm(self) -> float:
        return self.fhr_bottom_mm + self.paper.gap_mm

    @property
    def bottom_mm(self) -> float:
        """The foot of the lowest panel."""
        return self.toco_top_mm + self.paper.toco_mm if self.paper.toco_mm else self.fhr_bottom_mm

    def fhr_y(self, bpm: ArrayLike) -> Signal:
        low, high = self.paper.bpm_range
        return self.fhr_bottom_mm - (np.asarray(bpm, float) - low) / (high - low) * self.paper.fhr_mm

    def toco_y(self, toco: ArrayLike) -> Signal:
        return self.toco_top_mm + (1 - np.asarray(toco, float) / 100) * self.paper.toco_mm

    def each_fold(self, first_mm: float) -> Signal:
        return self.left_mm + np.arange(first_mm % self.paper.fold_mm, self.grid_mm, self.paper.fold_mm)

    def ink(self, cover: NDArray[np.floating], colour: Colour, left_px: int = 0, top_px: int = 0) -> None:
        """Lay ink that covers each pixel from 0 to 1. What falls off the sheet is dropped."""
        cover = cover[max(0, -top_px) :, max(0, -left_px) :]
        target = self.light[max(0, top_px) :, max(0, left_px) :][: cover.shape[0], : cover.shape[1]]
        if not target.size:
            return
        cover = cover[: target.shape[0], : target.shape[1]]
        if self.opaque:
            target += cover[..., None] * (np.array(colour, np.float32) - target)
        else:
            target *= cv2.merge([1 - cover * np.float32(1 - share) for share in colour])

    def stroke(self, points_mm: ArrayLike, width_mm: float, colour: Colour, steep_strength: float = 1) -> None:
        """A line through (x, y) points, broken where y is NaN. Steep parts get `steep_strength` of the ink."""
        points = np.asarray(points_mm, float) * self.px_per_mm
        width_px = width_mm * self.px_per_mm
        for first in range(0, max(len(points) - 1, 1), POINTS_PER_STROKE):
            part = points[first : first + POINTS_PER_STROKE + 1]
            if np.isnan(part[:, 1]).all():
                continue
            corner = np.floor(np.nanmin(part, axis=0) - width_px - 2).astype(int)
            width, height = np.ceil(np.nanmax(part, axis=0) + width_px + 2).astype(int) - corner
            fine = np.zeros((height * SUPERSAMPLING, width * SUPERSAMPLING), np.uint8)
            draw_line(fine, (part - corner) * SUPERSAMPLING - 0.5, max(1, round(width_px * SUPERSAMPLING) - 1))
            cover = cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA).astype(np.float32) / 255
            if steep_strength < 1:
                # A thermal head heats a dot fully only where the trace dwells on it.
                dwell = cv2.blur(cover, (2 * round(width_px) + 1, 1))
                cover *= steep_strength + (1 - steep_strength) * np.clip(2.5 * dwell - 1, 0, 1)
            self.ink(cover, colour, *corner)

    def fill(self, box: Box, colour: Colour) -> None:
        left, top, right, bottom = (round(edge * self.px_per_mm) for edge in box)
        self.ink(np.ones((max(bottom - top, 1), max(right - left, 1)), np.float32), colour, left, top)

    def write(
        self,
        text: str,
        at_mm: tuple[float, float],
        font: str,
        height_mm: float,
        colour: Colour,
        *,
        align: Literal["left", "centre"] = "centre",
        stretch: float = 1,
        spacing: float = 0,
        angle_deg: float = 0,
    ) -> Box:
        """Write text whose digits are `height_mm` tall, centred on the given height."""
        glyphs = glyphs_of(text, font, round(spacing * GLYPH_PX))
        scale = height_mm * self.px_per_mm / glyphs_of("0", font).shape[0]
        size = max(1, round(glyphs.shape[1] * scale * stretch)), max(1, round(glyphs.shape[0] * scale))
        cover = cv2.resize(glyphs, size, interpolation=cv2.INTER_AREA)
        if angle_deg:
            cover = np.asarray(Image.fromarray(cover).rotate(angle_deg, Image.Resampling.BILINEAR, expand=True))
        height, width = cover.shape
        left = round(at_mm[0] * self.px_per_mm - (width / 2 if align == "centre" else 0))
        top = round(at_mm[1] * self.px_per_mm - height / 2)
        self.ink(cover.astype(np.float32) / 255, colour, left, top)
        mm = 1 / self.px_per_mm
        box = left * mm, top * mm, (left + width) * mm, (top + height) * mm
        self.prints.append(Print(text, box))
        return box


def draw_line(image: NDArray[np.uint8], points_px: Signal, thickness_px: int) -> None:
    """An antialiased white line through (x, y) points, broken where y is NaN."""
    edges = np.flatnonzero(np.diff(np.r_[False, ~np.isnan(points_px[:, 1]), False]))
    fixed = np.round(np.nan_to_num(points_px) * 2**SUBPIXEL_BITS).astype(np.int32)
    runs = [np.r_[fixed[start:end], fixed[end - 1 : end]] for start, end in edges.reshape(-1, 2)]
    cv2.polylines(image, runs, False, (255,), thickness_px, cv2.LINE_AA, SUBPIXEL_BITS)
