"""What a reading may say of a signal that has been through paper. docs/paper-cost.md has the measurements."""

from dataclasses import replace
from typing import Any

from fhrcore.fidelity import Fidelity
from stripscan.scan import MM_PER_INCH

# Each lies between a resolution at which the figure was measured to fail and one at which it held.
LEAST_DPI_FOR_VARIABILITY = 62
LEAST_DPI_FOR_VARIATION, LEAST_SPEED_FOR_VARIATION_CM_MIN = 90, 3


def fidelity_of(scan: dict[str, Any] | None) -> Fidelity:
    """From `Scan.to_dict()`, so that a stored result can be read again in the same way. None is a signal file."""
    if scan is None:
        return Fidelity()
    dpi, paper = scan["px_per_mm"] * MM_PER_INCH, scan["calibration"]
    fidelity = Fidelity(speed_assumed=paper["speed_source"] == "assumed")
    if dpi < LEAST_DPI_FOR_VARIABILITY:
        fidelity = replace(fidelity, variability_gain=None, variability_note=f"withheld at only {dpi:.0f} dpi")
    fine_enough = dpi >= LEAST_DPI_FOR_VARIATION and paper["speed_cm_min"] >= LEAST_SPEED_FOR_VARIATION_CM_MIN
    if fine_enough and not fidelity.speed_assumed:
        return replace(fidelity, variation_note="from paper, so up to about 15 % too high")
    return replace(fidelity, variation_gain=None, variation_note="withheld; it needs 3 cm/min and 100 dpi")
