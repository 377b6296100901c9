"""Rewrite a network in 8-bit integers, which run about three times as fast, to take the bytes of a picture."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnx
from onnx import helper, numpy_helper
from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_static

from training.rearrange import CHANNELS_FIRST, convolutions, double_by_copying


class _Feeds(CalibrationDataReader):
    def __init__(self, feeds: Iterable[dict[str, np.ndarray]]) -> None:
        self.feeds = iter(feeds)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self.feeds, None)


def to_eight_bits(path: Path, feeds: Iterable[dict[str, np.ndarray]], exact_head: bool = False) -> None:
    """The range of each layer is taken from the `feeds`. `training.rearrange` then gives the input "dark" its shape.

    The weights keep to 7 bits, which no processor's multiplication overflows. An `exact_head` stays in floating point,
    for outputs so unlike each other that they cannot share 256 steps.
    """
    last = convolutions(onnx.load(path))[-1]
    options = {"op_types_to_quantize": ["Conv", "Relu", "Add"], "nodes_to_exclude": [last.name]} if exact_head else {}
    _quantize(path, feeds, **options)
    model = onnx.load(path)
    _take_bytes(model)
    del model.graph.value_info[:]
    double_by_copying(model)
    onnx.save(model, path)


def inner_layers_to_eight_bits(path: Path, feeds: Iterable[dict[str, np.ndarray]]) -> None:
    """For a network whose input is not a picture's bytes. Its first layer has too few inputs to gain anything."""
    first = convolutions(onnx.load(path))[0]
    _quantize(path, feeds, op_types_to_quantize=["Conv", "Relu"], nodes_to_exclude=[first.name])


def _quantize(path: Path, feeds: Iterable[dict[str, np.ndarray]], **options: list[str]) -> None:
    quantize_static(
        path, path, _Feeds(feeds), per_channel=True, reduce_range=True, activation_type=QuantType.QUInt8, **options
    )


def _take_bytes(model: onnx.ModelProto) -> None:
    """The first step would only turn the picture back into the bytes that it was made from."""
    first = next(node for node in model.graph.node if "dark" in node.input)
    scale = next(numpy_helper.to_array(each) for each in model.graph.initializer if each.name == first.input[1])
    assert first.op_type == "QuantizeLinear" and np.isclose(scale, 1 / 255)
    first.CopyFrom(helper.make_node("Transpose", ["dark"], list(first.output), perm=CHANNELS_FIRST))
