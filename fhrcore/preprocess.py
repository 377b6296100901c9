"""From a recording to one cleaned heart rate without gaps, which is what every method takes."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fhrcore.errors import InputError, UsageError
from fhrcore.events import Event, covered, runs
from fhrcore.filters import bridge
from fhrcore.recording import SAMPLE_RATE_HZ, Mask, Recording, Signal

PREPROCESSINGS = ("standard", "toolbox")
HEART_CHANNELS = ("fhr1", "fhr2", "mhr")

LOWEST_BPM, HIGHEST_BPM = 50, 220
JUMP_BPM = 25
SPECK_SAMPLES = 18
ISLAND_SAMPLES = 118
LONG_GAP_S = 30


@dataclass(frozen=True, eq=False)
class Preprocessed:
    """One heart at 4 Hz.

    `bridged` is the rate in bpm with straight lines across every gap, and `measured` says which of its samples are
    real. `missing` is what results must treat as lost: every gap after `toolbox` preprocessing, and gaps of 30 s or
    more after `standard`. `toco` is the recording's own, NaN where it is lost.
    """

    bridged: Signal
    measured: Mask
    missing: Mask
    toco: Signal | None = None
    preprocessing: str = "standard"

    def __len__(self) -> int:
        return len(self.bridged)

    @property
    def fhr(self) -> Signal:
        """The rate in bpm, NaN where it is missing."""
        return np.where(self.missing, np.nan, self.bridged)


def preprocess(
    recording: Recording, kind: str = "standard", *, channel: str | None = None, unreliable: Iterable[Event] = ()
) -> Preprocessed:
    """Remove what cannot be heart rate and bridge the gaps.

    Both kinds drop rates outside 50–220 bpm, islands of signal under 5 s, and islands under 30 s that lie more than
    25 bpm to one side of both their neighbours. `standard` also drops spikes. Without a `channel`, two sensors on one
    fetus are merged, and of two separate hearts the first is taken.
    """
    if kind not in PREPROCESSINGS:
        raise UsageError(f"there is no preprocessing {kind!r}; choose from {', '.join(PREPROCESSINGS)}")
    rate = heart_rate(recording, channel)
    valid = (rate >= LOWEST_BPM) & (rate <= HIGHEST_BPM) & ~covered(unreliable, len(rate))
    valid = _without_stray_islands(rate, _without_specks(valid))
    if kind == "standard":
        valid = _without_spikes(rate, valid)
    if not valid.any():
        raise InputError(
            f"there is no usable heart rate ({LOWEST_BPM} to {HIGHEST_BPM} bpm for 5 s or more); "
            "check that this is the right recording and channel"
        )
    missing = _long_gaps(valid) if kind == "standard" else ~valid
    return Preprocessed(bridge(rate, ~valid), valid, missing, recording.toco, kind)


def heart_rate(recording: Recording, channel: str | None = None) -> Signal:
    """The raw rate of the heart that is analysed."""
    if channel is None:
        if recording.fhr2 is None or recording.separate_hearts:
            return recording.fhr1
        return np.fmax(recording.fhr1, recording.fhr2)
    present = [name for name in HEART_CHANNELS if getattr(recording, name) is not None]
    if channel not in present:
        raise UsageError(f"the recording has no channel {channel!r}; choose from {', '.join(present)}")
    return getattr(recording, channel)


def _islands(valid: Mask, longest: int) -> list[tuple[int, int]]:
    """The start and stop of each short run with a gap on both sides."""
    starts, stops = runs(valid)
    chosen = (starts > 0) & (stops < len(valid)) & (stops - starts <= longest)
    return list(zip(starts[chosen].tolist(), stops[chosen].tolist(), strict=True))


def _drop(valid: Mask, start: int, stop: int) -> None:
    """Blank an island. As in the toolbox, one that follows after a single missing sample loses its first two."""
    reaches_next = stop + 1 < len(valid) and valid[stop + 1]
    valid[start : stop + 3 if reaches_next else stop] = False


def _without_specks(valid: Mask) -> Mask:
    valid = valid.copy()
    for start, stop in _islands(valid, SPECK_SAMPLES):
        if valid[start]:
            _drop(valid, start, stop)
    return valid


def _without_stray_islands(rate: Signal, valid: Mask) -> Mask:
    """Drop doubled, halved and maternal rates, which come as islands far from the signal on both sides."""
    known = np.flatnonzero(valid)
    valid = valid.copy()
    for start, stop in _islands(valid, ISLAND_SAMPLES):
        before, after = np.searchsorted(known, (start - 1, stop)) - (1, 0)
        while before >= 0 and not valid[known[before]]:
            before -= 1
        if not valid[start] or before < 0 or after == len(known):
            continue
        steps = rate[start] - rate[known[before]], rate[stop - 1] - rate[known[after]]
        if min(steps) > JUMP_BPM or max(steps) < -JUMP_BPM:
            _drop(valid, start, stop)
    return valid


def _without_spikes(rate: Signal, valid: Mask) -> Mask:
    """Cut the signal at its jumps, and drop the pieces beside a jump that do not hold their level for 5 s."""
    jumps = np.abs(np.diff(np.where(valid, rate, np.nan))) > JUMP_BPM
    piece = np.concatenate([[0], np.cumsum(jumps | (valid[1:] != valid[:-1]))])
    beside_jump = np.concatenate([piece[:-1][jumps], piece[1:][jumps]])
    spikes = beside_jump[np.bincount(piece)[beside_jump] <= SPECK_SAMPLES]
    return valid & ~np.isin(piece, spikes)


def _long_gaps(valid: Mask) -> Mask:
    missing = ~valid
    for start, stop in zip(*runs(missing), strict=True):
        missing[start:stop] = stop - start >= LONG_GAP_S * SAMPLE_RATE_HZ
    return missing
