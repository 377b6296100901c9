"""Write the networks as ONNX in 8-bit integers, taking the bytes of a picture as they are."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_static
from torch import Tensor, nn

from stripscan.ink.look import SURVEY_MULTIPLE_PX
from training.ink.examples import make_example
from training.ink.model import CloseLook, Survey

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


class _Feeds(CalibrationDataReader):
    """Rendered strips, from which the range of each layer is taken."""

    def __init__(self, feeds: Iterable[dict[str, Tensor]]) -> None:
        self.feeds = ({name: tensor.numpy() for name, tensor in feed.items()} for feed in feeds)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self.feeds, None)


@torch.no_grad()
def export(survey: Survey, close: CloseLook, folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    darks = [_as_input(make_example(rng).dark) for _ in range(STRIPS)]
    _write(_Limited(survey), [{"dark": dark} for dark in darks], ["context", "seen"], folder / "ink_survey.onnx")
    feeds = [{"dark": dark, "context": survey.eval()(dark)[0].contiguous()} for dark in darks]
    _write(close, feeds, ["traces"], folder / "ink.onnx")


def _as_input(dark: np.ndarray) -> Tensor:
    height, width = (side - side % SURVEY_MULTIPLE_PX for side in dark.shape[:2])
    return torch.from_numpy(dark[None, :height, :width]).permute(0, 3, 1, 2).contiguous() / 255


def _write(network: nn.Module, feeds: list[dict[str, Tensor]], outputs: list[str], path: Path) -> None:
    """The weights keep to 7 bits, which no processor's multiplication overflows."""
    inputs = list(feeds[0])
    free = {name: {2: f"{name}_height", 3: f"{name}_width"} for name in (*inputs, *outputs)}
    example = tuple(feeds[0].values())
    torch.onnx.export(
        network.eval(), example, path, input_names=inputs, output_names=outputs, dynamic_axes=free, dynamo=False
    )
    quantize_static(path, path, _Feeds(feeds), per_channel=True, reduce_range=True, activation_type=QuantType.QUInt8)
    onnx.save(_taking_bytes(onnx.load(path)), path)


def _taking_bytes(model: onnx.ModelProto) -> onnx.ModelProto:
    """The first step would only turn the picture back into the bytes that it was made from."""
    first = next(node for node in model.graph.node if "dark" in node.input)
    scale = next(onnx.numpy_helper.to_array(each) for each in model.graph.initializer if each.name == first.input[1])
    assert first.op_type == "QuantizeLinear" and np.isclose(scale, 1 / 255)
    first.CopyFrom(onnx.helper.make_node("Transpose", ["dark"], list(first.output), perm=[0, 3, 1, 2]))
    picture = onnx.helper.make_tensor_value_info("dark", onnx.TensorProto.UINT8, [1, "height", "width", 3])
    model.graph.input[0].CopyFrom(picture)
    return model
