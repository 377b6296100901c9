"""Fitting one member to a pool of examples, which is drawn once because its channels cost more than the fitting."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from fhrcore.false_signal.inputs import block_sums, channels
from fhrcore.methods.learned.inputs import STEP
from fhrcore.methods.learned.network import Member
from training.events.model import export
from training.false_signal.examples import draw
from training.false_signal.labelled import Example
from training.false_signal.model import Network
from training.ink.muon import Muon

Rows = NDArray[np.float16]
"""By step: the channels, then the weights of the false and of the true signal."""

POOL = 2200
UPDATES, BATCH, BATCH_STEPS = 2400, 12, 896
MUON_RATE, ADAM_RATE, WEIGHT_DECAY, WARM_UP_UPDATES = 0.015, 0.008, 0.04, 50
# A recording with many labels is drawn more often, but not in proportion: it is still one labour.
LABELS_POWER = 0.8
FALSE_EMPHASIS = 2


def draw_pool(recordings: Sequence[Example], seed: int, size: int = POOL) -> list[Rows]:
    """Examples that are made from these recordings alone."""
    rng = np.random.default_rng(seed)
    odds = np.array([np.maximum(FALSE_EMPHASIS * each.label, -each.label).sum() for each in recordings]) ** LABELS_POWER
    pairs = rng.choice(len(recordings), (size, 2), p=odds / odds.sum())
    examples = (draw(rng, recordings[one], recordings[other]) for one, other in pairs)
    return [_rows(each) for each in examples if each.label.any()]


def fit(pool: Sequence[Rows], seed: int, updates: int = UPDATES) -> Member:
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    network = Network(pool[0].shape[1] - 2)
    kernels: list[Tensor] = [block[0].weight for block in network.modules() if isinstance(block, nn.Sequential)]
    others = [each for each in network.parameters() if not any(each is kernel for kernel in kernels)]
    muon, adam = Muon(kernels, WEIGHT_DECAY), torch.optim.Adam(others, betas=(0.9, 0.98), fused=True)
    for update in range(updates):
        batch = torch.from_numpy(_batch(rng, pool)).transpose(1, 2)
        log_odds, false, true = network(batch[:, :-2].float()), batch[:, -2].float(), batch[:, -1].float()
        adam.zero_grad()
        (false * functional.softplus(-log_odds) + true * functional.softplus(log_odds)).mean().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        pace = min((update + 1) / WARM_UP_UPDATES, 1 - update / updates)
        adam.param_groups[0]["lr"] = ADAM_RATE * pace
        adam.step()
        muon.step(MUON_RATE * pace)
    return export(network)


def _rows(example: Example) -> Rows:
    weights = [block_sums((sign * example.label).clip(0)) / STEP for sign in (1, -1)]
    return np.vstack([channels(example.fhr, example.mhr, example.toco), weights]).T.astype(np.float16, order="C")


def _batch(rng: np.random.Generator, pool: Sequence[Rows]) -> Rows:
    """A part of each of some examples, with zeros around it if it is short."""
    batch = np.zeros((BATCH, BATCH_STEPS, pool[0].shape[1]), np.float16)
    for place, index in zip(batch, rng.integers(len(pool), size=BATCH), strict=True):
        rows = pool[index]
        first = np.clip(rng.integers(len(rows)) - BATCH_STEPS // 2, 0, max(0, len(rows) - BATCH_STEPS))
        part = rows[first : first + BATCH_STEPS]
        before = rng.integers(BATCH_STEPS - len(part) + 1)
        place[before : before + len(part)] = part
    return batch
