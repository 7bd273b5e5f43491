"""The command's JSON, read by attribute."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any


class Record(Mapping[str, Any]):
    """An object of `result.json`. Its keys are attributes too, spelled as Python spells them.

    >>> record = ddram.Record({"networkCalls": 32})
    >>> record.network_calls, record["networkCalls"]
    (32, 32)
    """

    def __init__(self, content: Mapping[str, Any]):
        self._content = content

    def __getitem__(self, key: str) -> Any:
        return _wrapped(self._content[key if key in self._content else _camel_case(key)])

    def __getattr__(self, name: str) -> Any:
        # Copying and pickling ask for private names before there is any content.
        if name.startswith("_") or name not in self:
            raise AttributeError(f"{type(self).__name__} has no '{name}'.")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(_snake_case, self)]

    def __repr__(self) -> str:
        given = (f"{_snake_case(key)}={value!r}" for key, value in self.items() if value is not None)
        return f"{type(self).__name__}({', '.join(given)})"


class Scores(Record):
    """What one metric says of one set of images. A score that was not asked for is absent or None.

    >>> scores = ddram.Scores({"frechet": 30.2, "standardError": 4.3, "kid": {"mean": 0.5, "std": 0.1}})
    >>> scores.frechet, scores.standard_error, scores.kid.mean
    (30.2, 4.3, 0.5)
    """

    frechet: float
    standard_error: float | None
    extrapolated: float | None
    measure: str


def _wrapped(value: Any) -> Any:
    if isinstance(value, list):
        return [_wrapped(item) for item in value]
    return Record(value) if isinstance(value, dict) else value


def _camel_case(name: str) -> str:
    return re.sub("_([a-z])", lambda found: found[1].upper(), name.rstrip("_"))


def _snake_case(key: str) -> str:
    return re.sub("[A-Z]", lambda found: f"_{found[0].lower()}", key)
