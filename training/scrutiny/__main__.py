"""Train the network that says where a finished trace is wrong, on rendered strips alone.

python -m training.scrutiny stripscan/models/scrutiny.onnx

It learns the mistakes of the ink networks and the tracer as they are, so train it again when either changes.
"""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from stripscan.tracing.evidence import ON_GRID, TRACED
from training.descent import Descent, Lesson, command_line, export, seeded
from training.scrutiny.examples import FALLING_STRIPS, PLAIN_STRIPS, Example, make_examples
from training.scrutiny.model import Scrutiny

STRIPS, STEPS = PLAIN_STRIPS + FALLING_STRIPS, 14_000
BATCH, CROP_PX = 32, 1024
HELD_OUT = 600
MISSED_WEIGHT = 0.5
DESCENT = Descent(rate=4e-3, decay=0.1, warm_up=0.05, steepest=1.0)
FREE_AXES = {"evidence": {2: "columns"}, "wrong": {1: "columns"}}


def loss_of(network: Scrutiny, examples: list[Example], rng: np.random.Generator) -> torch.Tensor:
    evidence = np.zeros((len(examples), len(examples[0].evidence), CROP_PX), np.float16)
    wrong = np.zeros((len(examples), CROP_PX), np.float32)
    for index, example in enumerate(examples):
        start = int(rng.integers(max(len(example.wrong) - CROP_PX, 0) + 8))
        own, count = np.s_[start : start + CROP_PX], min(len(example.wrong) - start, CROP_PX)
        evidence[index, :, :count], wrong[index, :count] = example.evidence[:, own], example.wrong[own]
    given = torch.from_numpy(evidence).float()
    weights = given[:, ON_GRID] * (MISSED_WEIGHT + (1 - MISSED_WEIGHT) * given[:, TRACED])
    return functional.binary_cross_entropy_with_logits(network(given), torch.from_numpy(wrong), weights)


def lessons(network: Scrutiny, examples: list[Example], rng: np.random.Generator) -> Iterator[Lesson]:
    while True:
        loss = loss_of(network, [examples[index] for index in rng.integers(len(examples), size=BATCH)], rng)
        yield loss, {"loss": 100 * loss.item()}


def fit(examples: list[Example], output: Path, steps: int) -> None:
    examples = [example for example in examples if example.learnable]
    rng, kinds = seeded(), len(examples[0].evidence)
    network = Scrutiny(kinds)
    write = partial(export, network, torch.zeros(1, kinds, CROP_PX), output, FREE_AXES)

    def save() -> None:
        with torch.no_grad():
            print(f"held out {100 * loss_of(network, examples[:HELD_OUT], np.random.default_rng(0)):.3f}", flush=True)
        write()

    DESCENT.run(network, lessons(network, examples[HELD_OUT:], rng), steps, save)


def train(output: Path, steps: int) -> None:
    with ProcessPoolExecutor() as pool:
        examples = [example for found in pool.map(make_examples, range(STRIPS), chunksize=20) for example in found]
    fit(examples, output, steps)


if __name__ == "__main__":
    train(**vars(command_line(__doc__, STEPS, fonts=False)))
