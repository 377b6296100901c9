"""Train the network that reads a blurred time or number as one shape, on rendered ones alone.

It takes the same fonts as `training.small_print`.
python -m training.small_print.words stripscan/models/words.onnx --fonts /usr/share/fonts
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from stripscan.printed.words import CLOCK, CROP_PX, EMPTY, NUMBER, OTHER, SLOTS, word_crop
from stripscan.render.chance import pick
from training.descent import Descent, Lesson, command_line, export, seeded
from training.layers import block
from training.small_print.texts import random_line
from training.small_print.typefaces import DIGIT_PX, Typefaces, find_typefaces, glyph

STEPS = 6000
BATCH, FIRST_WORDS, NEW_WORDS, POOL_WORDS = 64, 1280, 32, 30_000
DESCENT = Descent(rate=4e-3, decay=0.05, warm_up=0.08)
FREE_AXES = {name: {0: "count"} for name in ("crops", "kinds", "slots")}
IGNORED = -100
PAD_PX = 24


def random_word(rng: np.random.Generator) -> tuple[str, int]:
    if (kind := rng.random()) < 0.56:
        step = pick(rng, (1, 5, 5, 10))
        hours = f"{rng.integers(24):{pick(rng, ('02', '02', '02', 'd'))}}"
        return f"{hours}:{rng.integers(60 // step) * step:02}", CLOCK
    if kind < 0.86:
        return str(pick(rng, (10, 10, 10, 20, 5, 1)) * int(rng.integers(1, 60)) % 260), NUMBER
    while True:
        word = pick(rng, random_line(rng).split())[:8]
        if word.isascii() and word.isprintable() and not word.replace(":", "", 1).strip("*").isdigit():
            return word, OTHER


def make_word(rng: np.random.Generator, faces: Typefaces) -> tuple[np.ndarray, list[int]]:
    """The crop, and its kind followed by its digits."""
    text, kind = random_word(rng)
    face = pick(rng, pick(rng, (faces.outline, faces.dotted, [face for face in faces.dotted if face.size_px > 8])))
    spacing = pick(rng, (0, 0, 0, 1, 3))
    ink: np.ndarray = np.hstack([np.pad(glyph(letter, face), ((0, 0), (0, spacing))) for letter in text])
    if (weight := pick(rng, (0, 0, 0, 2, 3))) > 0:
        ink = (cv2.erode if rng.random() < 0.4 else cv2.dilate)(ink, np.ones((weight, weight), np.uint8))
    ink = cv2.copyMakeBorder(ink, 0, 0, PAD_PX + int(rng.integers(8)), PAD_PX, cv2.BORDER_CONSTANT)
    ink = np.roll(ink, int(rng.integers(-4, 5)), axis=0)
    box = np.array(cv2.boundingRect(ink), float)
    if rng.random() < 0.25:
        ink[max(int(box[1] - rng.uniform(4, 12)), 0) :][:4] = rng.integers(100, 256)

    down = np.exp(rng.uniform(np.log(4.2), np.log(pick(rng, (8, 8, 14))))) / DIGIT_PX
    across = max(down * np.exp(rng.normal(-0.12, 0.2)), 2.9 / glyph("0", face).shape[1])
    if rng.random() < 0.3:
        # Dots of a screen, of which a careless resizing has dropped some.
        coarse = rng.uniform(1.1, 1.7)
        ink = cv2.resize(ink, None, fx=across * coarse, fy=down * coarse, interpolation=cv2.INTER_AREA)
        small = cv2.resize(ink, None, fx=1 / coarse, fy=1 / coarse, interpolation=pick(rng, (0, cv2.INTER_LINEAR)))
    else:
        small = cv2.resize(ink, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
    light = 1 - cv2.GaussianBlur(small / np.float32(max(small.max(), 1)), (0, 0), rng.uniform(0.2, 0.85))
    light = (1 - rng.uniform(0.35, 0.95) * (1 - light)).clip(0) ** np.exp(rng.normal(0, 0.3))
    taken = np.clip(235 * light + rng.normal(0, rng.uniform(0, 2.2) ** 2, light.shape), 0, 255).astype(np.uint8)
    if rng.random() < 0.5:
        encoded = cv2.imencode(".jpg", taken, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(55, 96))])[1]
        taken = np.asarray(cv2.imdecode(encoded, cv2.IMREAD_GRAYSCALE), np.uint8)
    # Blur spreads the ink, so the box that is found around it is a little too large.
    start, size = box[:2] * (across, down), box[2:] * (across, down)
    before, after = rng.normal(0.25, 0.35, (2, 2))
    crop = word_crop(255 - taken.astype(np.float32), *(start - before), *np.maximum(size + before + after, 2))
    digits = [IGNORED] * SLOTS if kind == OTHER else [*[EMPTY] * SLOTS, *map(int, text.replace(":", ""))][-SLOTS:]
    return crop, [kind, *digits]


class WordNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        width, height = CROP_PX
        self.layers = nn.Sequential(
            block(1, 32, 4, 2),
            block(32, 32),
            block(32, 64, 3, 2),
            block(64, 64),
            block(64, 32, 1),
            nn.Flatten(),
            nn.Linear(32 * (width // 4) * (height // 4), 128, bias=False),
            nn.BatchNorm1d(128),
            nn.ReLU(),
            nn.Linear(128, 3 + SLOTS * (EMPTY + 1)),
        )

    def forward(self, crops: Tensor) -> tuple[Tensor, Tensor]:
        logits = self.layers(crops)
        return logits[:, :3], logits[:, 3:].reshape(-1, SLOTS, EMPTY + 1)


def lessons(network: WordNetwork, rng: np.random.Generator, faces: Typefaces) -> Iterator[Lesson]:
    pool = [make_word(rng, faces) for _ in range(FIRST_WORDS)]
    while True:
        pool = [*pool[-POOL_WORDS:], *(make_word(rng, faces) for _ in range(NEW_WORDS))]
        chosen = [*pool[-NEW_WORDS:], *(pool[index] for index in rng.integers(len(pool), size=BATCH - NEW_WORDS))]
        crops, answers = (torch.from_numpy(np.array(part)) for part in zip(*chosen, strict=True))
        kind, digits = answers[:, 0], answers[:, 1:]
        with torch.autocast("cpu", torch.bfloat16):
            kinds, slots = network(crops[:, None])
        loss = functional.cross_entropy(kinds.float(), kind, label_smoothing=0.01)
        loss = loss + 3 * functional.cross_entropy(slots.float().transpose(1, 2), digits, label_smoothing=0.01)
        right = (kinds.argmax(1) == kind) & ((slots.argmax(2) == digits) | (digits == IGNORED)).all(1)
        yield loss, {"new words read right": right[:NEW_WORDS].float().mean().item()}


def train(output: Path, font_folder: Path, steps: int) -> None:
    rng = seeded()
    network = WordNetwork().to(memory_format=torch.channels_last)
    save = partial(export, network, torch.zeros(2, 1, *CROP_PX[::-1]), output, FREE_AXES)
    DESCENT.run(network, lessons(network, rng, find_typefaces(font_folder)), steps, save)


if __name__ == "__main__":
    train(**vars(command_line(__doc__, STEPS, fonts=True)))
