"""What a person changed in the reading of a scan.

Places on a strip are fractions of its grid, so that they stay on the same ink when the speed or the scale changes:
`along` runs from 0 at the left edge to 1 at the right, `up` from 0 at the bottom of the panel to 1 at its top.
Places on a page are (x, y) fractions of its width and height.
"""

from dataclasses import dataclass
from typing import Literal

Channel = Literal["fhr", "toco"]
Point = tuple[float, float]


@dataclass(frozen=True)
class Corners:
    """The FHR grid of one strip on a page, as (x, y) fractions of the page's width and height.

    The order is top left, top right, bottom right, bottom left, as the strip is read. `minutes` is the time
    between its left and right edges.
    """

    page: int
    points: tuple[Point, Point, Point, Point]
    minutes: float


@dataclass(frozen=True)
class Erasure:
    """A stretch in which what was read is not the trace."""

    strip: int
    start_along: float
    end_along: float
    channel: Channel = "fhr"


@dataclass(frozen=True)
class Guide:
    """A rough line of (along, up) points. Between its ends only ink close to it is read; it outranks an erasure."""

    strip: int
    points: tuple[Point, ...]
    channel: Channel = "fhr"


@dataclass(frozen=True)
class RateLine:
    """A place on a page that lies on a line of the heart rate grid, and the value of that line."""

    page: int
    point: Point
    bpm: float


@dataclass(frozen=True)
class TimeSpan:
    """Two places on one strip of a page, and the time between them."""

    page: int
    points: tuple[Point, Point]
    minutes: float


@dataclass(frozen=True)
class Frame:
    """Where on its page a strip's grid was taken to be: its FHR corners, in the order of `Corners`.

    `toco_up` has the bottom and the top of the TOCO panel, in the `up` of the FHR panel.
    """

    page: int
    points: tuple[Point, Point, Point, Point]
    toco_up: tuple[float, float] | None = None


@dataclass(frozen=True)
class Corrections:
    """`accepted` says that a person has checked the result, so its warnings no longer call for review.

    Two `rate_lines` on a strip give its scale, and a `time_span` its time axis; they outrank `bpm_range` and
    `speed_cm_min`. `frames` has the grid of each strip as the person saw it, so that erasures, guides and `bpm_range`
    stay on the same paper if its edges are later found elsewhere. `channel` and `keep_false_signal` choose what is
    analysed, and leave the tracing as it is.
    """

    speed_cm_min: float | None = None
    bpm_range: tuple[float, float] | None = None
    corners: tuple[Corners, ...] = ()
    erasures: tuple[Erasure, ...] = ()
    guides: tuple[Guide, ...] = ()
    accepted: bool = False
    rate_lines: tuple[RateLine, ...] = ()
    time_spans: tuple[TimeSpan, ...] = ()
    frames: tuple[Frame, ...] = ()
    channel: Literal["fhr1", "fhr2", "mhr"] | None = None
    keep_false_signal: bool | None = None
