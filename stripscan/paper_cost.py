"""What a reading may say of a signal that has been through paper. docs/paper-cost.md has the measurements."""

from functools import partial
from typing import Any

from fhrcore.fidelity import Fidelity
from stripscan.scan import MM_PER_INCH

# Each lies between a resolution at which the figure was measured to fail and one at which it held.
LEAST_DPI_FOR_VARIABILITY = 62
LEAST_DPI_FOR_VARIATION_AT_1_CM_MIN = 140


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
    if paper["speed_source"] == "assumed":
        return on_paper(variation_gain=None, variation_note="withheld until the speed is known")
    if dpi * speed < LEAST_DPI_FOR_VARIATION_AT_1_CM_MIN:
        return on_paper(variation_gain=None, variation_note=too_coarse)
    return on_paper(variation_note="from paper, so from 10 % too low to 20 % too high")
