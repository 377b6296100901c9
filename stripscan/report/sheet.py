"""A Matplotlib figure that is laid out in millimetres from its top left, and the colours of the reports."""

from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fhrcore.guidelines import Grade
from stripscan.report.fonts import drawable
from stripscan.scan import MM_PER_INCH

MARGIN_MM = 15
DPI = 150

INK, FAINT, BRIDGED, SECOND_HEART = "#15191e", "#5c6670", "#9aa3ab", "#9a6fb0"
BASELINE, ACCELERATION, DECELERATION, CONTRACTION = "#1461c4", "#1b8a4b", "#cf3a2b", "#8064b3"
LOST, FALSE_SIGNAL = "#8d969e", "#e07b00"
# Text on white, and a tint to put behind text.
GRADE_COLOURS = {
    Grade.NORMAL: ("#17703c", "#d5efdd"),
    Grade.REMARK: (FAINT, "#e6e9ec"),
    Grade.UNJUDGED: (FAINT, "#e6e9ec"),
    Grade.SUSPICIOUS: ("#935c00", "#fde7b0"),
    Grade.PATHOLOGICAL: ("#b3261e", "#f8c9c4"),
}


class Sheet:
    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.width_mm, self.height_mm = width_mm, height_mm
        self.figure = Figure(figsize=(width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), facecolor="white")

    def panel(self, top_mm: float, width_mm: float, height_mm: float, span_s: tuple[float, float]) -> Axes:
        """Bare axes from the left margin, with seconds along them."""
        bottom = 1 - (top_mm + height_mm) / self.height_mm
        box = (MARGIN_MM / self.width_mm, bottom, width_mm / self.width_mm, height_mm / self.height_mm)
        axes = self.figure.add_axes(box, xlim=span_s, ylim=(0, 1))
        axes.set_axis_off()
        return axes

    def text(self, left_mm: float, top_mm: float, text: str, size: float, **style: Any) -> None:
        text, families = drawable(text)
        style = {"color": INK, "va": "top", "family": families} | style
        if len(families) > 1:
            # Few fonts of other scripts have a bold.
            style.pop("weight", None)
        self.figure.text(
            left_mm / self.width_mm, 1 - top_mm / self.height_mm, text, size=size, parse_math=False, **style
        )

    def save(self, target: Any, kind: str) -> None:
        """To a buffer, or as the next page of a PDF."""
        self.figure.savefig(target, format=kind, dpi=DPI)

    def picture(self, kind: str = "png") -> BytesIO:
        buffer = BytesIO()
        self.save(buffer, kind)
        buffer.seek(0)
        return buffer
