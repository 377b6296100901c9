"""Train the network that finds and reads the characters of small print, on rendered ones alone.

apt-get install fonts-liberation fonts-urw-base35 fonts-roboto-unhinted fonts-open-sans fonts-ocr-b fonts-freefont-ttf
apt-get install fonts-dejavu fonts-crosextra-carlito fonts-ipafont fonts-wqy-microhei xfonts-base
python -m training.small_print stripscan/models/characters.onnx --fonts /usr/share/fonts
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import astuple
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from stripscan.printed.alphabet import ALPHABET, BAND_PX, CENTRE, CLASSES, DROP, HEIGHT
from training.descent import Descent, Lesson, command_line, export, seeded, sum_of
from training.eight_bits import to_eight_bits
from training.rearrange import head_as_product, take_groups
from training.small_print.examples import LINES, NO_CHARACTER, make_bands, make_blank_bands
from training.small_print.typefaces import Typefaces, find_typefaces

STEPS = 22_000
STEPS_PER_NEW_SHEET, STEPS_PER_BLANK_STRIP = 2, 36
BATCH = 16
FIRST_SHEETS, POOL_SHEETS, RANGE_SHEETS = 100, 3000, 60
DESCENT = Descent(rate=4e-3, decay=0.05, warm_up=0.04, steepest=2.0)
FREE_AXES = {"dark": {2: "height", 3: "width"}, "characters": {1: "bands", 2: "columns"}}


def layer(
    inputs: int, outputs: int, size: tuple[int, int], stride: tuple[int, int] = (1, 1), spread: int = 1
) -> nn.Module:
    """Padded only along the line, so that a tall picture is read exactly as its bands would be."""
    padding = 0, spread * ((size[1] - 1) // 2)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, (1, spread), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class CharacterNetwork(nn.Module):
    """The layers along the line see several characters on each side, which tells a blurred digit from a letter."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            layer(3, 16, (4, 4), (2, 2)),
            layer(16, 32, (4, 4), (2, 2)),
            layer(32, 48, (3, 3)),
            layer(48, 64, (3, 3), (2, 1)),
            layer(64, 128, (3, 3)),
        )
        self.context = nn.ModuleList([layer(128, 128, (1, 3), spread=spread) for spread in (1, 3, 6)])
        self.halves = nn.Conv2d(128, 2 * (3 + len(ALPHABET)), 1)

    def forward(self, dark: Tensor) -> Tensor:
        """By picture, band, column and output."""
        features = self.shapes(dark)
        for stage in self.context:
            features = features + stage(features)
        return (
            self.halves(features).permute(0, 2, 3, 1).reshape(dark.shape[0], features.shape[2], -1, 3 + len(ALPHABET))
        )


def losses(outputs: Tensor, centre: Tensor, character: Tensor, drop: Tensor, height: Tensor) -> dict[str, Tensor]:
    inked = character != NO_CHARACTER
    found = functional.binary_cross_entropy_with_logits(outputs[..., CENTRE], centre)
    read = functional.cross_entropy(outputs[..., CLASSES][inked], character[inked], label_smoothing=0.002)
    placed = ((outputs[..., DROP] - drop[:, None]).abs() + 2 * (outputs[..., HEIGHT] - height[:, None]).abs())[inked]
    return {"found": 6 * found, "read": read, "placed": 0.3 * placed.mean()}


def lessons(network: CharacterNetwork, rng: np.random.Generator, faces: Typefaces) -> Iterator[Lesson]:
    pool = deque((astuple(make_bands(rng, faces)) for _ in range(FIRST_SHEETS)), POOL_SHEETS)
    for step in count(1):
        if step % STEPS_PER_NEW_SHEET == 0:
            pool.append(astuple(make_bands(rng, faces)))
        if step % STEPS_PER_BLANK_STRIP == 1:
            pool.extend(map(astuple, make_blank_bands(rng)))
        chosen = zip(rng.integers(len(pool), size=BATCH), rng.integers(LINES, size=BATCH), strict=True)
        bands = [[part[line] for part in pool[sheet]] for sheet, line in chosen]
        dark, *answers = (torch.from_numpy(np.stack(part)) for part in zip(*bands, strict=True))
        gain = torch.empty(BATCH, 1, 1, 1).uniform_(0.4, 1.15) / 255
        with torch.autocast("cpu", torch.bfloat16):
            outputs = network(dark.permute(0, 3, 1, 2) * gain)
        yield sum_of(losses(outputs[:, 0].float(), *answers))


def train(output: Path, font_folder: Path, steps: int) -> None:
    rng = seeded()
    network = CharacterNetwork().to(memory_format=torch.channels_last)
    save = partial(export, network, torch.zeros(1, 3, BAND_PX, 64), output, FREE_AXES)
    faces = find_typefaces(font_folder)
    DESCENT.run(network, lessons(network, rng, faces), steps, save)
    quicken(output, faces)


def quicken(path: Path, faces: Typefaces) -> None:
    rng = np.random.default_rng(1)
    sheets = (np.vstack(list(make_bands(rng, faces).dark)) for _ in range(RANGE_SHEETS))
    feeds = ({"dark": sheet.transpose(2, 0, 1)[None] / np.float32(255)} for sheet in sheets)
    to_eight_bits(path, feeds, exact_head=True)
    model = onnx.load(path)
    take_groups(model)
    head_as_product(model, 3 + len(ALPHABET))
    onnx.save(model, path)


if __name__ == "__main__":
    train(**vars(command_line(__doc__, STEPS, fonts=True)))
