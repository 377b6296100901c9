"""What a rendered strip looks like: its paper, and the monitor that printed on it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Colour = tuple[float, float, float]
"""The share of red, green and blue light that an ink lets through."""


def diluted(ink: Colour, strength: float) -> Colour:
    red, green, blue = (1 - strength * (1 - share) for share in ink)
    return red, green, blue


BLACK: Colour = (0.1, 0.1, 0.11)
GREEN: Colour = (0.25, 0.72, 0.38)
RED: Colour = (0.85, 0.08, 0.08)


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
    Dashes are the lengths in mm of a dash and of the gap after it, and apply to thin lines only.
    A `dark` chart is a screen's: it keeps its hues, with black and white exchanged.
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
    margin_sides: tuple[Literal["left", "right"], ...] = ("left",)
    margin_numbers_mm: float | None = None
    number_colour: Colour | None = None
    number_rise_mm: float = 0.0
    second_bpm_range: tuple[int, int] | None = None
    cal_bpm: tuple[int, ...] = ()
    limit_bpm: tuple[int, ...] = ()
    limit_colour: Colour = RED
    first_column_mm: float = 0.0
    column_dashes: tuple[float, float] | None = None
    row_dashes: tuple[float, float] | None = None
    heavy_column_colour: Colour | None = None
    frame_mm: float = 0.0
    makers_marks: bool = True
    gap_words: tuple[str, ...] = ()
    tint: Colour | None = None
    dark: bool = False


@dataclass(frozen=True)
class SpeedChange:
    at_s: float
    speed_cm_min: float


@dataclass(frozen=True)
class Stop:
    """The paper stands still while the clock and the recording go on."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Monitor:
    """The printer. `caption` is a `strftime` format, in which {cm} and {mm} stand for the speed per minute.

    The cues to the time, each off unless asked for:

    - `caption`, every `caption_every_min`, after each stop or change of speed, and at `extra_stamps_s`.
      Its moment is at the `caption_flag` if it has one, else at its left end or its centre (`caption_align`).
    - `speed_caption`, at the start and at each change of speed, after a boxed icon if `speed_icon`.
    - `minute_flags` along the top.
    - `minute_numbers`, such as "{minutes}'", under the lowest panel every `minute_numbers_every`.
    - `arrow_label`, such as "1分" or "One Minute", over an arrow that is `arrow_min` long.

    A font such as "DejaVuSansMono@10" is printed as a matrix of dots, 10 to the em, and so is "5x7".
    """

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
    caption_place: Literal["between", "top", "above", "below"] = "between"
    caption_align: Literal["left", "centre"] = "left"
    caption_flag: Literal["flag", "triangle", "tick"] | None = None
    extra_stamps_s: tuple[float, ...] = ()
    speed_caption: str = ""
    speed_icon: bool = False
    minute_flags: bool = False
    minute_numbers: str = ""
    minute_numbers_every: int = 1
    arrow_label: str = ""
    arrow_min: float = 1
    arrow_in_grid: bool = False
    speed_changes: tuple[SpeedChange, ...] = ()
    stops: tuple[Stop, ...] = ()
    twin_offset_bpm: int = 0
    second_ink: Colour | None = None
    mark_style: Literal["arrow", "block", "flag", "tick"] | None = None
    bars_between_panels: bool = False
    movement_spikes: bool = False
    settings: tuple[str, ...] = ()
