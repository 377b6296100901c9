"""Train the network that tells trace and text from everything else on a strip, on rendered strips alone.

python -m training.ink stripscan/models/ink.onnx
"""

import argparse
from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.ink_examples import Example, make_example
from training.quantise import quantise

SEED = 0
STEPS = 17000
BATCH = 8
CROP_PX = (192, 160)
POOL = 900
STEPS_PER_NEW_STRIP = 3
LEARNING_RATE = 5e-3
CENTRE_SPREAD_PX = 0.6
TEXT_STRIDE = 4


def block(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * ((size - 1) // 2)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class InkNetwork(nn.Module):
    """A U-Net that works at half the picture's resolution and gives four sub-pixels for each of its cells.

    It returns logits: for the heart rate, a second and lighter one, TOCO and the centre of a trace, each as 2 × 2
    sub-pixels; and for axis numbers and captions, at a quarter of the resolution.
    """

    def __init__(self) -> None:
        super().__init__()
        self.down = nn.ModuleList(
            [
                block(3, 16, 4, 2),
                nn.Sequential(block(16, 32, 3, 2), block(32, 32)),
                nn.Sequential(block(32, 48, 3, 2), block(48, 48)),
                nn.Sequential(block(48, 64, 3, 2), block(64, 64), block(64, 64, dilation=2)),
            ]
        )
        self.narrow = nn.ModuleList([nn.Conv2d(64, 48, 1), nn.Conv2d(48, 32, 1), nn.Conv2d(32, 16, 1)])
        self.up = nn.ModuleList([block(48, 48), block(32, 32), block(16, 16)])
        self.traces = nn.Conv2d(16, 16, 3, padding=1)
        self.text = nn.Conv2d(32, 2, 1)
        for head in (self.traces, self.text):
            assert head.bias is not None
            nn.init.constant_(head.bias, -3)

    def forward(self, dark: Tensor) -> tuple[Tensor, Tensor]:
        skips = []
        for stage in self.down:
            dark = stage(dark)
            skips.append(dark)
        levels = [skips.pop()]
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            levels.append(stage(functional.interpolate(narrow(levels[-1]), scale_factor=2.0) + skips.pop()))
        return self.traces(levels[-1]), self.text(levels[-2])


def crop(example: Example, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Most crops are on a trace, where the hard decisions are."""
    height, width = CROP_PX
    left = rng.integers(example.labels.shape[1] - width)
    rows = example.centres[rng.choice(3, p=[0.62, 0.08, 0.3]), left + rng.integers(width)]
    on_trace = not np.isnan(rows) and rng.random() < 0.72
    top = rows - rng.uniform(0.15, 0.85) * height if on_trace else rng.uniform(-30, len(example.labels) - height + 30)
    top = int(np.clip(top, 0, len(example.labels) - height))
    window = np.s_[top : top + height, left : left + width]
    return example.dark[window], example.labels[window], example.centres[:, left : left + width] - top


def losses(traces: Tensor, text: Tensor, labels: Tensor, centres: Tensor) -> Tensor:
    fhr, second, toco, in_fhr, in_toco, number, caption = (((labels >> bit) & 1).float() for bit in range(7))
    logits = functional.pixel_shuffle(traces.contiguous(), 2)
    entropy = functional.binary_cross_entropy_with_logits
    ink = (
        entropy(logits[:, 0], fhr, in_fhr)
        + entropy(logits[:, 1], second, in_fhr) / 2
        + entropy(logits[:, 2], toco, in_toco)
    )
    words = entropy(text, functional.avg_pool2d(torch.stack([number, caption], 1), TEXT_STRIDE))

    known = (centres > 1) & (centres < labels.shape[1] - 2)
    sample, trace, column = known.nonzero(as_tuple=True)
    on_line = ((labels[sample, :, column] >> trace[:, None]) & 1).bool()
    distance = torch.arange(labels.shape[1]) - centres[known][:, None]
    wanted = (-((distance / CENTRE_SPREAD_PX) ** 2) / 2).clamp(min=-30).softmax(1) * on_line
    found = logits[sample, 3, :, column].masked_fill(~on_line, -30).log_softmax(1)
    centre = -(wanted * found).sum() / max(len(sample), 1)
    return torch.stack([30 * ink, 12 * words, 0.4 * centre])


def export(network: InkNetwork, path: Path) -> None:
    free = {2: "height", 3: "width"}
    torch.onnx.export(
        network.eval(),
        (torch.zeros(1, 3, 64, 64),),
        path,
        input_names=["dark"],
        output_names=["traces", "text"],
        dynamic_axes={"dark": free, "traces": {2: "rows", 3: "columns"}, "text": {2: "lines", 3: "cells"}},
        dynamo=False,
    )
    network.train()


def train(output: Path, steps: int, state: Path | None) -> None:
    torch.manual_seed(SEED)
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(SEED)
    network = InkNetwork().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, steps, pct_start=0.04)
    pool = deque((make_example(rng) for _ in range(40)), POOL)
    recent = []
    for step in range(1, steps + 1):
        if step % STEPS_PER_NEW_STRIP == 0:
            pool.append(make_example(rng))
        crops = [crop(pool[index], rng) for index in rng.integers(len(pool), size=BATCH)]
        dark, labels, centres = (torch.from_numpy(np.stack(part)) for part in zip(*crops, strict=True))
        traces, text = network(dark.permute(0, 3, 1, 2).float() / 255)
        parts = losses(traces, text, labels, centres)
        optimiser.zero_grad()
        parts.sum().backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        optimiser.step()
        schedule.step()
        recent.append(parts.detach().numpy())
        if step % 250 == 0 or step == steps:
            print(step, "ink, text, centre:", np.mean(recent, axis=0).round(3), flush=True)
            recent.clear()
            export(network, output)
            if state:
                torch.save(network.state_dict(), state)
    quantise(output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--state", type=Path, help="also keep the weights in PyTorch's form")
    arguments = parser.parse_args()
    train(arguments.output, arguments.steps, arguments.state)
