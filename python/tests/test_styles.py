"""Each style of network gives the samples of a plain loop, both live and exported."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import networks
import numpy as np
import pytest
import torch
from networks import SEEDS, Case

import ddram

STYLES = [networks.transformer, networks.torchcfm, networks.mean_flow, networks.noise_unet, networks.conditioned]


def rotating_as_complex() -> Case:
    """Only PyTorch's newer exporter takes complex numbers."""
    return networks.transformer(rotates_as_complex=True)


SLOW_STYLES = [pytest.param(style, marks=pytest.mark.slow) for style in (rotating_as_complex, networks.denoiser)]


def samples(model: Any, case: Case) -> torch.Tensor:
    run = ddram.run(model=model, seeds=SEEDS, save="npy", **case.job).runs[0]
    assert run.seeds.tolist() == SEEDS
    return torch.from_numpy(run.samples())


@pytest.mark.parametrize("style", [*STYLES, *SLOW_STYLES])
def test_live_and_exported_samples_are_those_of_a_plain_loop(style: Callable[[], Case]) -> None:
    torch.manual_seed(0)
    case = style()

    live = samples(case.network, case)
    exported = samples(case.network.export("network.onnx"), case)

    with torch.no_grad():
        expected = case.loop(torch.from_numpy(ddram.noise(SEEDS, case.network.shape)))
    # The U-Net is untrained, so its samples run into the tens. The others' bound is absolute.
    bound = 1e-4 * (expected.abs().max() if style is networks.noise_unet else 1)
    assert (live - expected).abs().max() < bound
    assert (exported - expected).abs().max() < bound
    assert [path.name for path in Path().iterdir()] == ["network.onnx"]


@pytest.mark.slow
def test_an_export_that_does_not_agree_fails_and_leaves_the_earlier_file() -> None:
    def branching(x: torch.Tensor, t: torch.Tensor) -> torch.Tensor:
        return x.sin() if t[0] > 0.5 else x.cos()

    Path("network.onnx").write_text("earlier")

    with pytest.raises(ddram.RunError, match="tracing: the file's samples differ"):
        ddram.Network(branching, (3,), predicts="flow").export("network.onnx")

    assert {path.name: path.read_text() for path in Path().iterdir()} == {"network.onnx": "earlier"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rows.npz", "rows.safetensors"])
def test_conditions_may_be_a_file_with_any_types(name: str) -> None:
    arrays = {"shift": torch.tensor([[1.0], [2.0]]), "count": torch.tensor([10, 20], dtype=torch.int32)}
    if name.endswith(".npz"):
        np.savez_compressed(name, shift=arrays["shift"].double().numpy(), count=arrays["count"].numpy())
    else:
        pytest.importorskip("safetensors.torch").save_file({**arrays, "shift": arrays["shift"].bfloat16()}, name)

    def clean(x: torch.Tensor, t: torch.Tensor, *, shift: torch.Tensor, count: torch.Tensor) -> torch.Tensor:
        assert (shift.dtype, count.dtype) == (torch.float32, torch.int64)
        return shift + count[:, None]

    result = ddram.run(model=ddram.Network(clean, (1,)), seeds=range(3), conditions=name, sampler={"solver": "ddim"})

    assert result.runs[0].samples().ravel() == pytest.approx([11, 22, 11])


@pytest.mark.slow
def test_a_live_guide_may_run_its_time_the_other_way() -> None:
    strong, weak = networks.Mlp(), networks.Mlp()
    guide = ddram.Network(weak, (3,), predicts="flow", time={"noise": 0, "data": 1})
    network = ddram.Network(strong, (3,), predicts="flow", guide=guide)

    result = ddram.run(model=network, seeds=SEEDS, sampler=networks.guided_euler(2))

    with torch.no_grad():
        noise = torch.from_numpy(ddram.noise(SEEDS, (3,)))
        expected = networks.euler(lambda x, s: 2 * strong(x, s) + weak(x, 1 - s), noise, 1, 0)
    assert np.abs(result.runs[0].samples() - expected.numpy()).max() < 1e-4
