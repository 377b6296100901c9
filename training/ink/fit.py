"""Fit the survey and the close look together, on crops of a pool of strips that is renewed all the time."""

from collections import deque

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.ink.examples import FHR, IN_FHR_PANEL, IN_TOCO_PANEL, NUMBER, SECOND, TOCO, Example, make_example
from training.ink.model import PRINT_KINDS, CloseLook, Survey
from training.ink.muon import Muon

SEED = 0
CROPS, CROP_PX = 5, (224, 256)
PATCHES, PATCH_PX, CELL_PX = 24, 64, 8
POOL, FIRST_POOL, STEPS_PER_NEW_STRIP = 400, 30, 5
MUON_RATE, ADAM_RATE, WEIGHT_DECAY = 0.015, 3e-3, 0.015
WARM_UP_STEPS, COOL_DOWN_SHARE = 100, 0.95
CENTRE_SPREAD_PX = 0.6
GAP_SHARE = 0.2
"""Of the crops, those on a gap in the heart rate, where a line or writing is most easily taken for it."""
TRACE_CELL_WEIGHT = 4
"""A cell that the survey misses is lost for good, while a needless one costs only time."""

entropy = functional.binary_cross_entropy_with_logits


def pace(step: int, steps: int) -> float:
    """The share of the full learning rates."""
    return min(1, (step + 1) / WARM_UP_STEPS, (steps - step) / (COOL_DOWN_SHARE * steps))


class Trainer:
    def __init__(self) -> None:
        torch.manual_seed(SEED)
        torch.set_flush_denormal(True)
        self.rng, self.steps_taken = np.random.default_rng(SEED), 0
        self.survey, self.close = Survey(), CloseLook()
        self.both = nn.ModuleList([self.survey, self.close]).to(memory_format=torch.channels_last)
        hidden = [layer.weight for layer in self.both.modules() if isinstance(layer, nn.Conv2d) and layer.bias is None]
        rest = [weight for weight in self.both.parameters() if not any(weight is other for other in hidden)]
        self.muon, self.adam = Muon(hidden, WEIGHT_DECAY), torch.optim.AdamW(rest, betas=(0.9, 0.98), fused=True)
        self.pool = deque((make_example(self.rng) for _ in range(FIRST_POOL)), POOL)

    def step(self, share: float) -> np.ndarray:
        """Returns the losses: of the print, the trace's cells, its pixels and its centre."""
        self.steps_taken += 1
        if self.steps_taken % STEPS_PER_NEW_STRIP == 0:
            self.pool.append(make_example(self.rng))
        crops = [_crop(self.pool[index], self.rng) for index in self.rng.integers(len(self.pool), size=CROPS)]
        losses = self._losses(*(torch.from_numpy(np.stack(part)) for part in zip(*crops, strict=True)))
        losses.sum().backward()
        nn.utils.clip_grad_norm_(self.both.parameters(), 2.0, foreach=True)
        self.adam.param_groups[0]["lr"] = ADAM_RATE * share
        self.adam.step()
        self.adam.zero_grad()
        self.muon.step(MUON_RATE * share)
        return losses.detach().numpy()

    def _losses(self, pixels: Tensor, labels: Tensor, centres: Tensor) -> Tensor:
        dark = pixels.permute(0, 3, 1, 2).bfloat16() / 255
        with torch.autocast("cpu"):
            context, seen = self.survey(dark)
        seen = seen.float().contiguous()
        sampled = (
            labels[:, None, 1::2, 1::2] >> torch.arange(NUMBER, NUMBER + PRINT_KINDS, dtype=torch.int16)[:, None, None]
        )
        printed = entropy(functional.pixel_shuffle(seen[:, :-1], 2), functional.avg_pool2d((sampled & 1).float(), 2))
        traced = functional.max_pool2d((labels & (1 << FHR | 1 << SECOND | 1 << TOCO)).float(), CELL_PX).clamp(max=1)
        cells = entropy(seen[:, -1], traced, pos_weight=torch.tensor(TRACE_CELL_WEIGHT))

        crop, top, left = _places(seen[:, -1].detach().sigmoid(), traced, self.rng)
        with torch.autocast("cpu"):
            logits = self.close(
                _patches(dark.permute(0, 2, 3, 1), crop, top, left, 1).permute(0, 3, 1, 2),
                _patches(context.permute(0, 2, 3, 1), crop, top, left, CELL_PX).permute(0, 3, 1, 2),
            )
        ink, centre = _trace_losses(
            functional.pixel_shuffle(logits.float().contiguous(), 2),
            _patches(labels, crop, top, left, 1),
            centres[crop[:, None], :, left[:, None] + torch.arange(PATCH_PX)].transpose(1, 2) - top[:, None, None],
        )
        return torch.stack([25 * printed, 2 * cells, 12 * ink, 0.5 * centre])


def _crop(example: Example, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Most crops are on a trace, where the hard decisions are. Some have their colours exchanged, or are paler."""
    height, width = CROP_PX
    rows, columns = example.labels.shape
    left, row = _on_a_gap(example, rng) if rng.random() < GAP_SHARE else _anywhere(example, rng)
    left = int(np.clip(left, 0, columns - width))
    top = rng.uniform(-90, rows - height + 90) if np.isnan(row) else row - rng.uniform(0.15, 0.85) * height
    top = int(np.clip(top, 0, rows - height))
    window = np.s_[top : top + height, left : left + width]
    dark = example.dark[window][..., rng.permutation(3)] if rng.random() < 0.15 else example.dark[window]
    if rng.random() < 0.4:
        dark = np.minimum(dark * np.float32(rng.uniform(0.55, 1.25)), 255).astype(np.uint8)
    return dark, example.labels[window], example.centres[:, left : left + width] - top


def _anywhere(example: Example, rng: np.random.Generator) -> tuple[int, float]:
    """A crop's first column, and the row of a trace in it or NaN."""
    width, columns = CROP_PX[1], example.labels.shape[1]
    left = int(np.clip(rng.integers(-24, columns - width + 24), 0, columns - width))
    row = example.centres[rng.choice(3, p=[0.58, 0.08, 0.34]), left + rng.integers(width)]
    return left, row if rng.random() < 0.62 else np.nan


def _on_a_gap(example: Example, rng: np.random.Generator) -> tuple[int, float]:
    """The same, around a column with no heart rate and at the height where one would be."""
    rows = example.centres[FHR]
    seen = np.flatnonzero(~np.isnan(rows))
    if not len(seen) or not len(gaps := np.setdiff1d(np.arange(seen[0], seen[-1]), seen)):
        return _anywhere(example, rng)
    column = rng.choice(gaps)
    return int(column - rng.uniform(0.2, 0.8) * CROP_PX[1]), float(np.interp(column, seen, rows[seen]))


def _places(expected: Tensor, traced: Tensor, rng: np.random.Generator) -> tuple[Tensor, Tensor, Tensor]:
    """The crop and the corner of each patch: on a trace, and most of all where the survey is wrong."""
    odds = (traced + 2 * (expected - traced).abs() + 0.002).double().numpy()
    crop, *cell = np.unravel_index(rng.choice(odds.size, PATCHES, p=odds.ravel() / odds.sum()), odds.shape)
    top, left = (
        torch.from_numpy(np.clip((at - rng.integers(1, 7, PATCHES)) * CELL_PX, 0, side - PATCH_PX))
        for at, side in zip(cell, CROP_PX, strict=True)
    )
    return torch.from_numpy(crop), top, left


def _patches(maps: Tensor, crop: Tensor, top: Tensor, left: Tensor, stride: int) -> Tensor:
    steps = torch.arange(PATCH_PX // stride)
    return maps[
        crop[:, None, None], (top // stride)[:, None, None] + steps[:, None], (left // stride)[:, None, None] + steps
    ]


def _trace_losses(logits: Tensor, labels: Tensor, centres: Tensor) -> tuple[Tensor, Tensor]:
    """A patch's rim is left out, as it is in use."""
    rim = CELL_PX // 2
    logits, labels, centres = (
        logits[..., rim:-rim, rim:-rim],
        labels[:, rim:-rim, rim:-rim],
        centres[..., rim:-rim] - rim,
    )

    def has(*bits: int) -> Tensor:
        return (labels & sum(1 << bit for bit in bits)).bool().float()

    ink = entropy(logits[:, 0], has(FHR, SECOND), has(IN_FHR_PANEL)) + entropy(
        logits[:, 1], has(TOCO), has(IN_TOCO_PANEL)
    )
    known = (centres > 1) & (centres < labels.shape[1] - 2)
    patch, trace, column = known.nonzero(as_tuple=True)
    on_line = ((labels[patch, :, column] >> trace[:, None]) & 1).bool()
    distance = torch.arange(labels.shape[1]) - centres[known][:, None]
    wanted = (-((distance / CENTRE_SPREAD_PX) ** 2) / 2).clamp(min=-30).softmax(1) * on_line
    found = logits[patch, 2, :, column].masked_fill(~on_line, -30).log_softmax(1)
    return ink, -(wanted * found).sum() / max(len(patch), 1)
