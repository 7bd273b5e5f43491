"""Scoring arrays, tensors and batches."""

import json
import os
import subprocess
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np
import pytest
import torch
from torch.utils.data import DataLoader, TensorDataset

import ddram

PIXELS = np.random.default_rng(0).integers(0, 256, (200, 1, 28, 28), dtype=np.uint8)
REAL = PIXELS[::-1] // 2


def test_tensors_and_batches_get_the_scores_that_the_command_gives_their_files() -> None:
    np.save("images.npy", PIXELS)
    np.save("real.npy", REAL)
    flags = ["--images", "images.npy", "--ref", "real.npy", "--extractor", "builtin:fashion", "--scores", "prdc"]
    printed = json.loads(subprocess.check_output([os.environ["DDRAM_COMMAND"], "fid", "calc", "--json", *flags]))
    floats = (torch.from_numpy(PIXELS) / 127.5 - 1).to(memory_format=torch.channels_last).requires_grad_()
    loader = DataLoader(TensorDataset(torch.from_numpy(REAL), torch.zeros(len(REAL))), batch_size=64)

    scores = ddram.score(floats, loader, "builtin:fashion", scores=["prdc"], range=(-1, 1))

    assert (scores.frechet, scores.standard_error) == (printed["frechet"], printed["standardError"])
    assert (scores.recall, scores.count) == (printed["recall"], 200)


def test_an_iterable_is_not_held_and_features_need_no_extractor() -> None:
    features = np.random.default_rng(1).normal(size=(100, 3))
    given: list[weakref.ref[Any]] = []

    def batches() -> Iterator[Any]:
        for rows in np.split(features, 10):
            assert sum(batch() is not None for batch in given) <= 2
            batch = rows + 2
            given.append(weakref.ref(batch))
            yield batch

    assert ddram.score(batches(), features).frechet == pytest.approx(3 * 2**2, rel=1e-5)


@pytest.mark.parametrize(
    "images, keys, message",
    [
        ([], {}, "there are none"),
        ([PIXELS, PIXELS[:, :, :14]], {}, "They must be alike"),
        ([np.zeros((3, 28, 28), np.uint8)] * 5, {}, "each item must be a batch"),
        (["a.png"], {}, "each item must be a batch"),
        (7, {}, "give a path"),
        ("missing.npy", {}, "there is no file"),
        (PIXELS, {"colour": "red"}, "--colour"),
    ],
)
def test_bad_input_is_refused(images: Any, keys: dict[str, Any], message: str) -> None:
    with pytest.raises(ddram.JobError, match=message):
        ddram.score(images, "builtin:fashion", "builtin:fashion", **keys)
