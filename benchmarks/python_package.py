"""Benchmarks of the Python package. Install it first, since the wheel's precompiled command is what users run.

    python benchmarks/python_package.py live score memory again

Each measures its two sides in turns, and prints the ratio of their medians.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import ddram

FASHION = "builtin:fashion"
COMMAND = Path(sys.executable).with_name("ddram")


def in_turns(rounds: int, *sides: Callable[[], object]) -> list[float]:
    """Each side's median time."""
    times: list[list[float]] = [[] for _ in sides]
    for _ in range(rounds):
        for side, own in zip(sides, times):
            start = time.perf_counter()
            side()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def live(options: argparse.Namespace) -> None:
    """The whole call counts: hashing the weights, the probe, starting the command and saving the result."""
    import torch
    from baselines.torch_dit import Transformer

    model = Transformer(width=768, depth=12, heads=12).eval()
    network = ddram.Network(model, model.shape, predicts="flow")
    noise = torch.from_numpy(ddram.noise(range(options.seeds), model.shape))
    samples: dict[str, Any] = {}
    starts: list[float] = []
    steps: list[float] = []
    model.register_forward_pre_hook(lambda *_: starts.append(time.perf_counter()))
    model.register_forward_hook(lambda *_: steps.append(time.perf_counter() - starts[-1]))
    overheads: list[float] = []

    @torch.no_grad()
    def bare() -> None:
        done = []
        for x in noise.split(options.batch):
            for step in range(options.steps):
                x = x - model(x, torch.full([len(x)], 1 - step / options.steps)) / options.steps
            done.append(x)
        samples["bare"] = torch.cat(done).numpy()

    def through_ddram() -> None:
        sampler = {"solver": "euler", "process": "flow", "steps": options.steps}
        start = time.perf_counter()
        result = ddram.run(
            model=network, seeds=range(options.seeds), sampler=sampler, batch=options.batch, progress=False
        )
        samples["ddram"] = np.array(result.runs[0].samples())

        # The sampler's own calls come last. Both times are of one turn, so the machine's changing pace cancels.
        batches = len(noise.split(options.batch)) * options.steps
        overheads.append(time.perf_counter() - start - sum(steps[-batches:]))

    theirs, ours = in_turns(options.rounds, bare, through_ddram)
    calls = options.seeds * options.steps
    print(f"DiT-B, {calls} calls in batches of {options.batch}: live {ours:.1f} s, a bare loop {theirs:.1f} s")
    print(f"{theirs / ours:.3f} of its rate. Samples differ by {np.abs(samples['bare'] - samples['ddram']).max():.1e}")
    print(f"Of the live time, {statistics.median(overheads):.1f} s lay outside the sampler's calls of the network")


def score(options: argparse.Namespace) -> None:
    """The bundled extractor is the cheapest, so the cost of handing the tensor over shows the most."""
    import torch

    images = torch.rand(options.images, 1, 28, 28)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "images.npy")
        np.save(path, images.numpy())
        command = [str(COMMAND), "fid", "calc", "--images", str(path), "--ref", FASHION, "--extractor", FASHION]
        theirs, ours = in_turns(
            options.rounds,
            lambda: subprocess.run(command, check=True, capture_output=True),
            lambda: ddram.score(images, FASHION, FASHION, progress=False),
        )
    print(f"{options.images} images: ddram.score {ours:.2f} s, fid calc {theirs:.2f} s")
    print(f"{ours / theirs:.3f} times as long")


def memory(options: argparse.Namespace) -> None:
    """Each size has a process of its own, since a peak never falls."""
    peaks: dict[int, list[list[int]]] = {options.images: [], 10 * options.images: []}
    for _ in range(options.rounds):
        for count, own in peaks.items():
            printed = subprocess.check_output([sys.executable, __file__, "peaks", f"--images={count}"], text=True)
            own.append([int(word) for word in printed.split()[-2:]])
    medians = {count: np.median(own, axis=0) / 1024 for count, own in peaks.items()}
    for count, (python, command) in medians.items():
        print(f"{count} images of {count * 784 * 4 >> 20} MB: Python {python:.0f} MB, ddram {command:.0f} MB")
    small, large = medians.values()
    print(f"{large.sum() / small.sum():.3f} times the memory")


def peaks(options: argparse.Namespace) -> None:
    def batches() -> Iterator[Any]:
        random = np.random.default_rng(0)
        for _ in range(options.images // 500):
            yield random.random((500, 1, 28, 28), np.float32)

    ddram.score(batches(), FASHION, FASHION, progress=False)
    print(*(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))


def again(options: argparse.Namespace) -> None:
    """With DDRAM_OTHER, another build of the command takes turns with the wheel's."""
    with tempfile.TemporaryDirectory() as out:
        def job(command: str = "") -> None:
            os.environ["DDRAM_COMMAND"] = command
            metrics = {"extractor": FASHION, "reference": FASHION}
            ddram.run(model=FASHION, seeds=range(64), sampler={"nfe": 8}, metrics=metrics, out=out, progress=False)

        job()
        other = [lambda: job(os.environ["DDRAM_OTHER"])] if "DDRAM_OTHER" in os.environ else []
        ours, *theirs = in_turns(3 * options.rounds, job, *other)
    del os.environ["DDRAM_COMMAND"]
    print(f"A finished job of 64 pictures again: {ours:.2f} s")
    for seconds in theirs:
        print(f"With the other build: {seconds:.2f} s, {seconds / ours:.2f} times as long")


def main() -> None:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (live, score, memory, again, peaks)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=benchmarks, help="peaks is one turn of memory")
    for name, default in {"rounds": 3, "seeds": 16, "steps": 16, "batch": 8, "images": 20_000}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    for name in options.names:
        print(f"== {name}", flush=True)
        benchmarks[name](options)


if __name__ == "__main__":
    main()
