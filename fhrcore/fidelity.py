"""What a signal has lost on its way, when it was not recorded straight from the monitor."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fidelity:
    """The gains make up for a measured bias. None withholds the figure, and the notes say why, or what was done.

    `other_speeds_cm_min` are those that a scan may have had instead of `speed_cm_min`. `all_false` says that no part
    of the heart rate seems to be the fetus's. `variability_excess` and `variability_shortfall` are the
    shares by which variability may read too high and too low.
    """

    speed_assumed: bool = False
    variability_gain: float | None = 1.0
    variability_note: str | None = None
    variation_gain: float | None = 1.0
    variation_note: str | None = None
    speed_cm_min: float | None = None
    other_speeds_cm_min: tuple[float, ...] = ()
    all_false: bool = False
    speed_was_read: bool = False
    variability_excess: float = 0.0
    variability_shortfall: float = 0.0

    @property
    def speeds_cm_min(self) -> tuple[float, ...]:
        return () if self.speed_cm_min is None else (self.speed_cm_min, *self.other_speeds_cm_min)
