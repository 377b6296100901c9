"""What the formats with named channels and any sample rate share on the way to a Recording."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fhrcore.errors import InputError
from fhrcore.formats.hearts import are_separate_hearts
from fhrcore.preprocess import JUMP_BPM
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal, check_length

SLOWEST_STEP_S = 5
# Just short of a whole step, so that a single row that is left out stays missing.
REACH_STEPS = 0.99
# Rows come beat by beat if most of their steps are within this share of the beat's own length.
BEAT_TOLERANCE = 0.1
# Between samples this close, a change of over JUMP_BPM is a jump, and no slope.
LONGEST_JUMP_S = 1.05
LARGEST_VALUE = 1e6
MISMATCH_S, MISMATCH_SHARE = 5, 0.005


@dataclass(frozen=True, eq=False)
class Series:
    """One channel as it is in a file. `times_s` rise, usually by `step_s`, from the start of the recording."""

    values: Signal
    times_s: Signal
    step_s: float

    @classmethod
    def at_rate(cls, values: Signal, rate_hz: float) -> "Series":
        return cls(values, np.arange(len(values)) / rate_hz, 1 / rate_hz)

    @property
    def end_s(self) -> float:
        return float(self.times_s[-1]) + self.step_s


@dataclass(frozen=True, eq=False)
class Contents:
    """What a reader found. `origin_s` is what the file's own time column shows at the start, if it has one."""

    channels: Mapping[str, Series]
    start_time: datetime | None = None
    notes: tuple[str, ...] = ()
    origin_s: float | None = None


def named_channels(recording: Recording) -> dict[str, Signal]:
    """The channels that a recording has, under their names in files."""
    second = "other_heart" if recording.separate_hearts else "fhr2"
    channels = {"fhr1": recording.fhr1, second: recording.fhr2, "mhr": recording.mhr, "toco": recording.toco}
    return {name: values for name, values in channels.items() if values is not None}


def at_given_rate(contents: Contents, rate_hz: float | None, channel: str) -> Contents:
    """With all times scaled so that `channel` has this rate. Skipped rows stay skipped."""
    if rate_hz is None:
        return contents
    scale = 1 / rate_hz / contents.channels[channel].step_s
    scaled = {
        name: Series(series.values, series.times_s * scale, series.step_s * scale)
        for name, series in contents.channels.items()
    }
    instead = "" if np.isclose(scale, 1, rtol=0.01) else f", not at the file's own {rate_hz * scale:.3g}"
    note = f"Read at {rate_hz:g} Hz, as given{instead}."
    origin_s = None if contents.origin_s is None else contents.origin_s * scale
    return replace(contents, channels=scaled, notes=(*contents.notes, note), origin_s=origin_s)


def with_toco(hearts: Contents, womb: Contents, path: Path) -> Contents:
    """The two files of one recording, set side by side by their times, or else by being of one length."""
    fhr, toco = hearts.channels["fhr1"], womb.channels["toco"]
    if hearts.start_time and womb.start_time:
        later_s = (womb.start_time - hearts.start_time).total_seconds()
    else:
        later_s = 0 if hearts.origin_s is None or womb.origin_s is None else womb.origin_s - hearts.origin_s
    timed = (hearts.start_time and womb.start_time) or None not in (hearts.origin_s, womb.origin_s)
    shared_s = min(fhr.end_s, toco.end_s + later_s) - max(0, later_s)
    longest_s = max(fhr.end_s, toco.end_s)
    if shared_s < (longest_s / 2 if timed else longest_s - max(MISMATCH_S, MISMATCH_SHARE * longest_s)):
        raise InputError(
            f"the contractions last {toco.end_s / 60:.1f} minutes and the heart rate {fhr.end_s / 60:.1f}, of which "
            f"they share {max(0, shared_s) / 60:.1f}; check that they are one recording, and give both a time column",
            path,
        )
    kept = (toco.times_s + later_s >= 0) & (toco.times_s + later_s < fhr.end_s)
    if not kept.any():
        raise InputError("no sample falls within the heart rate's time; check that they are one recording", path)
    moved = Series(toco.values[kept], toco.times_s[kept] + later_s, toco.step_s)
    notes = (*hearts.notes, *(f"{path.name}: {note}" for note in womb.notes))
    return replace(hearts, channels={**hearts.channels, "toco": moved}, notes=notes)


def to_recording(contents: Contents, path: Path) -> Recording:
    """Resample to 4 Hz. A heart rate of 0 is missing."""
    channels, first = contents.channels, contents.channels["fhr1"]
    if first.step_s > SLOWEST_STEP_S:
        raise InputError(
            f"the samples are {first.step_s:g} s apart, and a CTG needs one every {SLOWEST_STEP_S} s or sooner; "
            "check the unit of time, as in the heading 'time_ms', or give --sample-rate",
            path,
        )
    if "fhr2" in channels and "other_heart" in channels:
        raise InputError("there is both a second sensor and a second heart; keep one of them", path)
    check_length(first.end_s * SAMPLE_RATE_HZ, path)
    length = max(1, round(first.end_s * SAMPLE_RATE_HZ))
    found = {}
    for name, series in channels.items():
        known = (np.abs(series.values) < LARGEST_VALUE) & ((series.values > 0) | (name == "toco"))
        if known.any() or name == "fhr1":
            values = np.where(known, series.values, np.nan)
            found[name] = _resampled(replace(series, values=values), length, is_heart=name != "toco")
    return Recording(
        fhr1=found["fhr1"],
        toco=found.get("toco"),
        fhr2=found.get("other_heart", found.get("fhr2")),
        mhr=found.get("mhr"),
        start_time=contents.start_time,
        separate_hearts="other_heart" in found or are_separate_hearts(found["fhr1"], found.get("fhr2")),
        notes=contents.notes,
        file_rate_hz=1 / first.step_s,
    )


def _resampled(series: Series, length: int, is_heart: bool) -> Signal:
    """Faster series are averaged, and others interpolated. Lost samples and skipped times stay missing.

    A heart rate's jumps stay jumps, since artefacts and false signal are known by them.
    """
    values, times_s, step_s = series.values, series.times_s, series.step_s
    known = ~np.isnan(values)
    if not known.any():
        return np.full(length, np.nan)
    if step_s * SAMPLE_RATE_HZ < 0.75:
        slots = np.round(times_s[known] * SAMPLE_RATE_HZ).clip(max=length - 1).astype(int)
        counts = np.bincount(slots, minlength=length)
        return np.bincount(slots, values[known], length) / np.where(counts, counts, np.nan)
    grid_s = np.arange(length) / SAMPLE_RATE_HZ
    nearest = np.searchsorted((times_s[:-1] + times_s[1:]) / 2, grid_s)
    line = np.interp(grid_s, times_s[known], values[known])
    if is_heart and step_s <= LONGEST_JUMP_S:
        jumps = np.abs(np.diff(values[known], prepend=np.nan, append=np.nan)) > JUMP_BPM
        line = np.where(jumps[np.searchsorted(times_s[known], grid_s)], values[nearest], line)
    beat_s = 60 / values[nearest] if is_heart and _is_beat_by_beat(series) else 0
    reach_s = REACH_STEPS * np.fmax(step_s, beat_s)
    return np.where(known[nearest] & (np.abs(times_s[nearest] - grid_s) < reach_s), line, np.nan)


def _is_beat_by_beat(series: Series) -> bool:
    """Such rows lie further apart when the heart is slow, and then no time has been skipped."""
    steps_s = np.diff(series.times_s)
    beats = steps_s * series.values[1:] / 60
    uneven = np.count_nonzero(~np.isclose(steps_s, series.step_s)) > len(steps_s) / 2
    return bool(uneven and np.mean(np.abs(beats - 1) < BEAT_TOLERANCE) > 0.5)
