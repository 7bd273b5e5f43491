"""Jobs, their results and their refusals."""

import gc
import hashlib
import json
import os
import pickle
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import ddram
from ddram import _stand_in

POINTS = {"model": "builtin:gaussian-2", "seeds": range(4)}


def test_a_result_has_the_numbers_of_its_files(result: ddram.Result) -> None:
    saved = json.loads((result.folder / "result.json").read_text())
    distances = [run["metrics"][0]["frechet"] for run in saved["runs"]]

    assert [run.frechet for run in ddram.load(str(result.folder)).runs] == distances
    assert result.to_pandas()["frechet"].tolist() == distances
    assert [run.frechet for run in pickle.loads(pickle.dumps(result)).runs] == distances
    assert result.comparisons[0].first == saved["comparisons"][0]["first"]
    assert f"{distances[0]:.4g}" in repr(result)
    assert f"<td>{distances[1]:.4g}</td>" in result._repr_html_()
    assert "<img" in result._repr_html_()


@pytest.mark.parametrize("save", ["npy", pytest.param("npz", marks=pytest.mark.slow)])
def test_samples_are_the_same_however_they_were_saved(result: ddram.Result, save: str) -> None:
    other = ddram.run(model="builtin:fashion", seeds=np.arange(8), sampler={"solver": "euler", "nfe": 4}, save=save)

    assert np.abs(other.runs[0].samples().clip(-1, 1) - result.runs[0].samples()).max() < 1 / 250


def test_keywords_replace_a_files_keys_and_each_path_is_relative_to_where_it_was_written(
    capsys: pytest.CaptureFixture[str],
) -> None:
    Path("jobs").mkdir()
    Path("jobs/point.json").write_text('{"type": "gaussian-mixture", "weights": [1], "means": [[5]], "stds": [1]}')
    Path("jobs/mine.yaml").write_text("model: point.json\nseeds: 0-999\nchunkSize: 100\n")
    np.savez("reference.npz", mu=[5.0], sigma=[[1.0]])

    metrics = {"extractor": "identity", "reference": "reference.npz"}
    result = ddram.run("jobs/mine.yaml", seeds=[9, 3, 4, 3], chunk_size=2, metrics=metrics, out=Path("out"))

    assert (result.name, result.chunk_size, result.runs[0].seeds.tolist()) == ("mine", 2, [3, 4, 9])
    assert result.folder == Path("out").absolute()
    assert "100%" in capsys.readouterr().err


def test_a_mistake_in_a_file_has_its_key_and_line() -> None:
    Path("job.yaml").write_text("model: builtin:fashion\nseeds: 0-3\nsampler: {eta: -1}\n")

    with pytest.raises(ddram.JobError, match="job.yaml: line 3") as raised:
        ddram.run("job.yaml", name="other")

    assert (raised.value.key, raised.value.line) == ("eta", 3)


@pytest.mark.parametrize(
    "keys, key, message",
    [({"seed": 3}, "seed", "^'seed' is not a key of a job"), ({"model": len}, "model", "ddram.Network")],
)
def test_a_mistake_in_a_keyword_has_its_key(keys: dict[str, Any], key: str, message: str) -> None:
    with pytest.raises(ddram.JobError, match=message) as raised:
        ddram.run(POINTS, **keys)

    assert raised.value.key == key


def test_a_failed_run_raises_with_the_runs_that_finished_and_warnings_are_pythons() -> None:
    network = ddram.Network(lambda x, t: x * 0 / (t[:, None] < 990), (2,), predicts="noise")
    samplers = [{"solver": "ddim", "steps": 2, "schedule": schedule} for schedule in ("leading", "trailing")]

    with pytest.warns(ddram.DdramWarning, match="betas") as warned, pytest.raises(ddram.RunError) as raised:
        ddram.run(model=network, seeds=[1], sampler=samplers)

    assert "is not finite" in str(raised.value)
    assert warned[0].filename == __file__
    assert raised.value.result is not None
    assert [run.count for run in raised.value.result.runs] == [1, 0]
    assert str(warned[0].message) in raised.value.result.warnings


def test_without_out_the_files_last_as_long_as_the_result() -> None:
    result = ddram.run(POINTS)
    folder, run = result.folder, result.runs[0]

    del result
    assert run.samples().shape == (4, 2)
    del run
    gc.collect()
    assert not folder.exists()


def test_a_dry_run_gives_the_plan() -> None:
    plan = ddram.run(POINTS, sampler={"solver": "euler", "nfe": 5}, dry_run=True, out="out")

    assert plan.whole.calls == 20
    assert not Path("out").exists()


def test_noise_follows_the_order_of_its_seeds_and_refuses_bad_ones() -> None:
    rising = ddram.noise("3-4, 9", (2, 5))

    assert np.array_equal(ddram.noise(np.array([9, 3, 9]), (10,)), rising[[2, 0, 2]].reshape(3, 10))
    with pytest.raises(ddram.JobError, match="seeds"):
        ddram.noise([-1], (2,))


@pytest.fixture
def cluster() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        url = f"http://127.0.0.1:{free.getsockname()[1]}"
    command = [os.environ["DDRAM_COMMAND"], "serve", "--store", "served", "--urls", url, "--device", "cpu"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr is not None and any("Serving at" in line for line in server.stderr)
            yield url
        finally:
            server.kill()


def test_a_cluster_runs_a_job_and_refuses_a_live_network(cluster: str) -> None:
    name = 'é "quoted": \N{GRINNING FACE}'
    remote = ddram.run(POINTS, name=name, to=cluster)
    assert (remote.name, remote.id) == (name, ddram.run(POINTS, name=name).id)

    with pytest.raises(ddram.JobError, match="export"):
        ddram.run(POINTS, model=ddram.Network(lambda x, t: x, (2,), predicts="flow"), to=cluster)

    # The coordinator does not rest on the package's check.
    x, time = np.zeros((1, 2), np.float32), np.zeros(1, np.float32)
    claim = _stand_in.model(hashlib.sha256().hexdigest(), 1, {"x": x, "sigma": time}, ("denoised", x), {})
    Path("live.onnx").write_bytes(claim)
    with pytest.raises(ddram.JobError, match="it stands for a live network"):
        ddram.run(POINTS, model="live.onnx", to=cluster)
