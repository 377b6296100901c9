"""Train the network that finds the panels of a page and which way is up, on rendered pages alone.

python -m training.layout stripscan/models/layout.onnx
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from stripscan.layout.recognise import FHR, KINDS, TOCO
from training.descent import Descent, Lesson, command_line, export, seeded, sum_of
from training.layers import block
from training.layout.examples import UNKNOWN, draw_strip, make_page

STEPS = 6000
BATCH, FIRST_PAGES, NEW_PAGES, POOL_PAGES = 8, 100, 4, 1000
FIRST_STRIPS, STEPS_PER_NEW_STRIP = 100, 5
DESCENT = Descent(rate=5e-3, decay=0.03, warm_up=0.05, steepest=2.0)
KIND_WEIGHTS = (1, 1, 1, 3.0)  # the last is the seam, which few cells have
FREE_AXES = {"page": {2: "height", 3: "width"}, "logits": {2: "rows", 3: "columns"}}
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


def losses(logits: Tensor, kinds: Tensor, turns: Tensor) -> dict[str, Tensor]:
    kind = functional.cross_entropy(logits[:, : len(KINDS)], kinds, torch.tensor(KIND_WEIGHTS), ignore_index=UNKNOWN)
    turns = torch.where((kinds == FHR) | (kinds == TOCO), turns[:, None, None], UNKNOWN)
    turn = functional.cross_entropy(logits[:, len(KINDS) :], turns, ignore_index=UNKNOWN)
    return {"kinds": kind, "turns": 0.5 * turn}


def lessons(network: LayoutNetwork, rng: np.random.Generator) -> Iterator[Lesson]:
    strips = [draw_strip(rng) for _ in range(FIRST_STRIPS)]
    pool = deque((make_page(rng, strips) for _ in range(FIRST_PAGES)), POOL_PAGES)
    for step in count(1):
        if step % STEPS_PER_NEW_STRIP == 0:
            strips.append(draw_strip(rng))
        pool.extend(make_page(rng, strips) for _ in range(NEW_PAGES))
        made = [pool[index] for index in rng.integers(len(pool), size=BATCH)]
        pages, kinds, turns = (torch.from_numpy(np.stack(part)) for part in zip(*made, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(pages.contiguous(memory_format=torch.channels_last))
        yield sum_of(losses(logits.float(), kinds.long(), turns))


def train(output: Path, steps: int) -> None:
    rng = seeded()
    network = LayoutNetwork().to(memory_format=torch.channels_last)
    save = partial(export, network, torch.zeros(1, 2, 64, 64), output, FREE_AXES)
    DESCENT.run(network, lessons(network, rng), steps, save)


if __name__ == "__main__":
    train(**vars(command_line(__doc__, STEPS, fonts=False)))
