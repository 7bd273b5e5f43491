"""Arrays and tensors, on their way to the command."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import JobError

# An array is written in pieces of this size, so that a tensor on a GPU is never copied whole.
PIECE_BYTES = 16 << 20


def is_tensor(value: object) -> bool:
    """Without importing PyTorch: if nobody has, there are no tensors."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor)


def is_array(value: object) -> bool:
    return hasattr(value, "shape") and hasattr(value, "__array__")


def as_numpy(value: Any) -> NDArray[Any]:
    if is_tensor(value):
        value = value.detach().cpu()
        # numpy has no bfloat16.
        value = value.float() if value.dtype == sys.modules["torch"].bfloat16 else value
    return np.asarray(value)


def write_images(images: Any, path: Path, key: str) -> None:
    """Writes an array, or an iterable of batches, as one `.npy` file. It holds one batch at a time."""
    if not is_array(images) and not isinstance(images, Iterable):
        raise JobError(f"{key}: give a path, an array, a tensor or an iterable of batches.", key)
    first: NDArray[Any] | None = None
    count = 0
    with open(path, "wb") as file:
        for batch in _pieces(images) if is_array(images) else _batches(images, key):
            if first is None:
                first = np.empty((0, *batch.shape[1:]), batch.dtype)
                file.write(_header(first, count))
            if (batch.shape[1:], batch.dtype) != (first.shape[1:], first.dtype):
                raise JobError(
                    f"{key}: the first batch has {first.dtype} images of {first.shape[1:]}, "
                    f"and a later one {batch.dtype} of {batch.shape[1:]}. They must be alike.",
                    key,
                )
            file.write(np.ascontiguousarray(batch).data)
            count += len(batch)
        if first is None:
            raise JobError(f"{key}: there are none.", key)
        # numpy pads a header so that its first length can grow in place.
        file.seek(0)
        file.write(_header(first, count))


def _pieces(array: Any) -> Iterable[NDArray[Any]]:
    rows = max(1, PIECE_BYTES // max(1, as_numpy(array[:1]).nbytes))
    for first in range(0, len(array), rows):
        yield as_numpy(array[first:first + rows])


def _batches(items: Iterable[Any], key: str) -> Iterable[NDArray[Any]]:
    for place, item in enumerate(items):
        # A DataLoader gives the images and then their labels.
        batch = as_numpy(item[0] if isinstance(item, (tuple, list)) else item)
        is_one_colour_image = place == 0 and batch.ndim == 3 and 3 in (batch.shape[0], batch.shape[-1])
        if batch.ndim < 2 or batch.dtype.kind not in "fiub" or is_one_colour_image:
            raise JobError(
                f"{key}: each item must be a batch of numbers, such as N x C x H x W, and one is "
                f"{batch.dtype} of {batch.shape}. Give a single image an axis of length 1 in front.",
                key,
            )
        yield batch


def _header(like: NDArray[Any], count: int) -> bytes:
    header = io.BytesIO()
    fields = {"descr": like.dtype.str, "fortran_order": False, "shape": (count, *like.shape[1:])}
    np.lib.format.write_array_header_1_0(header, fields)
    return header.getvalue()
