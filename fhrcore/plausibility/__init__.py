"""Whether a recording could be a CTG as it was read, whatever its source.

It finds a time axis that is about three or four times too long or too short, and a heart rate that no fetus has.
It seldom finds an axis that is out by a factor of two, and never one that is out by less.
"""

from dataclasses import dataclass

import numpy as np

from fhrcore.plausibility.pace import likely_stretch
from fhrcore.preprocess import heart_rate
from fhrcore.recording import Recording

POSSIBLE_MEDIAN_BPM = (45, 260)
# A file with fewer samples than this has lost the finest movements, as paper has.
FINE_RATE_HZ = 0.9
PAPER_SPEEDS_CM_MIN = (1, 2, 3)


@dataclass(frozen=True)
class Doubt:
    """A reason to have a person check the recording."""

    code: str
    message: str


def doubts(recording: Recording, speed_cm_min: float | None = None, speed_was_read: bool = False) -> tuple[Doubt, ...]:
    """What is implausible in a whole recording. Give `speed_cm_min` if it comes from paper.

    A speed that was read from the paper's own print is better evidence than the pace of its trace, and is not doubted.
    """
    fhr = heart_rate(recording)
    measured = fhr[np.isfinite(fhr) & (fhr > 0)]
    if not len(measured):
        return ()
    median_bpm = float(np.median(measured))
    if not POSSIBLE_MEDIAN_BPM[0] <= median_bpm <= POSSIBLE_MEDIAN_BPM[1]:
        suspect = "the paper's scale" if speed_cm_min else "that the right column was read, and that it is in bpm"
        message = f"The heart rate is mostly near {median_bpm:.0f} bpm, which is hardly possible. Check {suspect}."
        return (Doubt("implausible_heart_rate", message),)
    if speed_was_read:
        return ()
    coarse = speed_cm_min is not None or recording.file_rate_hz < FINE_RATE_HZ
    stretch = likely_stretch(fhr, recording.toco, coarse)
    if stretch == 1:
        return ()
    remedy = _about_file(recording, stretch) if speed_cm_min is None else _about_paper(speed_cm_min, stretch)
    pace = "slowly" if stretch > 1 else "quickly"
    message = f"The trace rises and falls far more {pace} than a CTG does, so every time and figure may be wrong. "
    return (Doubt("implausible_pace", message + remedy),) if remedy else ()


def _about_file(recording: Recording, stretch: float) -> str:
    read_hz, minutes = recording.file_rate_hz, recording.duration_s / 60
    return (
        f"The sample rate is probably {read_hz * stretch:.3g} Hz ({minutes / stretch:.0f} minutes), not "
        f"{read_hz:.3g} Hz ({minutes:.0f} minutes). If so, read it again with that sample rate "
        f"(--sample-rate {read_hz * stretch:.3g})."
    )


def _about_paper(speed_cm_min: float, stretch: float) -> str | None:
    """None if no monitor runs at a speed that would explain it."""
    nearest = min(PAPER_SPEEDS_CM_MIN, key=lambda speed: abs(np.log(speed / speed_cm_min / stretch)))
    if abs(np.log(nearest / speed_cm_min / stretch)) >= abs(np.log(stretch)) / 2:
        return None
    return f"The paper probably ran at {nearest} cm/min, not {speed_cm_min:.3g}; check its speed."
