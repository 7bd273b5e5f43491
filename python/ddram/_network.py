"""A network that lives in this process."""

from __future__ import annotations

import contextlib
import operator
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _modules, _probe
from ._conditions import Arrays
from ._errors import JobError
from ._function import ArrayKind, Function, Input


class Network:
    """Any callable, with a word on how it was trained. Give it to `run` as the `model`.

    It runs where it is, on its own device, under your autocast and with your compilation. Ddram does the rest.

    Args:
        function: It is called with a batch `x` and a time for each row, then a mean flow's second time, then
            integer labels if there are `classes`, and then the job's `conditions` by keyword.
        shape: Of one sample, such as (4, 32, 32).
        predicts: "flow", "mean-flow", "noise", "v" or "sample". Left out, the function is a denoiser D(x, sigma).
        time: On the linear path, its time at either end, as in {"noise": 0, "data": 1}.
        betas: The noise schedule of a network that takes timesteps, such as "linear" or "cosine".
        classes: How many there are.
        null_class: The label that means no class, which guidance uses.
        decoder: A callable from a batch of samples to images in -1..1, or the path of a decoder.
        guide: The weaker network of guidance: another `Network`, or a path.
        version: Your word that the function and its decoder are unchanged for as long as this text is. Stored work
            is reused only for what has a version, or is a PyTorch module or a method of one.
        name: What results call it. By default, the name of its class or function.
        device: Where its tensors go. By default, where the weights of its module are.
        arrays: Whether it takes "torch" tensors or "numpy" arrays. By default, tensors if PyTorch has been
            imported and the function accepts them.

    >>> def velocity(x, t):  # from noise at time 1 to data that is always 3
    ...     return (x - 3) / t[:, None]
    >>> network = ddram.Network(velocity, shape=(2,), predicts="flow")
    >>> result = ddram.run(model=network, seeds=[0], sampler={"solver": "ddim", "nfe": 4}, progress=False)
    >>> result.runs[0].samples().round(3).tolist()
    [[3.0, 3.0]]
    """

    def __init__(
        self,
        function: Callable[..., Any],
        shape: Sequence[int],
        *,
        predicts: str | None = None,
        time: Mapping[str, float] | None = None,
        betas: str | None = None,
        classes: int | None = None,
        null_class: int | None = None,
        decoder: Callable[..., Any] | str | os.PathLike[str] | None = None,
        guide: Network | str | os.PathLike[str] | None = None,
        version: str | None = None,
        name: str | None = None,
        device: Any = None,
        arrays: ArrayKind | None = None,
    ):
        if not callable(function):
            raise TypeError(f"A network must be callable, and a {type(function).__name__} is not.")
        if arrays not in (None, "torch", "numpy"):
            raise ValueError(f"arrays must be 'torch' or 'numpy', not {arrays!r}.")
        self.shape = tuple(map(operator.index, shape))
        if not self.shape or min(self.shape) < 1:
            raise JobError(f"shape must hold the lengths of one sample, such as (4, 32, 32), not {shape}.", "shape")
        if predicts is None and null_class is not None:
            raise JobError(
                "null_class needs 'predicts'. Without that the network is a denoiser, whose guidance takes a 'guide'.",
                "nullClass",
            )
        self.function = _modules.unwrapped(function)
        self.decoder = decoder
        self.guide = guide
        self.version = version
        self.name = name or _name_of(self.function)
        self.device = device
        self.arrays = arrays
        settings = {"predicts": predicts, "time": time, "betas": betas, "classes": classes, "nullClass": null_class}
        self.settings = {key: value for key, value in settings.items() if value is not None}
        self._last_conditions: Arrays = {}

    def export(self, path: str | os.PathLike[str], conditions: Any = None) -> Path:
        """Writes an ONNX file that holds the network, its settings and a callable decoder.

        `model: path` is then all that a job needs, on a cluster too. The file is run through Ddram, and is kept
        only if its samples are those of the live network.

        Args:
            path: The file to write. Weights of over 2 GB go beside it, with `.data` added to the name.
            conditions: Examples of the further inputs, as `run` takes them. By default, those of its last run.

        Raises:
            RunError: PyTorch cannot export the network, or the file does not agree with it.

        >>> import torch
        >>> network = ddram.Network(lambda x, t: torch.tanh(x) * t[:, None], shape=(2,), predicts="flow")
        >>> network.export("flow.onnx").name
        'flow.onnx'
        """
        # Exporting runs jobs, and jobs take networks.
        from ._export import export

        return export(self, Path(path).expanduser(), self._last_conditions if conditions is None else conditions)

    def __repr__(self) -> str:
        settings = "".join(f", {key}={value!r}" for key, value in self.settings.items())
        return f"Network({self.name}, shape={self.shape}{settings})"

    def _open(self, settings: Mapping[str, Any], conditions: Arrays, stack: contextlib.ExitStack) -> Function:
        """The network, ready to be called until the stack closes."""
        self._last_conditions = conditions
        return self._function_of(self.function, _probe.network_inputs(self.shape, settings, conditions), stack)

    def _open_decoder(self, decoder: Callable[..., Any], stack: contextlib.ExitStack) -> Function:
        return self._function_of(decoder, _probe.decoder_inputs(self.shape), stack)

    def _function_of(self, function: Callable[..., Any], inputs: list[Input], stack: contextlib.ExitStack) -> Function:
        modules = _modules.behind(function)
        stack.enter_context(_modules.borrowed(modules))
        return Function(function, inputs, modules, self.arrays, self.device)


def _name_of(function: Any) -> str:
    # A method is named for its object, and a compiled module for the one inside.
    owner = getattr(function, "__self__", function)
    owner = getattr(owner, "_orig_mod", owner)
    return str(getattr(owner, "__name__", type(owner).__name__)).strip("<>")
