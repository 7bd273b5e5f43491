"""What a live network's caller is promised."""

import random
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pytest
import torch
from networks import FLOW_EULER, Mlp, guided_euler
from torch import Tensor
from waiting import until

import ddram


class Watched(Mlp):
    """It counts the samples that are begun, and shows each batch to `look`."""

    def __init__(self, look: Callable[[Tensor], None] = lambda x: None):
        super().__init__()
        self.look = look
        self.begun = 0
        self.gain = 1.0

    def forward(self, x: Tensor, *times: Tensor) -> Tensor:
        # Only a sampler's first call is at pure noise. The probe and the check of the convention are not.
        self.begun += int((times[0] > 0.99).sum())
        self.look(x)
        return self.gain * super().forward(x, *times)


def sample(function: Callable[..., Any], **keys: Any) -> ddram.Result:
    network = ddram.Network(function, (3,), predicts="flow", version=keys.pop("version", None))
    return ddram.run({"seeds": range(16), "sampler": FLOW_EULER, "out": "out"}, model=network, **keys)


def test_chunks_are_reused_only_while_the_module_is_unchanged() -> None:
    model = Watched()
    first = sample(model)
    before = first.runs[0].samples().copy()

    assert sample(model).id == first.id
    assert model.begun == 16

    # One step of rounding in one weight, which no probe could show.
    weight = model.layers[0].weight.data
    weight[0, 0] = torch.nextafter(weight[0, 0], torch.tensor(9.0))
    nudged = sample(model)
    model.gain = 1.001
    rescaled = sample(model)

    assert len({first.id, nudged.id, rescaled.id}) == 3
    assert model.begun == 3 * 16
    assert np.array_equal(first.runs[0].samples(), before), "an earlier result still finds its own files"


class Windowed(Mlp):
    """Its gain acts only between two times."""

    def __init__(self, low: float, high: float, gain: float):
        torch.manual_seed(0)
        super().__init__()
        self.low, self.high, self.gain = low, high, gain

    def forward(self, x: Tensor, *times: Tensor) -> Tensor:
        is_within = (self.low < times[0]) & (times[0] < self.high)
        return torch.where(is_within, self.gain, 1.0)[:, None] * super().forward(x, *times)


def test_a_setting_that_acts_only_at_some_times_counts_as_a_change() -> None:
    first, second = (sample(Windowed(0.4, 0.6, gain), dry_run=True) for gain in (1, 4))

    assert first.id != second.id


def test_two_modules_that_no_probe_tells_apart_are_each_sampled() -> None:
    networks = [ddram.Network(Windowed(0.49, 0.51, gain), (3,), predicts="flow") for gain in (1, 4)]

    first, second = ddram.run(model=networks, seeds=range(4), sampler={**FLOW_EULER, "steps": 2}).runs

    assert not np.allclose(first.samples(), second.samples())


def test_a_module_in_a_dict_is_put_in_evaluation_mode() -> None:
    modes: list[bool] = []
    models = {"ema": Watched(lambda x: modes.append(models["ema"].training))}

    sample(lambda x, t: models["ema"](x, t), dry_run=True)

    assert modes and not any(modes)


def test_a_guide_gets_only_the_conditions_that_it_takes() -> None:
    guide = ddram.Network(lambda x, t: x, (3,), predicts="flow")
    network = ddram.Network(lambda x, t, goal: x - goal, (3,), predicts="flow", guide=guide)
    sampler = {**FLOW_EULER, "steps": 1, "guidance": {"scale": 2}}

    result = ddram.run(model=network, seeds=[0], conditions={"goal": np.ones((1, 3), np.float32)}, sampler=sampler)

    assert result.runs[0].samples() == pytest.approx(np.full((1, 3), 2), abs=1e-4)


def test_a_decoder_that_gives_bytes_draws_a_warning() -> None:
    network = ddram.Network(lambda x, t: x, (3, 4, 4), predicts="flow", decoder=lambda z: 255 * z.sigmoid())

    with pytest.warns(ddram.DdramWarning, match="must run from -1 to 1"):
        ddram.run(model=network, seeds=[0], dry_run=True)


@pytest.mark.parametrize("version", [None, pytest.param("step-1", marks=pytest.mark.slow)])
def test_a_bare_function_is_sampled_afresh_unless_it_has_a_version(version: str | None) -> None:
    model = Watched()
    for _ in range(2):
        sample(lambda x, t: model(x, t), version=version)

    assert model.begun == (16 if version else 2 * 16)


def test_an_exception_comes_back_as_itself_and_the_job_resumes() -> None:
    mistake = KeyError("mine")

    def fail_in_the_second_chunk(x: Tensor) -> None:
        if model.begun == 16:
            until(lambda: any(Path("out").rglob("*.samples")))
            raise mistake

    model = Watched(fail_in_the_second_chunk)
    with pytest.raises(KeyError) as raised:
        sample(model, chunk_size=8, batch=8)

    assert raised.value is mistake
    assert traceback.extract_tb(mistake.__traceback__)[-1].name == "fail_in_the_second_chunk"
    assert model.training
    assert not psutil.Process().children()

    model.look = lambda x: None
    sample(model, chunk_size=8, batch=8)
    assert model.begun == 16 + 8


def test_running_out_of_memory_halves_the_batch() -> None:
    def fit_two(x: Tensor) -> None:
        if len(x) > 2:
            raise torch.cuda.OutOfMemoryError("CUDA out of memory.")

    model = Watched(fit_two)
    run = sample(model, batch=16).runs[0]

    assert run.made_by[0].batch == 2
    model.look = lambda x: None
    assert np.abs(run.samples() - sample(model, out="roomy").runs[0].samples()).max() < 1e-5


@pytest.mark.slow
def test_a_guided_sample_that_does_not_fit_raises_the_networks_own_error() -> None:
    def fit_one(x: Tensor, t: Tensor, y: Tensor) -> Tensor:
        if len(x) > 1:
            raise MemoryError("mine")
        return x

    network = ddram.Network(fit_one, (3,), predicts="flow", classes=2, null_class=2)

    with pytest.raises(MemoryError, match="mine"):
        ddram.run(model=network, seeds=range(4), sampler=guided_euler(2))


def test_it_runs_as_its_caller_set_it_up_and_leaves_modes_and_random_states() -> None:
    def look(x: Tensor) -> None:
        assert not model.training and not torch.is_grad_enabled() and torch.is_autocast_enabled("cpu")
        torch.rand(1), np.random.rand(), random.random()

    def states() -> tuple[Any, ...]:
        return torch.get_rng_state().tolist(), repr(np.random.get_state()), random.getstate()

    model = Watched(look)
    model.layers[1].eval()
    before = states()

    with torch.autocast("cpu", torch.bfloat16):
        sample(lambda x, t: model(x, t))

    assert states() == before
    assert [part.training for part in model.layers] == [True, False, True]
    assert model.training and torch.is_grad_enabled()


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [torch.float64, torch.bfloat16])
def test_a_module_keeps_its_own_precision(dtype: torch.dtype) -> None:
    model = Mlp()
    expected = sample(model).runs[0].samples().copy()

    difference = np.abs(sample(model.to(dtype)).runs[0].samples() - expected).max()

    assert difference < 1e-5 if dtype == torch.float64 else 1e-5 < difference < 0.05


def test_the_jobs_precision_is_refused() -> None:
    with pytest.raises(ddram.JobError, match="keeps its own precision"):
        sample(Mlp(), precision="float16")


def test_a_function_of_numpy_arrays_gets_those_although_pytorch_is_imported() -> None:
    result = sample(lambda x, t: (x.astype(np.float64) - 3) / t[:, None])

    assert result.runs[0].samples() == pytest.approx(np.full((16, 3), 3), abs=1e-4)


@pytest.mark.parametrize(
    "function, message",
    [(lambda x, t: None, "must give an array with a row for each sample"), (lambda x, t: x[:, :2], "N x 3")],
)
def test_an_output_of_the_wrong_shape_is_refused(function: Callable[..., Any], message: str) -> None:
    with pytest.raises(ddram.JobError, match=message) as raised:
        sample(function)

    assert raised.value.key == "model"
