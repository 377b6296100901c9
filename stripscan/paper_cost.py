"""What a reading may say of a signal that has been through paper. docs/paper-cost.md has the measurements."""

from functools import partial
from typing import Any

from fhrcore.fidelity import Fidelity
from stripscan.scan import MM_PER_INCH

# Each lies between a resolution at which the figure was measured to fail and one at which it held.
LEAST_DPI_FOR_VARIABILITY = 62
LEAST_DPI_FOR_VARIATION_AT_1_CM_MIN = 140
# These cover the 5th and 95th percentiles of every row in which the figure is given. Slower paper was measured at 1.
VARIABILITY_ERROR_PERCENT = {"coarse": (-25, 25), "slow": (-15, 25), "fast": (-12, 5)}
FAST_CM_MIN = 3
VARIATION_ERROR_PERCENT = (-10, 35)


def fidelity_of(scan: dict[str, Any] | None) -> Fidelity:
    """From `Scan.to_dict()`, so that a stored result can be read again in the same way. None is a signal file."""
    if scan is None:
        return Fidelity()
    dpi, paper = scan["px_per_mm"] * MM_PER_INCH, scan["calibration"]
    speed, too_coarse = paper["speed_cm_min"], f"withheld at only {dpi:.0f} dpi"
    others = tuple(scan.get("plausible_speeds_cm_min", ())[1:])
    was_read = paper["speed_source"] not in ("assumed", "given") and not others
    on_paper = partial(
        Fidelity,
        paper["speed_source"] == "assumed",
        speed_cm_min=speed,
        other_speeds_cm_min=others,
        speed_was_read=was_read,
    )
    if dpi < LEAST_DPI_FOR_VARIABILITY:
        return on_paper(
            variability_gain=None, variability_note=too_coarse, variation_gain=None, variation_note=too_coarse
        )
    slow = "coarse" if dpi < LEAST_DPI_FOR_VARIATION_AT_1_CM_MIN else "slow"
    lowest, highest = VARIABILITY_ERROR_PERCENT["fast" if min((speed, *others)) >= FAST_CM_MIN else slow]
    with_variability = partial(
        on_paper,
        variability_note=_error_note(lowest, highest),
        variability_excess=highest / 100,
        variability_shortfall=-lowest / 100,
    )
    if paper["speed_source"] == "assumed":
        return with_variability(variation_gain=None, variation_note="withheld until the speed is known")
    if dpi * speed < LEAST_DPI_FOR_VARIATION_AT_1_CM_MIN:
        return with_variability(variation_gain=None, variation_note=too_coarse)
    return with_variability(variation_note=_error_note(*VARIATION_ERROR_PERCENT))


def _error_note(lowest_percent: int, highest_percent: int) -> str:
    return f"from paper, so from {-lowest_percent} % too low to {highest_percent} % too high"
