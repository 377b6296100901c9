"""Whether time stamps keep in step with the paper."""

from fhrcore.clock import DAY_S
from stripscan.printed.captions import Stamp

CLOCK_TOLERANCE_S = 150
"""Stamps give whole minutes, and a little paper is lost between two scans."""


def bear_out(stamps: tuple[Stamp, ...], s_per_px: float, columns_px: list[float]) -> bool:
    """Whether the stamps agree with a time axis, and lie on both sides of all these columns."""
    return (
        len(stamps) > 1
        and all(stamps[0].x_px < x_px < stamps[-1].x_px for x_px in columns_px)
        and all(slip_between_s(stamps[0], stamp, s_per_px) < CLOCK_TOLERANCE_S for stamp in stamps[1:])
    )


def slip_between_s(one: Stamp, other: Stamp, s_per_px: float) -> float:
    """By how much the clock and the paper differ between two stamps."""
    slip_s = other.clock_s - one.clock_s - (other.x_px - one.x_px) * s_per_px
    return abs((slip_s + DAY_S / 2) % DAY_S - DAY_S / 2)
