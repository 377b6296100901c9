"""Train the network that reads an axis number through blur, grid lines and the trace, on rendered ones alone.

apt-get install fonts-liberation fonts-urw-base35 fonts-roboto-unhinted fonts-open-sans fonts-ocr-b fonts-freefont-ttf
python -m training.axis_numbers stripscan/models/numbers.onnx --fonts /usr/share/fonts
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from fhrcore.simulate import smooth_noise
from stripscan.grid.rectify import NOMINAL_PX_PER_MM
from stripscan.printed.numbers import CROP_SIZE_PX, NO_NUMBER, NUMBERS, TWO_NUMBERS, cut, normalised
from stripscan.render.chance import FONTS, pick, random_paper
from stripscan.render.sheet import Sheet
from stripscan.render.style import BLACK, Paper, diluted
from training.descent import Descent, Lesson, command_line, export, seeded, sum_of
from training.eight_bits import inner_layers_to_eight_bits
from training.ink.examples import degraded, random_resolution
from training.layers import block
from training.small_print.typefaces import SLANTED

COLUMNS_PER_STEP = 1
HELD_OUT_SHARE = 0.02
STEPS = 7000
BATCH, CALIBRATION_CROPS = 64, 640
DESCENT = Descent(rate=4e-3, decay=0.05, warm_up=0.1)
FREE_AXES = {"crops": {0: "count"}, "logits": {0: "count"}}
SLOTS = 14
WIDTH_MM = 22
TEXT_FONTS = re.compile(r"Liberation|Nimbus|URW|C059|P052|Roboto|OpenSans|OCRB\.|Free")
OTHER_TEXT = ("CAL", "bpm", "kPa", "MEDS", "US", "2", "4", "6", "8", "12", "DIP I", "+516", "10:20", "P", "pH", "FHR")
FREQUENCY = np.where(NUMBERS % 10 == 0, 5, 1) * np.where(NUMBERS <= 240, 1, 0.2)


def make_column(rng: np.random.Generator, fonts: list[str]) -> tuple[list[np.ndarray], list[int]]:
    """Crops from one column of random numbers on ruled paper, and the class of each."""
    paper, font, line_mm = random_paper(rng), pick(rng, fonts), pick(rng, (2, 2.5, 2.5, 3.33, 4, 5))
    slot_mm = line_mm * np.ceil(rng.uniform(5, 8) / line_mm)
    blank = Paper(fhr_mm=slot_mm * (SLOTS + 1), gap_mm=0, toco_mm=0, margin_mm=0)
    sheet, lines = (Sheet(blank, WIDTH_MM, px_per_mm) for px_per_mm in [rng.uniform(7, 10)] * 2)
    for y in np.arange(0, blank.fhr_mm, line_mm):
        heavy = round(y / line_mm) % round(slot_mm / line_mm) == 0
        width_mm = paper.heavy_line_mm if heavy else paper.thin_line_mm
        lines.fill(
            (0, y - width_mm / 2, WIDTH_MM, y + width_mm / 2),
            diluted(paper.colour, 1 if heavy else paper.thin_strength),
        )
    centre = WIDTH_MM / 2
    for x in np.arange((centre + pick(rng, (0, 0, rng.uniform(0, 10)))) % paper.column_mm, WIDTH_MM, paper.column_mm):
        width_mm = pick(rng, (paper.thin_line_mm, paper.heavy_line_mm)) * paper.column_weight
        lines.fill((x - width_mm / 2, 0, x + width_mm / 2, blank.fhr_mm), paper.colour)

    ink = BLACK if rng.random() < 0.1 else diluted(paper.colour, paper.number_strength)
    lean, clearance = rng.random() < 0.25, rng.uniform(0.1, 0.8) * np.array([-1, -0.5, 1, 0.5])
    classes = []
    for y in slot_mm * np.arange(1, SLOTS + 1):
        label, kind = int(rng.choice(len(NUMBERS), p=FREQUENCY / FREQUENCY.sum())), rng.random()
        text, stretch = str(NUMBERS[label]), paper.number_stretch
        if kind < 0.03:
            label, text, stretch = TWO_NUMBERS, f"{text}{pick(rng, '// ')}{rng.integers(50, 220)}", min(stretch, 0.85)
        elif kind < 0.12:
            label, text = NO_NUMBER, pick(rng, OTHER_TEXT)
        x = centre + (0.35 * paper.number_mm * (3 - len(text)) if lean and label < NO_NUMBER else 0)
        box = sheet.write(text, (x, y), font, paper.number_mm, ink, stretch=stretch, spacing=paper.number_spacing)
        if rng.random() < 0.08:
            sheet.write(pick(rng, ("CAL", "bpm")), (box[2] + 0.6, y), font, paper.number_mm, ink, align="left")
        if paper.numbers_break_lines:
            left, top, right, bottom = np.maximum((box + clearance) * sheet.px_per_mm, 0).astype(int)
            lines.light[top:bottom, left:right] = 1
        classes.append(label)
    sheet.light = np.minimum(sheet.light, lines.light)
    for y in slot_mm * rng.integers(1, SLOTS + 1, 2):
        along = np.arange(0, WIDTH_MM, 0.1)
        sheet.stroke(np.c_[along, y + rng.normal(0, 2) + 1.5 * smooth_noise(rng, len(along), 4)], 0.3, BLACK)
    for y in slot_mm * rng.integers(1, SLOTS + 1, rng.poisson(1)):
        sheet.fill((0, y, WIDTH_MM, y + 20), tuple(rng.uniform(0.65, 1, 3)))

    zoom = NOMINAL_PX_PER_MM * np.exp(rng.uniform(-0.3, 0.22)) * np.array([rng.uniform(0.85, 1.2), 1])
    size = np.round(zoom * (WIDTH_MM, blank.fhr_mm)).astype(int)
    picture = degraded(sheet, rng, random_resolution(rng), (int(size[0]), int(size[1])))
    places = [(slot, label) for slot, label in enumerate(classes, 1)]
    places += [(slot + pick(rng, (-1, 1)) * rng.uniform(2 / slot_mm, 0.5), NO_NUMBER) for slot in range(1, SLOTS, 4)]
    crops = [
        cut(picture, (centre + rng.normal(0, 0.7)) * zoom[0], (slot * slot_mm + rng.normal(0, 0.25)) * zoom[1]).copy()
        for slot, _ in places
    ]
    return crops, [label for _, label in places]


class NumberNetwork(nn.Module):
    """A value's logit is the sum of its digits', so that what is learnt about a digit serves every number."""

    spelling: Tensor

    def __init__(self) -> None:
        super().__init__()
        width, height = CROP_SIZE_PX
        spelling = torch.zeros(len(NUMBERS) + 2, 32)
        for label, number in enumerate(NUMBERS):
            spelling[label, [number // 100, 10 + number // 10 % 10, 20 + number % 10]] = 1
        spelling[NO_NUMBER, 30] = spelling[TWO_NUMBERS, 31] = 2
        self.register_buffer("spelling", spelling)
        self.layers = nn.Sequential(
            block(3, 16, 4, 2),
            block(16, 32, 3, 2),
            block(32, 32),
            block(32, 64, 3, 2),
            block(64, 64),
            nn.Conv2d(64, 128, (height // 8, 5), bias=False),
            nn.BatchNorm2d(128),
            nn.ReLU(),
            nn.MaxPool2d((1, width // 8 - 4)),
            nn.Flatten(),
            nn.Linear(128, 32),
        )

    def forward(self, crops: Tensor) -> Tensor:
        return self.layers(crops) @ self.spelling.T


def find_fonts(folder: Path) -> list[str]:
    found = sorted(path for path in folder.rglob("*.?tf") if TEXT_FONTS.search(path.name))
    if not found:
        raise SystemExit(f"{folder} has none of the fonts; install those that --help names")
    return [*FONTS, *(str(path) for path in found if not SLANTED.search(path.name))]


def lessons(
    network: NumberNetwork, rng: np.random.Generator, crops: np.ndarray, classes: np.ndarray
) -> Iterator[Lesson]:
    while True:
        chosen = rng.integers(len(crops), size=BATCH)
        batch = torch.from_numpy(normalised(crops[chosen][..., rng.permutation(3)]))
        logits = network(batch.contiguous(memory_format=torch.channels_last))
        loss = nn.functional.cross_entropy(logits, torch.from_numpy(classes[chosen]), label_smoothing=0.01)
        yield sum_of({"loss": loss})


def train(output: Path, font_folder: Path, steps: int) -> None:
    rng, fonts = seeded(), find_fonts(font_folder)
    columns = [make_column(rng, fonts) for _ in range(steps * COLUMNS_PER_STEP)]
    crops, classes = (np.concatenate(part) for part in zip(*columns, strict=True))
    held_out = math.ceil(len(crops) * HELD_OUT_SHARE)
    unseen = torch.from_numpy(normalised(crops[:held_out]))
    network = NumberNetwork().to(memory_format=torch.channels_last)

    def save() -> None:
        with torch.no_grad():
            read = network(unseen).argmax(1).numpy()
        print(f"held-out crops read right: {np.mean(read == classes[:held_out]):.3f}", flush=True)
        export(network, unseen[:BATCH], output, FREE_AXES)

    DESCENT.run(network, lessons(network, rng, crops[held_out:], classes[held_out:]), steps, save)
    batches = np.array_split(normalised(crops[-CALIBRATION_CROPS:]), CALIBRATION_CROPS // BATCH)
    inner_layers_to_eight_bits(output, ({"crops": batch} for batch in batches))


if __name__ == "__main__":
    train(**vars(command_line(__doc__, STEPS, fonts=True)))
