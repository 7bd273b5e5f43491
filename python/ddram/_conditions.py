"""The arrays of a job's `conditions`. The command feeds them, and a live network needs only a few rows to be tried."""

from __future__ import annotations

import json
import math
import os
import struct
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import as_numpy
from ._errors import JobError

Arrays = dict[str, NDArray[Any]]

# A bfloat16 is the upper half of a float32.
SAFETENSORS_TYPES = {
    "F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2",
    "I64": "<i8", "I32": "<i4", "I16": "<i2", "I8": "i1", "U8": "u1", "BOOL": "?",
}


def write(arrays: Mapping[str, Any], path: Path) -> Path:
    """Equal arrays give equal bytes, so that the job stays the same job."""
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(arrays):
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(as_numpy(arrays[name]), order="C"), allow_pickle=False)
    return path


def first_rows(conditions: Any, count: int) -> Arrays:
    """So many rows of each array, in the type in which a network gets them. A short array is repeated."""
    if conditions is None:
        return {}
    try:
        if isinstance(conditions, Mapping):
            arrays = {name: as_numpy(array[:count]) for name, array in conditions.items()}
        else:
            arrays = _read(Path(os.path.expanduser(conditions)), count)
        return {name: _as_input(arrays[name])[np.arange(count) % len(arrays[name])] for name in sorted(arrays)}
    except (OSError, ValueError, TypeError, LookupError, struct.error, zipfile.BadZipFile) as error:
        raise JobError(
            f"conditions: a live network takes a dict of arrays, or a local .npz or safetensors file. {error}",
            "conditions",
        ) from error


def _as_input(array: NDArray[Any]) -> NDArray[Any]:
    if len(array) == 0:
        raise ValueError("An array has no rows.")
    if array.dtype in (np.uint8, np.bool_):
        return array
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int64)


def _read(path: Path, count: int) -> Arrays:
    with open(path, "rb") as file:
        is_zip = file.read(4) == b"PK\x03\x04"
        file.seek(0)
        if not is_zip:
            return _read_safetensors(file, count)
        with zipfile.ZipFile(file) as archive:
            return {Path(name).stem: _read_npy(archive.open(name), count) for name in archive.namelist()}


def _read_npy(file: IO[bytes], count: int) -> NDArray[Any]:
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, is_fortran_order, dtype = read_header(file)
    if is_fortran_order:
        return np.frombuffer(file.read(), dtype).reshape(shape, order="F")[:count]
    return _read_rows(file, shape, dtype, count)


def _read_safetensors(file: IO[bytes], count: int) -> Arrays:
    (header_bytes,) = struct.unpack("<Q", file.read(8))
    if header_bytes > os.fstat(file.fileno()).st_size:
        raise ValueError("The file is neither.")
    header = json.loads(file.read(header_bytes))
    header.pop("__metadata__", None)
    arrays = {}
    for name, entry in header.items():
        file.seek(8 + header_bytes + entry["data_offsets"][0])
        rows = _read_rows(file, entry["shape"], np.dtype(SAFETENSORS_TYPES[entry["dtype"]]), count)
        arrays[name] = (rows.astype(np.uint32) << 16).view(np.float32) if entry["dtype"] == "BF16" else rows
    return arrays


def _read_rows(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any], count: int) -> NDArray[Any]:
    wanted = (min(count, shape[0]), *shape[1:])
    return np.frombuffer(file.read(math.prod(wanted) * dtype.itemsize), dtype).reshape(wanted)
