"""Train the network that finds the panels of a page and which way is up, on rendered pages alone.

python -m training.layout stripscan/models/layout.onnx
"""

import argparse
from collections import deque
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from stripscan.layout.recognise import FHR, KINDS, TOCO
from training.descent import Descent
from training.layers import block
from training.layout.examples import UNKNOWN, draw_strip, make_page

SEED = 0
STEPS = 6000
BATCH, NEW_PAGES, POOL_PAGES = 8, 4, 1000
FIRST_STRIPS, STEPS_PER_NEW_STRIP = 100, 5
LEARNING_RATE = 5e-3
TURNS = 4


class LayoutNetwork(nn.Module):
    """A U-Net that sees most of the page from each cell. It gives the logits of the kinds, and then of the turns."""

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [
                nn.Sequential(block(2, 16, 4, 2), block(16, 16, 3, 2)),
                nn.Sequential(block(16, 32, 3, 2), block(32, 32)),
                nn.Sequential(block(32, 48, 3, 2), block(48, 48)),
                nn.Sequential(block(48, 64, 3, 2), block(64, 64), block(64, 64, dilation=2), block(64, 64)),
            ]
        )
        self.narrow = nn.ModuleList([nn.Conv2d(64, 48, 1), nn.Conv2d(48, 32, 1), nn.Conv2d(32, 16, 1)])
        self.up = nn.ModuleList([block(48, 48), block(32, 32), block(16, 16)])
        self.head = nn.Conv2d(16, len(KINDS) + TURNS, 1)

    def forward(self, page: Tensor) -> Tensor:
        skips = []
        for stage in self.down:
            page = stage(page)
            skips.append(page)
        features = skips.pop()
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=2.0) + skips.pop())
        return self.head(features)


def losses(logits: Tensor, kinds: Tensor, turns: Tensor) -> Tensor:
    kind = functional.cross_entropy(logits[:, : len(KINDS)], kinds, torch.tensor([1, 1, 1, 3.0]), ignore_index=UNKNOWN)
    turns = torch.where((kinds == FHR) | (kinds == TOCO), turns[:, None, None], UNKNOWN)
    return torch.stack([kind, 0.5 * functional.cross_entropy(logits[:, len(KINDS) :], turns, ignore_index=UNKNOWN)])


def export(network: LayoutNetwork, path: Path) -> None:
    free = {"page": {2: "height", 3: "width"}, "logits": {2: "rows", 3: "columns"}}
    names = {"input_names": ["page"], "output_names": ["logits"]}
    torch.onnx.export(network.eval(), (torch.zeros(1, 2, 64, 64),), path, **names, dynamic_axes=free, dynamo=False)
    network.train()


def train(output: Path, steps: int) -> None:
    torch.manual_seed(SEED)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    rng = np.random.default_rng(SEED)
    network = LayoutNetwork().to(memory_format=torch.channels_last)
    descent = Descent(network, steps, LEARNING_RATE, decay=0.03, warm_up=0.05)
    strips, recent = [draw_strip(rng) for _ in range(FIRST_STRIPS)], []
    pool = deque((make_page(rng, strips) for _ in range(100)), POOL_PAGES)
    for step in range(1, steps + 1):
        if step % STEPS_PER_NEW_STRIP == 0:
            strips.append(draw_strip(rng))
        pool.extend(make_page(rng, strips) for _ in range(NEW_PAGES))
        made = [pool[index] for index in rng.integers(len(pool), size=BATCH)]
        pages, kinds, turns = (torch.from_numpy(np.stack(part)) for part in zip(*made, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(pages.contiguous(memory_format=torch.channels_last))
        parts = losses(logits.float(), kinds.long(), turns)
        descent.step(parts.sum(), steepest=2.0)
        recent.append(parts.detach().numpy())
        if step % 250 == 0 or step == steps:
            print(step, "kinds, turns:", np.mean(recent, axis=0).round(3), flush=True)
            recent.clear()
            export(network, output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    train(arguments.output, arguments.steps)
