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

USUAL_BPM = (50, 220)
# Complete heart block and a dying heart reach the one end, and a supraventricular tachycardia the other.
POSSIBLE_BPM = (25, 300)
PAPER_RANGES_BPM = ((50, 210), (30, 240))
JUMP_BPM = 25
SPECK_SAMPLES = 18
ISLAND_SAMPLES = 118
LONG_GAP_S = 30
FLANK_BPM, FLANK_SAMPLES = 10, 30 * SAMPLE_RATE_HZ
SHORTEST_TURN_SAMPLES, LONGEST_TURN_SAMPLES = 10 * SAMPLE_RATE_HZ, 90 * SAMPLE_RATE_HZ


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

    Both kinds drop islands of signal under 5 s, and islands under 30 s that lie more than 25 bpm to one side of both
    their neighbours. `toolbox` drops every rate outside 50–220 bpm. `standard` keeps those from 25 to 300 that the
    trace runs into or holds for 30 s, keeps an island that the trace was heading for, and drops spikes. Without
    a `channel`, two sensors on one fetus are merged, and of two separate hearts the first is taken.
    """
    if kind not in PREPROCESSINGS:
        raise UsageError(f"there is no preprocessing {kind!r}; choose from {', '.join(PREPROCESSINGS)}")
    rate = heart_rate(recording, channel)
    lowest, highest = POSSIBLE_BPM if kind == "standard" else USUAL_BPM
    valid = (rate >= lowest) & (rate <= highest) & ~covered(unreliable, len(rate))
    if kind == "standard":
        valid = _without_specks(_without_leaps_out_of_range(rate, valid))
        valid = _without_spikes(rate, _without_stray_islands(rate, valid, keep_turns=True))
    else:
        valid = _without_stray_islands(rate, _without_specks(valid), keep_turns=False)
    if not valid.any():
        raise InputError(
            f"there is no usable heart rate ({lowest} to {highest} bpm for 5 s or more); "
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


def display_range(fhr: Signal) -> tuple[int, int]:
    """The narrower of the two usual papers that shows all of a heart rate, or else a scale widened by tens."""
    known = fhr[np.isfinite(fhr)]
    for low, high in PAPER_RANGES_BPM:
        if not len(known) or (low <= known.min() and known.max() <= high):
            return low, high
    return min(low, int(known.min() // 10) * 10), max(high, -int(-known.max() // 10) * 10)


def _without_leaps_out_of_range(rate: Signal, valid: Mask) -> Mask:
    """Drop an unusual rate that is reached and left by a jump, with or without a gap, and is seen for under 30 s."""
    known = rate[valid]
    piece = np.cumsum(np.abs(np.diff(known, prepend=known[:1])) > JUMP_BPM)
    usual = (known >= USUAL_BPM[0]) & (known <= USUAL_BPM[1])
    real = (np.bincount(piece, usual) > 0) | (np.bincount(piece) > ISLAND_SAMPLES)
    kept = valid.copy()
    kept[valid] = real[piece]
    return kept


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


def _without_stray_islands(rate: Signal, valid: Mask, keep_turns: bool) -> Mask:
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
        direction = 1 if min(steps) > JUMP_BPM else -1 if max(steps) < -JUMP_BPM else 0
        may_stay = keep_turns and stop - start >= SHORTEST_TURN_SAMPLES
        if direction and not (may_stay and _is_turn(rate, valid, int(known[before]), int(known[after]), direction)):
            _drop(valid, start, stop)
    return valid


def _is_turn(rate: Signal, valid: Mask, before: int, after: int, direction: int) -> bool:
    """Whether the signal was on its way to an island when it was lost, or is on its way back when it is found again.

    A probe loses the steep sides of a deceleration first, and so leaves its trough, or a brief recovery, as an island.
    """
    earlier, later = slice(max(0, before - FLANK_SAMPLES), before + 1), slice(after, after + FLANK_SAMPLES)
    flanks = direction * rate[earlier][valid[earlier]][::-1], direction * rate[later][valid[later]]
    return after - before <= LONGEST_TURN_SAMPLES and any(
        len(flank) and np.median(flank[:SPECK_SAMPLES]) - np.percentile(flank, 25) > FLANK_BPM for flank in flanks
    )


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
