"""The training loop of the networks that read layout and print, and what else their scripts share."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn

SEED = 0
STEPS_PER_REPORT = 500

Lesson = tuple[Tensor, dict[str, float]]
"""The loss on one batch, and the figures by which to follow the training."""


@dataclass(frozen=True)
class Descent:
    """One cycle: the `rate` is reached after the `warm_up` share of the steps, and then falls to nothing."""

    rate: float
    decay: float
    warm_up: float
    steepest: float | None = None

    def run(self, network: nn.Module, lessons: Iterator[Lesson], steps: int, save: Callable[[], None]) -> None:
        """Each report gives the mean figures since the last, and calls `save` with the network in evaluation mode."""
        optimiser = torch.optim.AdamW(network.parameters(), self.rate, weight_decay=self.decay, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, self.rate, steps, pct_start=self.warm_up)
        recent = []
        for step, (loss, figures) in zip(range(1, steps + 1), lessons, strict=False):
            optimiser.zero_grad()
            loss.backward()
            if self.steepest:
                nn.utils.clip_grad_norm_(network.parameters(), self.steepest)
            optimiser.step()
            schedule.step()
            recent.append(figures)
            if step % STEPS_PER_REPORT == 0 or step == steps:
                print(step, *(f"{name} {np.mean([each[name] for each in recent]):.3f}" for name in figures), flush=True)
                recent.clear()
                network.eval()
                save()
                network.train()


def seeded() -> np.random.Generator:
    torch.manual_seed(SEED)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    return np.random.default_rng(SEED)


def sum_of(losses: dict[str, Tensor]) -> Lesson:
    return torch.stack(list(losses.values())).sum(), {name: loss.item() for name, loss in losses.items()}


def export(network: nn.Module, example: Tensor, path: Path, free_axes: dict[str, dict[int, str]]) -> None:
    """`free_axes` names the input and then each output, with their axes that may have any size."""
    given, *made = free_axes
    torch.onnx.export(
        network, (example,), path, input_names=[given], output_names=made, dynamic_axes=free_axes, dynamo=False
    )


def command_line(description: str, steps: int, *, fonts: bool) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=steps)
    if fonts:
        parser.add_argument("--fonts", type=Path, required=True, dest="font_folder")
    return parser.parse_args()
