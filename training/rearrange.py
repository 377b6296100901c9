"""Rearrange a network in 8-bit integers so that it runs faster. None of this changes a result.

The runtime pays for each place at which it lays a layer's weights, and for each of their taps, however few channels
those have. So the first and last layers, which have few, are made to work on several pixels at once.
"""

import itertools
import math

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from onnx.utils import Extractor

from stripscan.imaging.networks import GROUP_PX

COLOURS = 3
CHANNELS_FIRST, CHANNELS_LAST = [0, 3, 1, 2], [0, 2, 3, 1]


class _Layer:
    """A convolution, whose weights can be replaced by any that are made of its own."""

    def __init__(self, model: onnx.ModelProto, node: onnx.NodeProto) -> None:
        constants, makers = {each.name: each for each in model.graph.initializer}, _makers(model)
        self.node = node
        self.kernel, *self.per_output = (constants[name] for each in node.input[1:] for name in makers[each].input)
        self.weights = numpy_helper.to_array(self.kernel)
        self.strides, self.pads = (helper.get_node_attr_value(node, name) for name in ("strides", "pads"))

    def replace(self, weights: np.ndarray, outputs: np.ndarray, strides: list[int], pads: list[int]) -> None:
        """`outputs` says which of the old outputs each new one is."""
        self.kernel.CopyFrom(numpy_helper.from_array(weights, self.kernel.name))
        for each in self.per_output:
            each.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(each)[outputs], each.name))
        del self.node.attribute[:]
        self.node.attribute.extend([helper.make_attribute("strides", strides), helper.make_attribute("pads", pads)])

    def spread(self, down: int, across: int) -> np.ndarray:
        """Weights for so many outputs at once: by row and column among those, output, input, and row and column."""
        (height, width), (row_step, column_step) = self.weights.shape[2:], self.strides
        size = height + (down - 1) * row_step, width + (across - 1) * column_step
        weights = np.zeros((down, across, *self.weights.shape[:2], *size), self.weights.dtype)
        for row, column in itertools.product(range(down), range(across)):
            top, left = row * row_step, column * column_step
            weights[row, column, ..., top : top + height, left : left + width] = self.weights
        return weights


def take_cells(model: onnx.ModelProto) -> None:
    """For a first layer whose places do not overlap. The input has each place's pixels by column, colour and row."""
    first = _first_layer(model)
    count = len(first.weights)
    cells = first.weights.transpose(0, 3, 1, 2).reshape(count, -1, 1, 1)
    first.replace(cells, np.arange(count), [1, 1], [0] * 4)
    _declare_input(model, cells.shape[1])


def take_groups(model: onnx.ModelProto) -> None:
    """For a first layer whose places overlap. The input has the colours of GROUP_PX pixels as its channels."""
    first = _first_layer(model)
    count, across, (top, left, bottom, right) = len(first.weights), GROUP_PX // first.strides[1], first.pads
    weights = first.spread(1, across).reshape(across * count, COLOURS, first.weights.shape[2], -1)
    weights = np.pad(weights, ((0, 0), (0, 0), (0, 0), (-left % GROUP_PX, -right % GROUP_PX)))
    weights = weights.reshape(*weights.shape[:3], -1, GROUP_PX).transpose(0, 4, 1, 2, 3)
    first.replace(
        weights.reshape(across * count, GROUP_PX * COLOURS, *weights.shape[3:]),
        np.tile(np.arange(count), across),
        [first.strides[0], 1],
        [top, math.ceil(left / GROUP_PX), bottom, math.ceil(right / GROUP_PX)],
    )
    _declare_input(model, GROUP_PX * COLOURS)
    nodes = list(model.graph.node)
    quantize = next(node for node in nodes if first.node.output[0] in node.input)
    result, (grouped, pixels, parted) = quantize.output[0], (f"groups/{step}" for step in range(3))
    quantize.output[0], after = grouped, nodes.index(quantize) + 1
    nodes[after:after] = [
        helper.make_node("Transpose", [grouped], [pixels], perm=CHANNELS_LAST),
        _reshape(model, pixels, parted, [1, 0, -1, count]),
        helper.make_node("Transpose", [parted], [result], perm=CHANNELS_FIRST),
    ]
    _set_nodes(model, nodes)


def give_blocks(model: onnx.ModelProto) -> None:
    """For a last layer that gives each kind as 2 × 2 pixels.

    The output is by picture, row and column of blocks of 4 × 4 pixels, and then by kind, row and column in the block.
    """
    last, [output] = _Layer(model, convolutions(model)[-1]), model.graph.output
    weights = last.spread(2, 2)
    # From (row, column, kind, half row, half column) to (kind, row, half row, column, half column).
    order = np.arange(4 * len(last.weights)).reshape(2, 2, -1, 2, 2).transpose(2, 0, 3, 1, 4).ravel()
    last.replace(weights.reshape(-1, *weights.shape[3:])[order], order % len(last.weights), [2, 2], last.pads)
    *nodes, dequantize = model.graph.node
    transpose = helper.make_node("Transpose", [dequantize.input[0]], ["blocks"], perm=CHANNELS_LAST)
    dequantize.input[0] = "blocks"
    _set_nodes(model, [*nodes, transpose, dequantize])
    output.CopyFrom(helper.make_tensor_value_info(output.name, TensorProto.FLOAT, [1, "rows", "columns", len(order)]))


def double_by_copying(model: onnx.ModelProto) -> None:
    """The runtime joins a map to itself several times as fast as it enlarges one."""
    nodes, sizes = list(model.graph.node), {each.name: each.dims for each in model.graph.initializer}
    makers = _makers(model)
    for resize in [node for node in nodes if node.op_type == "Resize"]:
        before, after = makers[resize.input[0]], next(node for node in nodes if resize.output[0] in node.input)
        assert (before.op_type, after.op_type) == ("DequantizeLinear", "QuantizeLinear")
        assert before.input[1:] == after.input[1:]
        layer = makers[makers[before.input[0]].input[0]]
        channels = sizes[makers[layer.input[1]].input[0]][0]
        pixels, wide, tall, doubled = (f"{resize.name}/{step}" for step in range(4))
        nodes[nodes.index(resize) : nodes.index(resize) + 1] = [
            helper.make_node("Transpose", [before.input[0]], [pixels], perm=CHANNELS_LAST),
            helper.make_node("Concat", [pixels, pixels], [wide], axis=3),
            helper.make_node("Concat", [wide, wide], [tall], axis=2),
            _reshape(model, tall, doubled, [1, -1, 0, channels]),
            helper.make_node("Transpose", [doubled], list(after.output), perm=CHANNELS_FIRST),
        ]
        nodes = [node for node in nodes if node not in (before, after, makers.get(resize.input[2]))]
    _set_nodes(model, nodes)


def head_as_product(model: onnx.ModelProto, kinds: int) -> None:
    """An exact head of 1 × 1 weights as one product of matrices, which spares the runtime four changes of layout.

    The output is by picture, row, column and kind, and each column of the head's holds several of those.
    """
    head, [output] = convolutions(model)[-1], model.graph.output
    constants = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
    makers = _makers(model)
    features, *scale = makers[head.input[0]].input
    model.graph.initializer.append(numpy_helper.from_array(constants[head.input[1]][..., 0, 0].T, "head/weights"))
    model.graph.node.remove(makers[output.name])
    model.graph.node.extend(
        [
            helper.make_node("Transpose", [features], ["head/bytes"], perm=CHANNELS_LAST),
            helper.make_node("DequantizeLinear", ["head/bytes", *scale], ["head/features"]),
            helper.make_node("MatMul", ["head/features", "head/weights"], ["head/product"]),
            helper.make_node("Add", ["head/product", head.input[2]], ["head/sum"]),
            _reshape(model, "head/sum", output.name, [0, 0, -1, kinds]),
        ]
    )
    model.CopyFrom(Extractor(model).extract_model(["dark"], [output.name]))


def convolutions(model: onnx.ModelProto) -> list[onnx.NodeProto]:
    return [node for node in model.graph.node if node.op_type == "Conv"]


def _first_layer(model: onnx.ModelProto) -> _Layer:
    layers = (_Layer(model, node) for node in convolutions(model))
    return next(layer for layer in layers if layer.weights.shape[1] == COLOURS)


def _declare_input(model: onnx.ModelProto, channels: int) -> None:
    shape: list[int | str] = [1, "height", "width", channels]
    model.graph.input[0].CopyFrom(helper.make_tensor_value_info("dark", TensorProto.UINT8, shape))


def _reshape(model: onnx.ModelProto, source: str, result: str, shape: list[int]) -> onnx.NodeProto:
    model.graph.initializer.append(numpy_helper.from_array(np.array(shape, np.int64), f"{result}/shape"))
    return helper.make_node("Reshape", [source, f"{result}/shape"], [result])


def _makers(model: onnx.ModelProto) -> dict[str, onnx.NodeProto]:
    return {name: node for node in model.graph.node for name in node.output}


def _set_nodes(model: onnx.ModelProto, nodes: list[onnx.NodeProto]) -> None:
    del model.graph.node[:]
    model.graph.node.extend(nodes)
