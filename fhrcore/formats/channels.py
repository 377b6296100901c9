"""What the formats with named channels and any sample rate (WFDB and CSV) share on the way to a Recording."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.hearts import are_separate_hearts
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal, check_length

# `other_heart` is the name under which a separate heart is written, so that it never reads as a second sensor.
SPELLINGS = {
    "fhr1": ("fhr", "fhr1bpm", "fhrbpm", "bpm", "hr", "hr1", "heartrate", "fetalheartrate", "foetalheartrate"),
    "fhr2": ("fhr2bpm", "hr2"),
    "other_heart": ("otherheart", "otherheartbpm", "twin"),
    "mhr": ("mhrbpm", "maternalheartrate"),
    "toco": ("uc", "ua", "uterineactivity", "uterinecontractions", "contractions"),
}
SLOWEST_STEP_S = 5
# Just short of a whole step, so that a single row that is left out stays missing.
REACH_STEPS = 0.99
LARGEST_VALUE = 1e6


def named_channels(recording: Recording) -> dict[str, Signal]:
    """The channels that a recording has, under their names in files."""
    second = "other_heart" if recording.separate_hearts else "fhr2"
    channels = {"fhr1": recording.fhr1, second: recording.fhr2, "mhr": recording.mhr, "toco": recording.toco}
    return {name: values for name, values in channels.items() if values is not None}


def to_recording(
    times_s: Signal, step_s: float, channels: Mapping[str, Signal], start_time: datetime | None, path: Path
) -> Recording:
    """Resample to 4 Hz. `times_s` rise from 0, usually by `step_s`. A heart rate of 0 is missing."""
    if step_s > SLOWEST_STEP_S:
        raise InputError(
            f"the samples are {step_s:g} s apart, and a CTG needs one every {SLOWEST_STEP_S} s or sooner; "
            "check the unit of time, as in the heading 'time_ms'",
            path,
        )
    if "fhr2" in channels and "other_heart" in channels:
        raise InputError("there is both a second sensor and a second heart; keep one of them", path)
    check_length((times_s[-1] + step_s) * SAMPLE_RATE_HZ, path)
    found = {}
    for name, values in channels.items():
        known = (np.abs(values) < LARGEST_VALUE) & ((values > 0) | (name == "toco"))
        if known.any() or name == "fhr1":
            found[name] = _resampled(times_s, step_s, np.where(known, values, np.nan))
    return Recording(
        fhr1=found["fhr1"],
        toco=found.get("toco"),
        fhr2=found.get("other_heart", found.get("fhr2")),
        mhr=found.get("mhr"),
        start_time=start_time,
        separate_hearts="other_heart" in found or are_separate_hearts(found["fhr1"], found.get("fhr2")),
    )


def _resampled(times_s: Signal, step_s: float, values: Signal) -> Signal:
    """Faster series are averaged, and others interpolated. Lost samples and skipped times stay missing."""
    length = max(1, round((times_s[-1] + step_s) * SAMPLE_RATE_HZ))
    known = ~np.isnan(values)
    if not known.any():
        return np.full(length, np.nan)
    if step_s * SAMPLE_RATE_HZ < 0.75:
        slots = np.round(times_s[known] * SAMPLE_RATE_HZ).astype(int).clip(max=length - 1)
        counts = np.bincount(slots, minlength=length)
        return np.bincount(slots, values[known], length) / np.where(counts, counts, np.nan)
    grid_s = np.arange(length) / SAMPLE_RATE_HZ
    nearest = np.searchsorted((times_s[:-1] + times_s[1:]) / 2, grid_s)
    present = known[nearest] & (np.abs(times_s[nearest] - grid_s) < REACH_STEPS * step_s)
    return np.where(present, np.interp(grid_s, times_s[known], values[known]), np.nan)
