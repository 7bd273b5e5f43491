"""Puts a file in the place of each live network of a job. The file's content names the network, and so its chunks."""

from __future__ import annotations

import contextlib
import hashlib
import inspect
import json
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from . import _conditions, _keys, _modules, _probe, _stand_in
from ._errors import DdramWarning, JobError
from ._function import Function, Input
from ._network import Network

SETTINGS = ("predicts", "time", "betas", "classes", "nullClass")

# A decoder overshoots -1..1 on latents that are only noise, but not by this much.
LARGEST_LIKELY_PIXEL = 20


def stated(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a network's model. A denoiser takes no `classes`, since the width of its labels says how many."""
    return {key: value for key, value in settings.items() if key != "classes" or "predicts" in settings}


def metadata(settings: Mapping[str, Any]) -> dict[str, str]:
    """The same keys, as an ONNX file holds them."""
    return {
        f"ddram.{key}": value if isinstance(value, str) else json.dumps(value, sort_keys=True, default=_as_number)
        for key, value in stated(settings).items()
    }


def output_name(settings: Mapping[str, Any]) -> str:
    return "prediction" if "predicts" in settings else "denoised"


class LiveModels:
    """The live networks and decoders of one job. They stay in evaluation mode until the stack closes."""

    def __init__(self, files: _keys.Files, stack: contextlib.ExitStack, conditions: Any, is_for_cluster: bool):
        self.functions: dict[int, Function] = {}
        self._files = files
        self._stack = stack
        self._conditions = conditions
        self._is_for_cluster = is_for_cluster

    def replace_in(self, model: Any) -> Any:
        """The value of a job's `model`, with paths and keys for its live networks."""
        if isinstance(model, Network):
            return self._keys_of(model, {})
        if isinstance(model, (list, tuple)):
            return [self.replace_in(each) for each in model]
        if not isinstance(model, Mapping):
            return model
        if isinstance(model.get("network"), Network):
            return self._keys_of(model["network"], model)
        return {**model, "guide": self._guide(model["guide"])} if "guide" in model else model

    def _keys_of(self, network: Network, given: Mapping[str, Any]) -> dict[str, Any]:
        """`given` has the job's own keys, which override the network's."""
        keys = _keys.merged({"decoder": network.decoder, "guide": network.guide}, network.settings, given)
        spellings = {_keys.folded(key): key for key in keys}
        settings = {key: keys.pop(spellings[_keys.folded(key)]) for key in SETTINGS if _keys.folded(key) in spellings}
        settings = {key: value for key, value in settings.items() if value is not None}

        keys["network"] = self._network(network, settings, self._rows())
        keys["guide"] = self._guide(keys["guide"])
        if callable(keys["decoder"]):
            decoder = network._open_decoder(keys["decoder"], self._stack)
            _check_range(decoder.first_answer)
            identity = _identity(decoder, "decoder", network.version, [])
            keys["decoder"] = self._stand_in(decoder, "decoder", "images", {}, identity)
        return {key: value for key, value in {**keys, **stated(settings)}.items() if value is not None}

    def _guide(self, guide: Any) -> Any:
        if not isinstance(guide, Network):
            return guide
        rows = {name: array for name, array in self._rows().items() if _takes(guide.function, name)}
        return self._network(guide, guide.settings, rows)

    def _rows(self) -> _conditions.Arrays:
        return _conditions.first_rows(self._conditions, _probe.ROWS)

    def _network(self, network: Network, settings: Mapping[str, Any], rows: _conditions.Arrays) -> str:
        if self._is_for_cluster:
            raise JobError(
                f"model: {network.name} is a live network, which runs only in this process. A cluster takes no code, "
                "so write a file with its 'export', and name that.",
                "model",
            )
        function = network._open(settings, rows, self._stack)
        further = [_probe.network_inputs(network.shape, settings, rows, shares) for shares in _probe.FURTHER_SHARES]
        identity = _identity(function, network.name, network.version, further)
        return self._stand_in(function, network.name, output_name(settings), metadata(settings), identity)

    def _stand_in(self, function: Function, name: str, output: str, keys: dict[str, str], identity: bytes) -> str:
        digest = hashlib.sha256(identity + repr(keys).encode())
        # Two networks of one job may differ in a way that nothing here shows. Each must still be called itself.
        while self.functions.get(_number_of(digest.digest()), function).callable != function.callable:
            digest.update(b"another")
        number = _number_of(digest.digest())
        self.functions[number] = function

        inputs = {each.name: each.rows for each in function.inputs}
        path = self._files.new(re.sub(r"[^\w.+=-]", "_", name))
        path.write_bytes(_stand_in.model(digest.hexdigest(), number, inputs, (output, function.first_answer), keys))
        return str(path)


def _number_of(digest: bytes) -> int:
    """It fits in an int64. It is the same in every process, since it is part of the file."""
    return int.from_bytes(digest[:7], "big")


def _takes(function: Any, name: str) -> bool:
    """Whether it can be called with this keyword."""
    try:
        parameters = inspect.signature(function.forward if _modules.is_module(function) else function).parameters
    except (TypeError, ValueError):
        return True
    return name in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())


def _check_range(images: NDArray[Any]) -> None:
    largest = float(abs(images).max())
    if largest > LARGEST_LIKELY_PIXEL:
        warnings.warn(
            f"The decoder gave a value of {largest:.3g} for latents of unit spread. Its images must run from -1 to 1.",
            DdramWarning,
        )


def _identity(function: Function, name: str, version: str | None, further_probes: list[list[Input]]) -> bytes:
    if version is not None or _modules.is_module_or_its_method(function.callable):
        method = getattr(function.callable, "__name__", None)
        answers = [function.first_answer, *map(function.probe, further_probes)]
        summaries = [_probe.summary(answer) for answer in answers]
        return _modules.hash_of(function.modules) + repr((method, version, summaries)).encode()

    if int(os.environ.get("WORLD_SIZE", "1")) > 1:
        warnings.warn(
            f"{name} is no PyTorch module, so ranks cannot tell that theirs are the same, and each samples the "
            "whole job. Give the Network a 'version'.",
            DdramWarning,
        )
    # Nothing shows all that a bare function depends on, so it is a new network each time.
    return os.urandom(32)


def _as_number(value: Any) -> Any:
    """JSON does not know numpy's and PyTorch's numbers."""
    return value.item()
