"""Python's values as a job's keys and the command's flags. The command checks them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _arrays, _seeds
from ._errors import JobError

KEYS_OF_IMAGES = ("images", "reference")


def folded(key: object) -> str:
    """The same for `chunkSize` and `chunk_size`, and for `class` and `class_`, as it is to the command."""
    return re.sub("[-_]", "", str(key)).lower()


def merged(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of all the layers. A later one replaces an earlier, however each is spelled."""
    entries = {folded(key): (key.rstrip("_"), value) for layer in layers for key, value in layer.items()}
    return dict(entries.values())


def flags(values: Mapping[str, Any]) -> list[str]:
    arguments = []
    for name, value in values.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            arguments.append(flag)
        elif isinstance(value, (list, tuple)):
            arguments += [flag, ",".join(map(str, value))]
        elif value is not None and value is not False:
            arguments += [flag, os.path.expanduser(str(value))]
    return arguments


class Files:
    """Names files in a temporary folder. Each has a folder of its own, since results show a file's name."""

    def __init__(self, folder: Path):
        self._folder = folder
        self._count = 0

    def new(self, name: str) -> Path:
        self._count += 1
        folder = self._folder / str(self._count)
        folder.mkdir()
        return folder / name

    def of_images(self, images: Any, key: str) -> str:
        """A path or a name stays as it is. Anything else is written to a file."""
        if isinstance(images, (str, os.PathLike)):
            return str(os.fspath(images))
        path = self.new(f"{key}.npy")
        _arrays.write_images(images, path, key)
        return str(path)


def plain(value: Any, files: Files, key: str = "") -> Any:
    """The value of a key, in JSON's types."""
    if folded(key) == "seeds":
        value = _seeds.written(value)
    if value is None or isinstance(value, (str, bool, int)):
        return value
    if isinstance(value, float):
        # JSON has no infinity, and the command reads a number from text as well.
        return repr(float(value))
    if isinstance(value, os.PathLike):
        return os.path.abspath(os.path.expanduser(value))
    if isinstance(value, Mapping):
        return {str(name): plain(item, files, str(name)) for name, item in value.items()}
    if folded(key) in KEYS_OF_IMAGES and not isinstance(value, (list, tuple)):
        return files.of_images(value, folded(key))
    if hasattr(value, "tolist"):
        return plain(value.tolist(), files, key)
    if callable(value):
        raise JobError(f"{key}: a job cannot hold a {type(value).__name__}. Give it to a ddram.Network.", key)
    if isinstance(value, Iterable):
        return [plain(item, files, key) for item in value]
    raise JobError(f"{key}: a job cannot hold a {type(value).__name__}.", key)
