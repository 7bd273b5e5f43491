"""Writes a network as an ONNX file, and keeps it only if Ddram gets the network's samples from it."""

from __future__ import annotations

import contextlib
import io
import json
import os
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnx.compose
import torch
from numpy.typing import NDArray

from . import _conditions, _live, _probe
from ._errors import DdramWarning, JobError, RunError
from ._function import Function
from ._network import Network
from ._run import run

OPSET = 18

# Protocol Buffers hold less than 2 GB, of which the graph needs a little.
MOST_INLINE_BYTES = 1900 << 20

# As shares of the largest value. A GPU's TF32, and any 16-bit type, keep about three digits.
TOLERANCE = 1e-3
NARROW_TOLERANCE = 2e-2

Exporter = Callable[["_Exported", Path], None]


def export(network: Network, path: Path, conditions: Any) -> Path:
    for key in ("decoder", "guide"):
        part = getattr(network, key)
        if part is not None and not (key == "decoder" and callable(part)):
            warnings.warn(f"{path.name} will not hold the network's {key}. Name it in the job.", DdramWarning, 3)

    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        # The file has its weights' own precision, and so must what it is compared with.
        for device in {"cpu", "cuda"} if torch.cuda.is_available() else {"cpu"}:
            stack.enter_context(torch.autocast(device, enabled=False))
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=".ddram-", dir=path.parent)))
        rows = _conditions.first_rows(conditions, _probe.ROWS)
        parts = [_Exported(network._open(network.settings, rows, stack), _live.output_name(network.settings))]
        if callable(network.decoder):
            parts.append(_Exported(network._open_decoder(network.decoder, stack), "images"))

        written = _write_and_check(network, parts, rows, scratch, path.name)
        # The graph comes last, so that it never names weights which are not there.
        for file in sorted(written.parent.iterdir(), key=lambda file: file == written):
            os.replace(file, path.with_name(file.name))
    return path


def _write_and_check(
    network: Network, parts: list[_Exported], rows: _conditions.Arrays, scratch: Path, name: str
) -> Path:
    decoder = network.decoder if callable(network.decoder) else None
    expected = _samples({"network": network, "decoder": decoder, "guide": None}, network, rows)
    tolerance = TOLERANCE if all(part.function.is_plain_float32 for part in parts) else NARROW_TOLERANCE

    problems = []
    for title, exporter in (("tracing", _trace), ("torch.export", _compile)):
        path = scratch / title / name
        try:
            _save([_graph(part, exporter, scratch) for part in parts], _live.metadata(network.settings), path)
            difference = np.abs(_samples(path, network, rows) - expected).max() / (np.abs(expected).max() or 1)
        except Exception as error:
            problems.append(f"By {title}: {type(error).__name__}: {error}")
            continue
        if difference <= tolerance:
            return path
        problems.append(
            f"By {title}: the file's samples differ from the network's by {difference:.1e} of the largest value. "
            "It may draw random numbers, or branch on its inputs' values or on the size of the batch."
        )
    raise RunError("\n".join([f"{network.name} cannot be exported.", *problems]))


def _samples(model: Any, network: Network, rows: _conditions.Arrays) -> NDArray[np.float32]:
    """A small job, at other times and in other batches than those at which the network is exported."""
    sampler: dict[str, Any] = {"solver": "ddim", "steps": 4}
    if "nullClass" in network.settings:
        sampler["guidance"] = {"scale": 1.5}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DdramWarning)
        result = run(
            model=model,
            seeds=range(5),
            sampler=sampler,
            conditions=rows or None,
            save="npy",
            batch=3,
            device="cpu",
            progress=False,
        )
    return np.array(result.runs[0].samples())


class _Exported(torch.nn.Module):
    """A function as the module that exporters take, with float32 at both ends."""

    def __init__(self, function: Function, output: str):
        super().__init__()
        if not function.takes_tensors:
            raise JobError("model: only a network that computes with PyTorch's tensors can be exported.", "model")
        self.function = function
        self.held = torch.nn.ModuleList(function.modules)
        self.examples = tuple(function.tensors([each.rows.copy() for each in function.inputs]))
        self.inputs = [each.name for each in function.inputs]
        self.output = output
        self.eval()

    def forward(self, *inputs: Any) -> Any:
        with _PlainRmsNorm():
            return self.function.apply(inputs).float()


class _PlainRmsNorm(torch.overrides.TorchFunctionMode):
    """Spells RMSNorm out, since tracing has no ONNX form for PyTorch's own operator."""

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        if function in (getattr(torch, "rms_norm", None), getattr(torch.nn.functional, "rms_norm", None)):
            function = _rms_norm
        return function(*args, **(kwargs or {}))


def _rms_norm(input: Any, normalized_shape: Any, weight: Any = None, eps: float | None = None) -> Any:
    wide = input.to(torch.promote_types(input.dtype, torch.float32))
    mean_square = wide.square().mean(list(range(-len(normalized_shape), 0)), keepdim=True)
    eps = torch.finfo(wide.dtype).eps if eps is None else eps
    normalized = (wide * torch.rsqrt(mean_square + eps)).type_as(input)
    return normalized if weight is None else normalized * weight


def _trace(part: _Exported, path: Path) -> None:
    """The older exporter, which is quick and needs only `onnx`."""
    axes = {name: {0: "batch"} for name in [*part.inputs, part.output]}
    torch.onnx.export(
        part,
        part.examples,
        str(path),
        input_names=part.inputs,
        output_names=[part.output],
        dynamic_axes=axes,
        opset_version=OPSET,
        dynamo=False,
    )


def _compile(part: _Exported, path: Path) -> None:
    """The newer exporter, which knows more operators, such as those of complex numbers. It needs `onnxscript`."""
    batch = torch.export.Dim("batch")
    torch.onnx.export(
        part,
        part.examples,
        str(path),
        input_names=part.inputs,
        output_names=[part.output],
        dynamic_shapes=(tuple({0: batch} for _ in part.inputs),),
        opset_version=OPSET,
        dynamo=True,
        verbose=False,
    )


def _graph(part: _Exported, exporter: Exporter, scratch: Path) -> onnx.ModelProto:
    # The exporters warn of all that might go wrong. The comparison that follows shows whether anything did.
    with tempfile.TemporaryDirectory(dir=scratch) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with contextlib.redirect_stdout(io.StringIO()):
            exporter(part, Path(folder, "graph.onnx"))
        model = onnx.load(Path(folder, "graph.onnx"))

    # Tracing drops an input that the network does not use, and may leave the output's lengths unknown.
    inputs = [_declaration(each.name, each.rows) for each in part.function.inputs]
    del model.graph.input[:], model.graph.output[:]
    model.graph.input.extend(inputs)
    model.graph.output.append(_declaration(part.output, part.function.first_answer))
    return model


def _declaration(name: str, rows: NDArray[Any]) -> onnx.ValueInfoProto:
    element_type = onnx.helper.np_dtype_to_tensor_dtype(rows.dtype)
    return onnx.helper.make_tensor_value_info(name, element_type, ["batch", *rows.shape[1:]])


def _save(models: list[onnx.ModelProto], metadata: dict[str, str], path: Path) -> None:
    """`models` has the network, and then any decoder."""
    network, *decoders = models
    onnx.helper.set_model_props(network, metadata)
    for decoder in decoders:
        _put_beside(decoder, network)
    weight_bytes = sum(len(weight.raw_data) for weight in network.graph.initializer)
    path.parent.mkdir()
    onnx.save(network, path, save_as_external_data=weight_bytes > MOST_INLINE_BYTES, location=f"{path.name}.data")


def _put_beside(decoder: onnx.ModelProto, network: onnx.ModelProto) -> None:
    """The two share a graph and no tensor. The metadata says which input and output are the decoder's."""
    graph = onnx.compose.add_prefix_graph(decoder.graph, "decoder/", inplace=True)
    for field in ("input", "output", "node", "initializer", "value_info"):
        getattr(network.graph, field).extend(getattr(graph, field))
    ends = {"input": graph.input[0].name, "output": graph.output[0].name}
    network.metadata_props.add(key="ddram.decoder", value=json.dumps(ends))
