"""Scoring images that exist already."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

from . import _keys
from ._process import Command
from ._records import Scores


def score(
    images: Any,
    reference: Any,
    extractor: str | os.PathLike[str] = "inception",
    *,
    progress: bool = True,
    **keys: Any,
) -> Scores:
    """Scores images against a reference, as `ddram fid calc` does.

    Args:
        images: A path, an array, a tensor, or an iterable of batches such as a DataLoader. Of a batch that is a
            tuple or a list, the first item is taken. Images are bytes, or floats in 0..1, -1..1 or 0..255.
        reference: The real images in any of those forms, or the path of their statistics.
        extractor: "inception", "dinov2", "builtin:fashion", "identity", or a file.
        progress: Whether to show a progress bar and notes on standard error.
        **keys: The command's other flags, such as `scores=["kid"]`, `range=(-1, 1)` or `resize="clean"`.

    Raises:
        JobError: The images, the reference or a flag was refused.
        RunError: The work failed.

    >>> images = result.runs[0].samples()
    >>> scores = ddram.score(images, "builtin:fashion", "builtin:fashion", range=(-1, 1), progress=False)
    >>> scores.count, round(scores.frechet) == round(result.runs[0].frechet)
    (8, True)
    """
    command = Command(progress)
    with tempfile.TemporaryDirectory(prefix="ddram-") as folder:
        files = _keys.Files(Path(folder))
        flags = {
            "images": files.of_images(images, "images"),
            "ref": files.of_images(reference, "reference"),
            # Left to itself, the command needs no extractor for two sets of features or statistics.
            "extractor": None if extractor == "inception" else extractor,
        }
        command.run(["fid", "calc", *_keys.flags({**flags, **keys})])

    failure = command.failure()
    if failure is not None:
        raise failure
    scored = command.events["run"][-1]
    return Scores({**scored["metrics"][0], "count": scored["count"] or None})
