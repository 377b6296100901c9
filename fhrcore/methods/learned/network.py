"""The trained networks, run with NumPy. training/events/model.py holds the same arithmetic for PyTorch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from fhrcore.methods.learned.inputs import Channels, channels, deviation_channels, to_steps
from fhrcore.methods.learned.level import resting_level
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal

Member = Mapping[str, Channels]

TAPS = 5
# How often each of a member's two U-Nets halves the rate. The first sees about 20 minutes to either side.
DEPTHS = {"rest": 6, "events": 5}
COARSEST = 2 ** max(DEPTHS.values())


@dataclass(frozen=True, eq=False)
class Scores:
    """From 0 to 1 at each step: its weight in the baseline, and how surely it lies in an event of each kind."""

    rest: Signal
    acceleration: Signal
    deceleration: Signal


def score(members: Sequence[Member], signal: Preprocessed) -> Scores:
    """The members' mean."""
    bpm, seen = to_steps(signal.bridged), to_steps(signal.measured)
    inputs = channels(bpm, seen)
    votes = [_vote(member, inputs, bpm, seen, shift) for member, shift in with_shifts(members)]
    return Scores(*np.mean(votes, axis=0))


def with_shifts(members: Sequence[Member]) -> list[tuple[Member, int]]:
    """Each member with a shift of its own, in steps, so that it hardly matters where a recording starts."""
    return [(member, index * COARSEST // len(members)) for index, member in enumerate(members)]


def _vote(member: Member, inputs: Channels, bpm: Signal, seen: Signal, shift: int) -> Signal:
    rest = expit(u_net(member, "rest", inputs, shift)[-1]) ** 2 * seen
    deviation = (bpm - resting_level(bpm, rest)) * seen
    events = u_net(member, "events", np.vstack([inputs, deviation_channels(deviation)]), shift)
    return np.vstack([rest, expit(events)])


def u_net(member: Member, name: str, inputs: Channels, shift: int = 0) -> Channels:
    """Log-odds at each step. The inputs get `shift` zeros before them, and enough after them to be halved evenly."""

    def layer(part: str, values: Channels) -> Channels:
        total = _convolve(values, member[f"{name}.{part}.weight"])
        total += member[f"{name}.{part}.bias"][:, None]
        return total if part == "out" else np.maximum(total, 0, out=total)

    stop = shift + inputs.shape[1]
    values = np.zeros((len(inputs), stop + -stop % COARSEST), np.float32)
    values[:, shift:stop] = inputs
    values = layer("down.0", values)
    finer: list[Channels] = []
    while f"{name}.up.{len(finer)}.bias" in member:
        finer.append(values)
        values = layer(f"down.{len(finer)}", (values[:, ::2] + values[:, 1::2]) * np.float32(0.5))
    for index, merged in enumerate(reversed(finer)):
        merged[:, ::2] += values
        merged[:, 1::2] += values
        values = layer(f"up.{index}", merged)
    return layer("out", values)[:, shift:stop]


def _convolve(values: Channels, weight: Channels) -> Channels:
    """`weight` is taps × outputs × inputs, and there are zeros beyond both ends."""
    count, reach = values.shape[1], len(weight) // 2
    padded = np.zeros((len(values), count + 2 * reach), np.float32)
    padded[:, reach : reach + count] = values
    total = weight[0] @ padded[:, :count]
    for tap in range(1, len(weight)):
        total += weight[tap] @ padded[:, tap : tap + count]
    return total
