"""The trained networks, run with NumPy. training/events/model.py holds the same arithmetic for PyTorch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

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
STEPS_AT_ONCE = 6000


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
    rest = expit(u_nets(members, "rest", [inputs] * len(members))[:, -1]) ** 2 * seen
    deviations = [(bpm - resting_level(bpm, weight)) * seen for weight in rest]
    events = u_nets(members, "events", [np.vstack([inputs, deviation_channels(each)]) for each in deviations])
    return Scores(rest.mean(axis=0), *expit(events).mean(axis=0, dtype=float))


def u_nets(members: Sequence[Member], name: str, inputs: Sequence[Channels]) -> Channels:
    """Log-odds by member, output and step, from each member's inputs.

    Each has its own number of zeros before them, so that it hardly matters where a recording starts, and enough after
    them to be halved evenly. Members that come to one length run together, as far as that fits the processor's cache.
    """
    channel_count, steps = inputs[0].shape
    shifts = np.arange(len(members)) * COARSEST // len(members)
    lengths, outputs = shifts + steps + -(shifts + steps) % COARSEST, []
    for length, alike in groupby(range(len(members)), lengths.__getitem__):
        while together := list(islice(alike, max(STEPS_AT_ONCE // length, 1))):
            values = np.zeros((len(together), channel_count, length), np.float32)
            for padded, index in zip(values, together, strict=True):
                padded[:, shifts[index] : shifts[index] + steps] = inputs[index]
            outputs += list(_u_net([members[index] for index in together], name, values))
    return np.array([each[:, shift : shift + steps] for each, shift in zip(outputs, shifts, strict=True)])


def _u_net(members: Sequence[Member], name: str, values: Channels) -> Channels:
    def layer(part: str, values: Channels) -> Channels:
        weights, biases = (np.array([each[f"{name}.{part}.{kind}"] for each in members]) for kind in ("weight", "bias"))
        total = _convolve(values, weights)
        total += biases[..., None]
        return total if part == "out" else np.maximum(total, 0, out=total)

    values = layer("down.0", values)
    finer: list[Channels] = []
    while f"{name}.up.{len(finer)}.bias" in members[0]:
        finer.append(values)
        values = layer(f"down.{len(finer)}", (values[..., ::2] + values[..., 1::2]) * np.float32(0.5))
    for index, merged in enumerate(reversed(finer)):
        merged[..., ::2] += values
        merged[..., 1::2] += values
        values = layer(f"up.{index}", merged)
    return layer("out", values)


def _convolve(values: Channels, weights: Channels) -> Channels:
    """`weights` are members × taps × outputs × inputs, and there are zeros beyond both ends."""
    count, taps = values.shape[-1], weights.shape[1]
    padded = np.zeros((*values.shape[:2], count + taps - 1), np.float32)
    padded[..., taps // 2 : taps // 2 + count] = values
    total = weights[:, 0] @ padded[..., :count]
    for tap in range(1, taps):
        total += weights[:, tap] @ padded[..., tap : tap + count]
    return total
