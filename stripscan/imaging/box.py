"""A rectangle of pixels."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class Box:
    """The right and bottom edges are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def x(self) -> float:
        return (self.left + self.right - 1) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom - 1) / 2

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def within(self, other: "Box") -> "Box":
        """The part that the two share. If there is none, its width or its height is not positive."""
        return Box(
            max(self.left, other.left),
            max(self.top, other.top),
            min(self.right, other.right),
            min(self.bottom, other.bottom),
        )

    def contains(self, x: float, y: float) -> bool:
        return self.left <= x < self.right and self.top <= y < self.bottom


def boxes_around(cells: np.ndarray, cell_px: int, gaps_px: tuple[int, int] = (0, 0), least_px: int = 0) -> list[Box]:
    """Around each patch of set cells. Patches up to `gaps_px` apart, down and across, count as one."""
    bridge = np.ones([px // cell_px | 1 for px in gaps_px], np.uint8)
    closed = cv2.morphologyEx(cells.view(np.uint8), cv2.MORPH_CLOSE, bridge)
    outlines = cv2.findContours(closed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    patches = np.reshape([cv2.boundingRect(outline) for outline in outlines[::-1]], (-1, 4)) * cell_px
    return [Box(x, y, x + w, y + h) for x, y, w, h in patches.tolist() if min(w, h) >= least_px]
