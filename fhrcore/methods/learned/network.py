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
    """The members' mean. Each is shifted against the others, so that it hardly matters where a recording starts."""
    bpm, seen = to_steps(signal.bridged), to_steps(signal.measured)
    inputs = channels(bpm, seen)
    votes = [_vote(member, inputs, bpm, seen, index * COARSEST // len(members)) for index, member in enumerate(members)]
    return Scores(*np.mean(votes, axis=0))


def _vote(member: Member, inputs: Channels, bpm: Signal, seen: Signal, shift: int) -> Signal:
    def run(name: str, values: Channels) -> Channels:
        padded = np.pad(values, ((0, 0), (shift, -(shift + len(bpm)) % COARSEST)))
        return expit(u_net(member, name, padded)[:, shift : shift + len(bpm)])

    rest = run("rest", inputs)[-1] ** 2 * seen
    deviation = (bpm - resting_level(bpm, rest)) * seen
    return np.vstack([rest, run("events", np.vstack([inputs, deviation_channels(deviation)]))])


def u_net(member: Member, name: str, values: Channels) -> Channels:
    """Log-odds from channels whose length can be halved as often as the U-Net does it."""
    depth = sum(key.startswith(f"{name}.up.") and key.endswith(".bias") for key in member)

    def layer(part: str, values: Channels) -> Channels:
        return _convolve(values, member[f"{name}.{part}.weight"]) + member[f"{name}.{part}.bias"][:, None]

    values = np.maximum(layer("down.0", values), 0)
    finer = []
    for index in range(depth):
        finer.append(values)
        values = np.maximum(layer(f"down.{index + 1}", (values[:, ::2] + values[:, 1::2]) / np.float32(2)), 0)
    for index in range(depth):
        values = np.maximum(layer(f"up.{index}", values.repeat(2, axis=1) + finer.pop()), 0)
    return layer("out", values)


def _convolve(values: Channels, weight: Channels) -> Channels:
    """`weight` is taps × outputs × inputs, and there are zeros beyond both ends."""
    count, reach = values.shape[1], len(weight) // 2
    padded = np.zeros((len(values), count + 2 * reach), np.float32)
    padded[:, reach : reach + count] = values
    total = weight[0] @ padded[:, :count]
    for tap in range(1, len(weight)):
        total += weight[tap] @ padded[:, tap : tap + count]
    return total
