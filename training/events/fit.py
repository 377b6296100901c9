"""Fitting one member to experts' events."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from fhrcore.events import Event
from fhrcore.marks import Marks
from fhrcore.methods.learned.inputs import CHANNEL_COUNT, Channels, channels, to_steps
from fhrcore.methods.learned.level import resting_level
from fhrcore.methods.learned.network import Member
from fhrcore.preprocess import Preprocessed
from fhrcore.recording import Signal
from training.events.examples import ACCELERATION, DECELERATION, LONGEST_STEPS, UNRELIABLE, Example, draw
from training.events.model import Network, export

UPDATES = 700
BATCH = 8
LEARNING_RATE, WEIGHT_DECAY = 0.01, 0.05
# A long recording is drawn more often, but not in proportion: it is still one fetus.
LENGTH_POWER = 0.6
# Events are counted, not timed, so the steps of a shorter one than this weigh more.
USUAL_EVENT_S = 60
# The targets stop short of an event's ends, so that neighbours stay apart.
MARGIN_SHARE, WIDEST_MARGIN_S = 0.12, 8
NEAR_BASELINE_BPM = 8


def from_experts(signal: Preprocessed, experts: Marks) -> Example:
    """The experts' baseline is not given, but it is where the rate lies between their events and at their ends."""
    bpm, seen = to_steps(signal.bridged), to_steps(signal.measured)
    spans = {ACCELERATION: experts.accelerations, DECELERATION: experts.decelerations, UNRELIABLE: experts.unreliable}
    marks = tuple((kind, span) for kind in spans for span in spans[kind])
    example = Example(bpm, np.zeros_like(bpm), seen, marks)
    weight = seen * ~example.marked(*spans)
    for event in (*experts.accelerations, *experts.decelerations):
        for time_s in (event.start, event.end):
            crossing = example.within(Event(time_s - 2, time_s + 2))
            weight[crossing] = seen[crossing] / 2
    level = resting_level(bpm, weight)
    for _ in range(3):
        level = resting_level(bpm, weight * _nearness(bpm - level))
    return Example(level, bpm - level, seen, marks)


def fit(recordings: Sequence[Example], seed: int, updates: int = UPDATES) -> Member:
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    network = Network()
    optimizer = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.98), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimizer, LEARNING_RATE, updates, pct_start=0.1, cycle_momentum=False
    )
    odds = np.array([len(recording.level) for recording in recordings]) ** LENGTH_POWER
    for _ in range(updates):
        chosen = rng.choice(len(recordings), BATCH, p=odds / odds.sum())
        batch = np.array([_rows(rng, draw(rng, recordings[index])) for index in chosen])
        optimizer.zero_grad()
        _loss(network, torch.from_numpy(batch)).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimizer.step()
        schedule.step()
    return export(network)


def _nearness(deviation: Signal) -> Signal:
    return 1 / (1 + (deviation / NEAR_BASELINE_BPM) ** 4)


def _rows(rng: np.random.Generator, example: Example) -> Channels:
    """The inputs, then the targets and their weights in the order that `_loss` takes them, padded with zeros."""
    bpm = example.level + example.deviation
    trust = (0.2 + 0.8 * example.seen) * ~example.marked(UNRELIABLE)
    events, weights = np.zeros((2, len(bpm))), np.ones((2, len(bpm)))
    for kind, span in example.marks:
        if kind != UNRELIABLE:
            row, margin_s = int(kind == DECELERATION), min(MARGIN_SHARE * span.duration_s, WIDEST_MARGIN_S)
            events[row, example.within(Event(span.start + margin_s, span.end - margin_s))] = 1
            weights[row, example.within(span)] = np.clip(USUAL_EVENT_S / span.duration_s, 0.5, 3)
    rest = ~events.any(axis=0) * _nearness(example.deviation)
    rows = np.vstack(
        [channels(bpm, example.seen), events, weights * trust, bpm, example.seen, example.level, rest, trust]
    )
    spare = LONGEST_STEPS - len(bpm)
    before = int(rng.integers(spare + 1))
    return np.pad(rows.astype(np.float32), ((0, 0), (before, spare - before)))


def _loss(network: Network, batch: Tensor) -> Tensor:
    inputs, events, weights, others = batch.split([CHANNEL_COUNT, 2, 2, 5], dim=1)
    bpm, seen, level, rest, trust = others.unbind(dim=1)
    first, found_level, found_events = network(inputs, bpm, seen)
    cross_entropy = functional.binary_cross_entropy_with_logits
    return (
        cross_entropy(found_events, events, weights)
        + 0.5 * cross_entropy(first[:, :2], events, weights)
        + 0.2 * cross_entropy(first[:, 2], rest, trust)
        + 0.02 * (functional.smooth_l1_loss(found_level, level, reduction="none") * trust).mean()
    )
