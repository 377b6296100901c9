"""The FHRMA toolbox's .fhr and .fhrm, and its recorder's .rcf and .rcfm: a start time, then the samples."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fhrcore.errors import InputError, OutputError
from fhrcore.files import write_atomically
from fhrcore.formats.channels import Contents, Series, named_channels
from fhrcore.formats.choices import Choices
from fhrcore.formats.content import SIGNAL_KINDS
from fhrcore.formats.fhr_layout import STEPS_PER_BPM, TIME_BYTES, Layout, find_layout, named_layout
from fhrcore.formats.hearts import are_separate_hearts
from fhrcore.recording import SAMPLE_RATE_HZ, Recording, Signal, check_length

STEPS_PER_TOCO_UNIT = 2
HIGH_QUALITY = 2
EPOCH = datetime(1970, 1, 1)
IMPOSSIBLE_BPM = 1000
# A last FHR2 of 0.25 bpm, which other programs take as missing, marks two hearts whose signals do not show it.
SEPARATE_HEARTS_MARK = 1


def read(path: Path, choices: Choices) -> Contents:
    recording = read_recording(path)
    channels = {name: Series.at_rate(values, SAMPLE_RATE_HZ) for name, values in named_channels(recording).items()}
    if choices.wanted not in channels:
        raise InputError("there are no contractions in this file; check that it is the right one", path)
    return Contents(channels, recording.start_time, recording.notes)


def read_recording(path: Path) -> Recording:
    """Exactly what is in the file, with its quality bytes."""
    size_bytes, suffix = path.stat().st_size, path.suffix if path.suffix.lower() in SIGNAL_KINDS else ".fhr"
    layout = find_layout(path)
    if not layout.fits(size_bytes):
        raise InputError(f"the file is cut short, or is not a {suffix} file; copy or export it again", path)
    check_length((size_bytes - layout.header_bytes) // layout.sample.itemsize, path)
    content = path.read_bytes()
    start_s = int.from_bytes(content[layout.header_bytes - TIME_BYTES : layout.header_bytes], "little")
    samples = np.frombuffer(content, layout.sample, offset=layout.header_bytes).copy()
    if np.mean(samples["fhr1"] > IMPOSSIBLE_BPM * STEPS_PER_BPM) > 0.5:
        raise InputError(f"this is not a {suffix} file, whatever its name says; check where it came from", path)
    marked = bool(samples["fhr2"][-1] == SEPARATE_HEARTS_MARK)
    if marked:
        samples["fhr2"][-1] = 0
    fhr1 = _rate(samples["fhr1"])
    fhr2, mhr = (
        _rate(samples[name]) if name in (layout.sample.names or ()) and samples[name].any() else None
        for name in ("fhr2", "mhr")
    )
    return Recording(
        fhr1=fhr1,
        toco=samples["toco"] / STEPS_PER_TOCO_UNIT if samples["toco"].any() else None,
        fhr2=fhr2,
        mhr=mhr,
        quality=samples["quality"].copy(),
        start_time=EPOCH + timedelta(seconds=start_s) if start_s else None,
        separate_hearts=marked or are_separate_hearts(fhr1, fhr2),
        notes=() if layout.sample == named_layout(path).sample else (_layout_note(layout),),
    )


def write(recording: Recording, path: Path) -> None:
    """A .fhr file has no maternal channel: a maternal rate goes to FHR2, as a separate heart, if that is free."""
    samples = np.zeros(len(recording), named_layout(path).sample)
    second, separate = recording.fhr2, recording.separate_hearts
    if path.suffix.lower() == ".fhrm":
        samples["mhr"] = _steps(recording.mhr, STEPS_PER_BPM, np.uint16)
    elif second is None and recording.mhr is not None:
        second, separate = recording.mhr, True
    samples["fhr1"] = _steps(recording.fhr1, STEPS_PER_BPM, np.uint16)
    samples["fhr2"] = _steps(second, STEPS_PER_BPM, np.uint16)
    samples["toco"] = _steps(recording.toco, STEPS_PER_TOCO_UNIT, np.uint8)
    samples["quality"] = HIGH_QUALITY * (samples["fhr1"] > 0) if recording.quality is None else recording.quality
    if separate and samples["fhr2"].any() and not are_separate_hearts(_rate(samples["fhr1"]), _rate(samples["fhr2"])):
        samples["fhr2"][-1] = SEPARATE_HEARTS_MARK
    write_atomically(path, _header(recording.start_time, path) + samples.tobytes())


def _layout_note(layout: Layout) -> str:
    names = layout.sample.names or ()
    mother = "with" if "mhr" in names else "without"
    rest = " Its cleaned rate and its baseline were left out." if "baseline" in names else ""
    return f"Read in the layout of {layout.sample.itemsize} bytes a sample, {mother} the mother's heart rate.{rest}"


def _rate(steps: NDArray[np.uint16]) -> Signal:
    return np.where(steps > 0, steps / STEPS_PER_BPM, np.nan)


def _steps(values: Signal | None, per_unit: int, kind: type[np.unsignedinteger]) -> NDArray[np.unsignedinteger] | int:
    if values is None:
        return 0
    finite = np.where(np.isfinite(values), values, 0)
    return np.round(finite.clip(0, np.iinfo(kind).max / per_unit) * per_unit).astype(kind)


def _header(start_time: datetime | None, path: Path) -> bytes:
    start_s = 0 if start_time is None else round((start_time.replace(tzinfo=None) - EPOCH).total_seconds())
    try:
        return start_s.to_bytes(TIME_BYTES, "little")
    except OverflowError:
        raise OutputError(
            f"the format holds dates from 1970 to 2105, not {start_time:%Y-%m-%d}; correct the start time", path
        ) from None
