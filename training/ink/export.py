"""Write the networks as ONNX in 8-bit integers, taking the bytes of a picture as they are."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from stripscan.ink.look import SURVEY_MULTIPLE_PX
from training.eight_bits import to_eight_bits
from training.ink.examples import make_example
from training.ink.model import CloseLook, Survey
from training.rearrange import give_blocks, take_cells, take_groups

SEED, STRIPS = 1, 24
LOGIT_LIMIT = 12
"""Beyond this a logit means nothing more, and would spend the 256 steps that it has."""


class _Limited(nn.Module):
    def __init__(self, survey: Survey) -> None:
        super().__init__()
        self.survey = survey

    def forward(self, dark: Tensor) -> tuple[Tensor, Tensor]:
        context, seen = self.survey(dark)
        return context, seen.clamp(-LOGIT_LIMIT, LOGIT_LIMIT)


@torch.no_grad()
def export(survey: Survey, close: CloseLook, folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    darks = [_as_input(make_example(rng).dark) for _ in range(STRIPS)]
    _write(_Limited(survey), [{"dark": dark} for dark in darks], ["context", "seen"], folder / "ink_survey.onnx")
    _rearrange(folder / "ink_survey.onnx", take_cells)
    feeds = [{"dark": dark, "context": survey.eval()(dark)[0].contiguous()} for dark in darks]
    _write(close, feeds, ["traces"], folder / "ink.onnx")
    _rearrange(folder / "ink.onnx", take_groups, give_blocks)


def _as_input(dark: np.ndarray) -> Tensor:
    height, width = (side - side % SURVEY_MULTIPLE_PX for side in dark.shape[:2])
    return torch.from_numpy(dark[None, :height, :width]).permute(0, 3, 1, 2).contiguous() / 255


def _write(network: nn.Module, feeds: list[dict[str, Tensor]], outputs: list[str], path: Path) -> None:
    inputs = list(feeds[0])
    free = {name: {2: f"{name}_height", 3: f"{name}_width"} for name in (*inputs, *outputs)}
    example = tuple(feeds[0].values())
    torch.onnx.export(
        network.eval(), example, path, input_names=inputs, output_names=outputs, dynamic_axes=free, dynamo=False
    )
    to_eight_bits(path, ({name: tensor.numpy() for name, tensor in feed.items()} for feed in feeds))


def _rearrange(path: Path, *steps: Callable[[onnx.ModelProto], None]) -> None:
    model = onnx.load(path)
    for step in steps:
        step(model)
    onnx.save(model, path)
