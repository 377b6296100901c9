"""What a reading may say of a signal that has been through paper. docs/paper-cost.md has the measurements."""

from typing import Any

from fhrcore.fidelity import Fidelity


def fidelity_of(scan: dict[str, Any] | None) -> Fidelity:
    """From `Scan.to_dict()`, so that a stored result can be read again in the same way. None is a signal file."""
    if scan is None:
        return Fidelity()
    return Fidelity(
        speed_assumed=scan["calibration"]["speed_source"] == "assumed",
        variation_gain=None,
        variation_note="withheld, since it does not survive paper",
    )
