"""A rectangle of pixels."""

from dataclasses import dataclass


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
