"""A user's callable, as a function from numpy arrays to one of float32."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _modules
from ._arrays import as_numpy
from ._errors import JobError

ArrayKind = Literal["torch", "numpy"]

# What PyTorch on CUDA and MPS, JAX, and PyTorch on a CPU say.
OUT_OF_MEMORY = ("out of memory", "can't allocate memory")


def is_out_of_memory(error: Exception) -> bool:
    is_named_so = isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemoryError"
    says_so = isinstance(error, RuntimeError) and any(text in str(error).lower() for text in OUT_OF_MEMORY)
    return is_named_so or says_so


@dataclass(frozen=True)
class Input:
    """One argument of the callable, with a few rows to try it on."""

    name: str
    rows: NDArray[Any]
    role: Literal["sample", "time", "label", "one-hot", "condition"]


@dataclass(frozen=True)
class _Form:
    """How the callable takes its arguments. The types are PyTorch's, and None means numpy's arrays."""

    floats: Any = None
    times: Any = None


class Function:
    """Making one calls the callable once, on its inputs' rows. That shows how to call it, and what it gives."""

    def __init__(
        self,
        function: Callable[..., Any],
        inputs: Sequence[Input],
        modules: Sequence[Any],
        arrays: ArrayKind | None,
        device: Any,
    ):
        self.callable = function
        self.inputs = inputs
        self.modules = modules
        self.dtypes = [each.rows.dtype for each in inputs]
        weight = _modules.first_float_tensor(modules)
        self.device = device if device is not None or weight is None else weight.device
        self.first_answer = self._choose_form(_forms(function, arrays, weight))

    @property
    def takes_tensors(self) -> bool:
        return self._form.floats is not None

    @property
    def is_plain_float32(self) -> bool:
        """Whether it computes on the CPU in full precision, where two programs agree closely."""
        return str(self.device or "cpu") == "cpu" and (not self.takes_tensors or self._form.floats.itemsize >= 4)

    def __call__(self, arrays: Sequence[NDArray[Any]]) -> NDArray[np.float32]:
        output = self._compute(arrays)
        expected = (len(arrays[0]), *self.first_answer.shape[1:])
        if output.shape != expected:
            raise JobError(f"model: it gave an output of {output.shape}, where {expected} was expected.", "model")
        return output

    def apply(self, values: Sequence[Any]) -> Any:
        """The callable's output, for arrays of its own kind."""
        converted = [self._convert(each, value) for each, value in zip(self.inputs, values)]
        positional = [value for each, value in zip(self.inputs, converted) if each.role != "condition"]
        by_name = {each.name: value for each, value in zip(self.inputs, converted) if each.role == "condition"}
        output = self.callable(*positional, **by_name)
        # diffusers' models give an object, and many others a tuple that begins with the prediction.
        output = getattr(output, "sample", output)
        return output[0] if isinstance(output, (tuple, list)) else output

    def tensors(self, arrays: Sequence[NDArray[Any]]) -> list[Any]:
        import torch

        return [torch.from_numpy(array).to(self.device) for array in arrays]

    def _convert(self, target: Input, value: Any) -> Any:
        if target.role == "one-hot":
            return value.argmax(1)
        if not self.takes_tensors or target.rows.dtype != np.float32:
            return value
        return value.to(self._form.times if target.role == "time" else self._form.floats)

    def _compute(self, arrays: Sequence[NDArray[Any]]) -> NDArray[np.float32]:
        output = as_numpy(self.apply(self.tensors(arrays) if self.takes_tensors else arrays))
        if output.ndim < 2 or len(output) != len(arrays[0]) or output.dtype.kind not in "fiu":
            raise JobError(
                f"model: for an input of {arrays[0].shape} it gave {output.dtype} of {output.shape}. "
                "It must give an array with a row for each sample.",
                "model",
            )
        return np.ascontiguousarray(output, np.float32)

    def _choose_form(self, forms: list[_Form]) -> NDArray[np.float32]:
        """Takes the first form that the callable accepts. If none will do, the first one's exception is raised."""
        errors: list[Exception] = []
        for self._form in forms:
            try:
                return self.probe(self.inputs)
            except (TypeError, AttributeError, RuntimeError) as error:
                errors.append(error)
                # That is how PyTorch refuses a tensor's type. Any other RuntimeError is the callable's own.
                if isinstance(error, RuntimeError) and "type" not in str(error).lower():
                    break
        raise errors[0]

    def probe(self, inputs: Sequence[Input]) -> NDArray[np.float32]:
        """Its answer to these inputs' rows, which it is given one at a time if they do not fit together."""
        # These are copies, since the callable may change its arguments.
        try:
            return self._compute([each.rows.copy() for each in inputs])
        except Exception as error:
            if not is_out_of_memory(error):
                raise
        rows = range(len(inputs[0].rows))
        return np.concatenate([self._compute([each.rows[[row]] for each in inputs]) for row in rows])


def _forms(function: object, arrays: ArrayKind | None, weight: Any) -> list[_Form]:
    if arrays == "numpy" or (arrays is None and sys.modules.get("torch") is None):
        return [_Form()]
    import torch

    own = torch.float32 if weight is None else weight.dtype
    # In 16 bits a time is coarse, so it is narrowed only for a network that takes no other.
    forms = [_Form(own, torch.promote_types(own, torch.float32)), _Form(own, own)]
    if not _modules.is_module_or_its_method(function):
        forms.insert(0, _Form(torch.float32, torch.float32))
        if arrays is None and weight is None:
            forms.append(_Form())
    return list(dict.fromkeys(forms))
