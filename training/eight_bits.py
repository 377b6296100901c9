"""Rewrite a network in 8-bit integers, which run about three times as fast, to take the bytes of a picture."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from onnx.utils import Extractor
from onnxruntime.quantization import CalibrationDataReader, QuantType, quantize_static

COLOURS = 3
INPUT_CHANNELS, OUTPUT_MULTIPLE = 4, 16
"""The runtime's fast kernels take inputs in fours and outputs in sixteens, so both are filled up with idle ones."""


class _Feeds(CalibrationDataReader):
    def __init__(self, feeds: Iterable[dict[str, np.ndarray]]) -> None:
        self.feeds = iter(feeds)

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(self.feeds, None)


def to_eight_bits(path: Path, feeds: Iterable[dict[str, np.ndarray]], exact_head: bool = False) -> None:
    """The range of each layer is taken from the `feeds`. The input "dark" becomes RGBA, whose alpha has no weight.

    The weights keep to 7 bits, which no processor's multiplication overflows. An `exact_head` stays in floating point,
    for outputs so unlike each other that they cannot share 256 steps.
    """
    last = _convolutions(onnx.load(path))[-1]
    options = {"op_types_to_quantize": ["Conv", "Relu", "Add"], "nodes_to_exclude": [last.name]} if exact_head else {}
    _quantize(path, feeds, **options)
    model = onnx.load(path)
    _take_bytes(model)
    fill_channels(model)
    double_by_copying(model)
    onnx.save(model, path)


def inner_layers_to_eight_bits(path: Path, feeds: Iterable[dict[str, np.ndarray]]) -> None:
    """For a network whose input is not a picture's bytes. Its first layer has too few inputs to gain anything."""
    first = _convolutions(onnx.load(path))[0]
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
    first.CopyFrom(helper.make_node("Transpose", ["dark"], list(first.output), perm=[0, 3, 1, 2]))


def fill_channels(model: onnx.ModelProto) -> None:
    """This changes no result. A last layer with 3 × 3 weights gets further outputs, which repeat its last."""
    constants = {each.name: each for each in model.graph.initializer}
    makers = {name: node for node in model.graph.node for name in node.output}

    def fill(name: str, axis: int, multiple: int, mode: Literal["constant", "edge"]) -> None:
        values = numpy_helper.to_array(constants[name])
        more = [(0, -side % multiple * (index == axis)) for index, side in enumerate(values.shape)]
        constants[name].CopyFrom(numpy_helper.from_array(np.pad(values, more, mode), name))

    *before, last = _convolutions(model)
    weights = (makers[layer.input[1]].input[0] for layer in before)
    fill(next(name for name in weights if constants[name].dims[1] == COLOURS), 1, INPUT_CHANNELS, "constant")
    shape: list[int | str] = [1, "height", "width", INPUT_CHANNELS]
    model.graph.input[0].CopyFrom(helper.make_tensor_value_info("dark", TensorProto.UINT8, shape))
    if helper.get_node_attr_value(last, "kernel_shape") != [1, 1]:
        for weights_or_biases in last.input[1:]:
            for name in makers[weights_or_biases].input:
                fill(name, 0, OUTPUT_MULTIPLE, "edge")
        model.graph.output[0].type.tensor_type.shape.dim[1].dim_param = "channels"
    del model.graph.value_info[:]


def double_by_copying(model: onnx.ModelProto) -> None:
    """This changes no result either. The runtime joins a map to itself several times as fast as it enlarges one."""
    nodes, sizes = list(model.graph.node), {each.name: each.dims for each in model.graph.initializer}
    makers = {name: node for node in nodes for name in node.output}
    for resize in [node for node in nodes if node.op_type == "Resize"]:
        before, after = makers[resize.input[0]], next(node for node in nodes if resize.output[0] in node.input)
        assert (before.op_type, after.op_type) == ("DequantizeLinear", "QuantizeLinear")
        assert before.input[1:] == after.input[1:]
        layer = makers[makers[before.input[0]].input[0]]
        channels = sizes[makers[layer.input[1]].input[0]][0]
        pixels, wide, tall, shape, doubled = (f"{resize.name}/{step}" for step in range(5))
        model.graph.initializer.append(numpy_helper.from_array(np.array([1, -1, 0, channels], np.int64), shape))
        nodes[nodes.index(resize) : nodes.index(resize) + 1] = [
            helper.make_node("Transpose", [before.input[0]], [pixels], perm=[0, 2, 3, 1]),
            helper.make_node("Concat", [pixels, pixels], [wide], axis=3),
            helper.make_node("Concat", [wide, wide], [tall], axis=2),
            helper.make_node("Reshape", [tall, shape], [doubled]),
            helper.make_node("Transpose", [doubled], list(after.output), perm=[0, 3, 1, 2]),
        ]
        nodes = [node for node in nodes if node not in (before, after, makers.get(resize.input[2]))]
    del model.graph.node[:]
    model.graph.node.extend(nodes)


def head_as_product(model: onnx.ModelProto, kinds: int) -> None:
    """An exact head of 1 × 1 weights as one product of matrices, which spares the runtime four changes of layout.

    The output is by picture, row, column and kind, and each column of the head's holds several of those.
    """
    head, [output] = _convolutions(model)[-1], model.graph.output
    constants = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
    makers = {name: node for node in model.graph.node for name in node.output}
    features, *scale = makers[head.input[0]].input
    weights, shape = constants[head.input[1]][..., 0, 0].T, np.array([0, 0, -1, kinds], np.int64)
    model.graph.initializer.extend(map(numpy_helper.from_array, (weights, shape), ("head/weights", "head/shape")))
    model.graph.node.remove(makers[output.name])
    model.graph.node.extend(
        [
            helper.make_node("Transpose", [features], ["head/bytes"], perm=[0, 2, 3, 1]),
            helper.make_node("DequantizeLinear", ["head/bytes", *scale], ["head/features"]),
            helper.make_node("MatMul", ["head/features", "head/weights"], ["head/product"]),
            helper.make_node("Add", ["head/product", head.input[2]], ["head/sum"]),
            helper.make_node("Reshape", ["head/sum", "head/shape"], [output.name]),
        ]
    )
    model.CopyFrom(Extractor(model).extract_model(["dark"], [output.name]))


def _convolutions(model: onnx.ModelProto) -> list[onnx.NodeProto]:
    return [node for node in model.graph.node if node.op_type == "Conv"]
