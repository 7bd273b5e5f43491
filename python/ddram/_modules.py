"""The PyTorch modules behind a callable: finding them, putting them in evaluation mode, and hashing their weights."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import random
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

# A lambda may call a helper that takes the module from a dict.
SEARCH_DEPTH = 4
# A longer list or dict holds data, and not a program's modules.
LONGEST_SEARCHED = 100


def is_module(value: object) -> bool:
    """Without importing PyTorch: if nobody has, there are no modules."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.nn.Module)


def is_module_or_its_method(function: object) -> bool:
    return is_module(function) or is_module(getattr(function, "__self__", None))


def unwrapped(function: Any) -> Any:
    """DistributedDataParallel has all ranks meet at each call, and ranks that share a job do not call in step."""
    if is_module(function) and isinstance(function, sys.modules["torch"].nn.parallel.DistributedDataParallel):
        return function.module
    return function


def behind(value: Any, depth: int = SEARCH_DEPTH, names: Sequence[str] | None = None) -> list[Any]:
    """The module itself, or those that a function refers to, as far as they can be seen.

    Of an object that a function holds, such as a trainer, only the attributes count whose `names` are in its code.
    """
    if is_module(value):
        return [value]
    if depth == 0:
        return []
    names = value.__code__.co_names if inspect.isfunction(value) else names
    found = [module for part in _parts(value, names) for module in behind(part, depth - 1, names)]
    return list({id(module): module for module in found}.values())


def _parts(value: Any, names: Sequence[str] | None) -> list[Any]:
    if isinstance(value, functools.partial):
        return [value.func, *value.args, *value.keywords.values()]
    if inspect.ismethod(value):
        return [value.__self__]
    if inspect.isfunction(value):
        parts = [value.__globals__.get(name) for name in value.__code__.co_names] + list(value.__defaults__ or ())
        for cell in value.__closure__ or ():
            # A cell is empty until its variable is set.
            with contextlib.suppress(ValueError):
                parts.append(cell.cell_contents)
        return parts
    if isinstance(value, (dict, list, tuple)):
        items = value.values() if isinstance(value, dict) else value
        return list(items) if len(items) <= LONGEST_SEARCHED else []
    if inspect.ismodule(value) or inspect.isclass(value):
        return []
    return [part for name, part in getattr(value, "__dict__", {}).items() if names is None or name in names]


def first_float_tensor(modules: Sequence[Any]) -> Any:
    """It tells where the modules are, and in what precision. None if they have none."""
    tensors = (tensor for module in modules for tensor in (*module.parameters(), *module.buffers()))
    return next((tensor for tensor in tensors if tensor.is_floating_point()), None)


def hash_of(modules: Sequence[Any]) -> bytes:
    digest = hashlib.sha256()
    for module in modules:
        digest.update(repr([type(part).__qualname__ for part in module.modules()]).encode())
        for name, tensor in (*module.named_parameters(), *module.named_buffers()):
            digest.update(f"{name} {tensor.dtype} {tuple(tensor.shape)}".encode())
            dense = tensor.dequantize() if tensor.is_quantized else tensor.detach().to_dense()
            digest.update(dense.cpu().contiguous().reshape(-1).view(sys.modules["torch"].uint8).numpy())
    return digest.digest()


@contextlib.contextmanager
def borrowed(modules: Sequence[Any]) -> Iterator[None]:
    """Evaluation mode with no gradients. Afterwards every mode and every global random state is as it was."""
    with contextlib.ExitStack() as stack:
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        torch = sys.modules.get("torch")
        if torch is not None:
            gpus = range(torch.cuda.device_count()) if torch.cuda.is_initialized() else []
            stack.enter_context(torch.random.fork_rng(devices=gpus))
            stack.enter_context(torch.no_grad())
        for module in modules:
            stack.callback(_restore_modes, module, [(part, part.training) for part in module.modules()])
            module.eval()
        yield


def _restore_modes(module: Any, modes: list[tuple[Any, bool]]) -> None:
    # A module may do more in train() than set its flag, and some of its parts may have been frozen.
    module.train(modes[0][1])
    for part, was_training in modes:
        part.training = was_training
