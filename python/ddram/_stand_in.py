"""The ONNX file that stands in for a live network: one node, which hands its inputs back to this process.

It is written by hand so that the package needs no `onnx`. The numbers are those of the fields in `onnx.proto`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

ELEMENT_TYPES = {"float32": 1, "uint8": 2, "int64": 7, "bool": 9}
IR_VERSION = 8
OPSET = 18
INTEGER_ATTRIBUTE = 2


def model(
    name: str,
    function: int,
    inputs: Mapping[str, NDArray[Any]],
    output: tuple[str, NDArray[Any]],
    metadata: Mapping[str, str],
) -> bytes:
    """The arrays give only types and shapes. `function` is the number by which the command will call."""
    attribute = _field(1, "function") + _field(3, function) + _field(20, INTEGER_ATTRIBUTE)
    node = b"".join(_field(1, each) for each in inputs) + _field(2, output[0])
    node += _field(4, "LiveCall") + _field(5, attribute) + _field(7, "ddram")

    graph = _field(1, node) + _field(2, name)
    graph += b"".join(_field(11, _declaration(*each)) for each in inputs.items())
    graph += _field(12, _declaration(*output))

    opsets = _field(8, _field(1, "") + _field(2, OPSET)) + _field(8, _field(1, "ddram") + _field(2, 1))
    entries = b"".join(_field(14, _field(1, key) + _field(2, value)) for key, value in metadata.items())
    return _field(1, IR_VERSION) + _field(7, graph) + opsets + entries


def _declaration(name: str, rows: NDArray[Any]) -> bytes:
    axes = [_field(2, "batch"), *(_field(1, length) for length in rows.shape[1:])]
    shape = b"".join(_field(1, axis) for axis in axes)
    tensor = _field(1, ELEMENT_TYPES[rows.dtype.name]) + _field(2, shape)
    return _field(1, name) + _field(2, _field(1, tensor))


def _field(number: int, value: int | str | bytes) -> bytes:
    """Protocol Buffers' wire format: a tag, and then an integer or a length with its bytes."""
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    content = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | 2) + _varint(len(content)) + content


def _varint(value: int) -> bytes:
    """Seven bits in each byte, the lowest first. A byte's top bit says that more follow."""
    return bytes([value]) if value < 0x80 else bytes([0x80 | value & 0x7F]) + _varint(value >> 7)
