"""What a rendered strip looks like: its paper, and the monitor that printed on it."""

from dataclasses import dataclass
from datetime import datetime

Colour = tuple[float, float, float]
"""The share of red, green and blue light that an ink lets through."""


def diluted(ink: Colour, strength: float) -> Colour:
    red, green, blue = (1 - strength * (1 - share) for share in ink)
    return red, green, blue


BLACK: Colour = (0.1, 0.1, 0.11)
GREEN: Colour = (0.25, 0.72, 0.38)


@dataclass(frozen=True)
class Band:
    low_bpm: float
    high_bpm: float
    colour: Colour


@dataclass(frozen=True)
class Paper:
    """The pre-printed paper. The default is the common European one; `toco_mm` is 0 where it has no TOCO panel.

    `column_weight` is the width of vertical lines against horizontal ones, `unevenness` how much the lines differ
    from each other, and `number_spacing` the extra space between digits as a share of their height.
    """

    bpm_range: tuple[int, int] = (50, 210)
    fhr_mm: float = 80
    gap_mm: float = 7
    toco_mm: float = 40
    margin_mm: float = 8
    line_bpm: int = 5
    number_bpm: int = 20
    toco_line: float = 10
    toco_number: int = 20
    column_mm: float = 5
    heavy_column_mm: float = 10
    fold_mm: float = 100
    first_numbers_mm: float = 40
    colour: Colour = GREEN
    thin_line_mm: float = 0.13
    heavy_line_mm: float = 0.24
    thin_strength: float = 0.6
    column_weight: float = 1.0
    unevenness: float = 0.0
    bands: tuple[Band, ...] = ()
    font: str = "DejaVuSans"
    number_mm: float = 2.2
    number_stretch: float = 1.0
    number_spacing: float = 0.0
    number_strength: float = 1.0
    numbers_break_lines: bool = True
    numbers_in_margin: bool = False
    kpa_axis: bool = True
    words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Monitor:
    """The printer. `caption` is a `strftime` format, in which {cm} and {mm} stand for the speed per minute."""

    speed_cm_min: float = 1
    ink: Colour = BLACK
    toco_ink: Colour | None = None
    pen_mm: float = 0.32
    steep_strength: float = 1.0
    lift_bpm: float = 25
    second_strength: float = 0.55
    caption: str = "%H:%M %d/%m/%Y {cm:g}cm/min"
    caption_every_min: int = 10
    caption_on_top: bool = False
    font: str = "DejaVuSansMono"
    caption_mm: float = 2.0
    caption_stretch: float = 1.0
    start: datetime = datetime(2011, 5, 23, 9, 16)
    movement_bars: bool = True
    bars_may_touch_captions: bool = False
    movement_trace: bool = False
    marks_per_10_cm: float = 1.5
