"""Seeds between Python's sequences and a job's text, such as "0-99, 500"."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


def written(seeds: Any) -> Any:
    """Whole numbers as ranges, which keeps a job small. Anything else is left for the command to judge."""
    if isinstance(seeds, range) and seeds.step == 1 and len(seeds) > 1:
        return f"{seeds[0]}-{seeds[-1]}"
    seeds = seeds.tolist() if hasattr(seeds, "tolist") else seeds
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return seeds
    items = list(seeds)
    if not items or not all(isinstance(item, numbers.Integral) for item in items):
        return items

    ranges: list[list[int]] = []
    for seed in sorted(set(map(int, items))):
        if ranges and seed == ranges[-1][1] + 1:
            ranges[-1][1] = seed
        else:
            ranges.append([seed, seed])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in ranges)


def listed(text: str) -> NDArray[np.int64]:
    """The seeds of a text as the command writes it."""
    ends = [[int(end) for end in part.split("-")] for part in text.split(",") if part]
    ranges = [np.arange(each[0], each[-1] + 1, dtype=np.int64) for each in ends]
    return np.concatenate(ranges) if ranges else np.empty(0, np.int64)
