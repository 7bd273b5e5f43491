"""The few fixed rows on which a network is first called, and a summary of its answer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._conditions import Arrays
from ._function import Input

# For each row, how far its time lies on the way from the data to the noise.
SHARES = np.array([0.05, 0.35, 0.65, 0.95], np.float32)
ROWS = len(SHARES)
# A setting may act only at some times, as guidance within an interval does. With these, no gap is wider than 0.1.
FURTHER_SHARES = np.array([[0.005, 0.25, 0.55, 0.85], [0.15, 0.45, 0.75, 0.985]], np.float32)
LAST_TIMESTEP = 999


def network_inputs(
    shape: tuple[int, ...], settings: Mapping[str, Any], conditions: Arrays, shares: NDArray[Any] = SHARES
) -> list[Input]:
    """In the order, and for a denoiser under the names, that the command expects of an ONNX file."""
    predicts, classes, null_class = settings.get("predicts"), settings.get("classes"), settings.get("nullClass")
    inputs = [Input("x", _normals(shape), "sample")]
    inputs.append(Input("sigma" if predicts is None else "time", _times(shares, settings), "time"))
    if predicts == "mean-flow":
        inputs.append(Input("end_time", _times(shares / 2, settings), "time"))
    if classes:
        labels = np.array([0, classes // 2, classes - 1, 0], np.int64)
        if predicts is None:
            inputs.append(Input("labels", (labels[:, None] == np.arange(classes)).astype(np.float32), "one-hot"))
        else:
            labels[-1] = 0 if null_class is None else null_class
            inputs.append(Input("class", labels, "label"))
    return inputs + [Input(name, rows, "condition") for name, rows in conditions.items()]


def decoder_inputs(shape: tuple[int, ...]) -> list[Input]:
    return [Input("latents", _normals(shape)[:2], "sample")]


def summary(answer: NDArray[np.float32]) -> str:
    """Each row's length and a measure of its direction, to five digits.

    Two ranks may round differently, and must still agree on a network's name. Few numbers have few chances to
    fall on either side of a digit.
    """
    rows = answer.reshape(len(answer), -1).astype(np.float64)
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(rows, axis=1)
        directions = rows @ np.random.RandomState(1).standard_normal(rows.shape[1]) / lengths
    return " ".join(f"{length:.4e} {direction:.4f}" for length, direction in zip(lengths, directions))


def _normals(shape: tuple[int, ...]) -> NDArray[np.float32]:
    # numpy promises never to change this generator's numbers.
    return np.random.RandomState(0).standard_normal((ROWS, *shape)).astype(np.float32)


def _times(shares: NDArray[Any], settings: Mapping[str, Any]) -> NDArray[np.float32]:
    """Any times will do that lie within those the network was trained on."""
    time = settings.get("time")
    if isinstance(time, Mapping):
        data, noise = time.get("data", 0), time.get("noise", 1)
        return np.asarray(data + shares * (noise - data), np.float32)
    if "predicts" not in settings:
        # A denoiser's time is σ.
        return np.asarray(shares / (1 - shares), np.float32)
    has_timesteps = settings.get("predicts") in ("noise", "v", "sample")
    return np.asarray(np.round(shares * LAST_TIMESTEP) if has_timesteps else shares, np.float32)
