"""What a signal has lost on its way, when it was not recorded straight from the monitor."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fidelity:
    """The gains make up for a measured bias. None withholds the figure, and the notes say why, or what was done."""

    speed_assumed: bool = False
    variability_gain: float | None = 1.0
    variability_note: str | None = None
    variation_gain: float | None = 1.0
    variation_note: str | None = None
    speed_cm_min: float | None = None
