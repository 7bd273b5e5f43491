"""The noise from which each seed starts."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _command, _seeds


def noise(seeds: Iterable[int] | int | str, shape: Sequence[int]) -> NDArray[np.float32]:
    """Each seed's starting unit normals, for checking a sample against a loop of your own.

    The rows follow `seeds`. A text such as "0-99" gives its seeds in rising order, as a job does.

    >>> ddram.noise([7, 3], shape=(4, 32, 32)).shape
    (2, 4, 32, 32)
    """
    if isinstance(seeds, str):
        return _normals(seeds, shape)
    given: Iterable[Any] = seeds if isinstance(seeds, Iterable) else [seeds]
    wanted = [operator.index(seed) for seed in given]
    if not wanted:
        return np.empty((0, *shape), np.float32)
    distinct, places = np.unique(wanted, return_inverse=True)
    return _normals(str(_seeds.written(distinct)), shape)[places]


def _normals(seeds: str, shape: Sequence[int]) -> NDArray[np.float32]:
    return _command.array_from(["array", "noise", str(math.prod(shape))], seeds).reshape(-1, *shape)
