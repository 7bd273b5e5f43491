"""Puts a file in the place of each live network of a job. The file's content names the network, and so its chunks."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

from . import _conditions, _keys, _modules, _probe, _stand_in
from ._errors import DdramWarning, JobError
from ._function import Function
from ._network import Network

SETTINGS = ("predicts", "time", "betas", "classes", "nullClass")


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

        keys["network"] = self._network(network, settings)
        keys["guide"] = self._guide(keys["guide"])
        if callable(keys["decoder"]):
            decoder = network._open_decoder(keys["decoder"], self._stack)
            keys["decoder"] = self._stand_in(decoder, "decoder", "images", {}, network.version)
        return {key: value for key, value in {**keys, **stated(settings)}.items() if value is not None}

    def _guide(self, guide: Any) -> Any:
        return self._network(guide, guide.settings) if isinstance(guide, Network) else guide

    def _network(self, network: Network, settings: Mapping[str, Any]) -> str:
        if self._is_for_cluster:
            raise JobError(
                f"model: {network.name} is a live network, which runs only in this process. A cluster takes no code, "
                "so write a file with its 'export', and name that.",
                "model",
            )
        function = network._open(settings, _conditions.first_rows(self._conditions, _probe.ROWS), self._stack)
        return self._stand_in(function, network.name, output_name(settings), metadata(settings), network.version)

    def _stand_in(self, function: Function, name: str, output: str, keys: dict[str, str], version: str | None) -> str:
        digest = hashlib.sha256(_identity(function, name, version))
        digest.update(repr((keys, _probe.summary(function.first_answer))).encode())
        # The number fits in an int64. It is the same in every process, since it is part of the file.
        number = int.from_bytes(digest.digest()[:7], "big")
        self.functions[number] = function

        inputs = {each.name: each.rows for each in function.inputs}
        path = self._files.new(re.sub(r"[^\w.+=-]", "_", name))
        path.write_bytes(_stand_in.model(digest.hexdigest(), number, inputs, (output, function.first_answer), keys))
        return str(path)


def _identity(function: Function, name: str, version: str | None) -> bytes:
    if version is not None or _modules.is_module_or_its_method(function.callable):
        method = getattr(function.callable, "__name__", None)
        return _modules.hash_of(function.modules) + repr((method, version)).encode()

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
