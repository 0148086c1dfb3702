"""Cuts a Piper model in two, so that its vocoder, which does most of the work, can be run a stretch at a time."""

import math
from pathlib import Path
from typing import NamedTuple

import onnx
from onnx import helper


class Halves(NamedTuple):
    """Two ONNX models. The `encoder` gives frames, and the `vocoder` makes `hop` samples of each."""

    encoder: bytes
    vocoder: bytes
    hop: int


def halves_of(file: Path) -> Halves:
    """The encoder's second output, if it has one, is the number of frames for each symbol."""
    model = onnx.ModelProto.FromString(file.read_bytes())
    graph = model.graph
    upsamplers = [node for node in graph.node if node.op_type == "ConvTranspose"]
    frames = upsamplers[0].input[0]
    from_frames, before, after = {frames}, [], []
    for node in graph.node:
        if from_frames.isdisjoint(node.input):
            before.append(node)
        else:
            after.append(node)
            from_frames.update(node.output)
    durations = [node.output[0] for node in before if node.op_type == "Ceil"][:1]
    hop = math.prod(math.prod(helper.get_node_attr_value(node, "strides")) for node in upsamplers)
    _add_a_dimension(after, graph)
    used = {name for node in after for name in node.input}
    constants = [node for node in before if node.op_type == "Constant" and node.output[0] in used]
    weights = [weight for weight in graph.initializer if weight.name in used]
    # Its sizes are left open, but onnxruntime chooses its fast layout only if it knows the number of dimensions.
    ends = [_floats(frames, [1, None, 1, None])], [_floats(graph.output[0].name)]
    vocoder = helper.make_graph([*constants, *after], "vocoder", *ends, weights)
    # The rest is changed in place, since it has most of the weights.
    for at in reversed([at for at, node in enumerate(graph.node) if not from_frames.isdisjoint(node.input)]):
        del graph.node[at]
    del graph.output[:]
    graph.output.extend(map(_floats, [frames, *durations]))
    second = helper.make_model(vocoder, opset_imports=model.opset_import, ir_version=model.ir_version)
    return Halves(model.SerializeToString(), second.SerializeToString(), hop)


def _add_a_dimension(nodes: list[onnx.NodeProto], graph: onnx.GraphProto) -> None:
    """Make the convolutions those of an image that is one pixel high, which onnxruntime does a quarter faster."""
    weights = {weight.name: weight for weight in graph.initializer}
    for node in (node for node in nodes if node.op_type in ("Conv", "ConvTranspose")):
        weights[node.input[1]].dims.insert(2, 1)
        for setting in node.attribute:
            if setting.name == "pads":
                setting.ints[:] = [0, setting.ints[0], 0, setting.ints[1]]
            elif setting.ints:
                setting.ints.insert(0, int(setting.name != "output_padding"))


def _floats(name: str, shape: list[int | None] | None = None) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)
