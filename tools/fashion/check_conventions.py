"""Counts how many wrong conventions Ddram warns of, and how many right ones, on tiny networks that it trains."""

import argparse
import json
import subprocess
from collections import Counter
from pathlib import Path
from typing import Dict, List

import torch
from torch import Tensor

from conventions import Convention, as_latents, as_pixels, train
from training import load

TRAINED = [
    Convention("noise", betas="linear"),
    Convention("v", betas="cosine"),
    Convention("sample", betas="cosine"),
    Convention("flow", time=(0, 1)),
    Convention("flow", time=(1000, 0)),
    Convention("sample", time=(0, 1)),
    Convention("mean-flow", time=(1, 0)),
]
TIMES = [(1, 0), (0, 1), (1000, 0), (0, 1000)]
BETAS = ["linear", "scaled-linear", "cosine", "sigmoid"]


def claims_about(trained: Convention) -> List[Convention]:
    """Every convention that a job could state for this network without being refused."""
    if trained.predicts == "mean-flow":
        return [Convention("mean-flow", time=time) for time in TIMES]
    return [Convention(predicts, betas=betas) for predicts in ("noise", "v", "sample") for betas in BETAS] + [
        Convention(predicts, time=time) for predicts in ("flow", "noise", "sample") for time in TIMES]


def mistake(trained: Convention, claimed: Convention) -> str:
    if claimed == trained:
        return "right"
    if claimed.predicts != trained.predicts:
        return "wrong predicts"
    if claimed.time is None or trained.time is None:
        return "wrong betas" if claimed.time == trained.time else "betas for time, or time for betas"
    is_reversed = (claimed.time[0] > claimed.time[1]) != (trained.time[0] > trained.time[1])
    return "wrong direction of time" if is_reversed else "wrong scale of time"


def export(samples: Tensor, convention: Convention, steps: int, path: Path) -> None:
    torch.manual_seed(0)
    network = train(samples, convention, steps)
    names = ["x", "t", "r"] if convention.predicts == "mean-flow" else ["x", "t"]
    torch.onnx.export(
        network, (samples[:2], *(torch.ones(2) for _ in names[1:])), str(path), opset_version=17, dynamo=False,
        input_names=names, dynamic_axes={name: {0: "batch"} for name in names})


def warned(ddram: str, network: Path, claims: List[Convention]) -> Dict[Convention, bool]:
    """Runs one job, which has the network once under each claim."""
    job, out = network.with_suffix(".json"), network.with_suffix(".out")
    job.write_text(json.dumps({
        "model": [{"network": network.name, **claim.keys()} for claim in claims],
        "seeds": "0-3", "save": "npy", "sampler": {"solver": "ddim", "steps": 1}}))
    subprocess.run([ddram, "run", str(job), "--out", str(out)], check=True, capture_output=True)
    runs = json.loads((out / "result.json").read_text())["runs"]
    return {claim: bool(run["warnings"]) for claim, run in zip(claims, runs)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("/usr/share/datasets/fashion-mnist"),
                        help="the folder of the four idx files (default: where Debian puts them)")
    parser.add_argument("--out", type=Path, required=True, help="the folder for networks and results. Both are reused")
    parser.add_argument("--ddram", default="ddram", help="the command")
    parser.add_argument("--steps", type=int, default=1000, help="training steps. With 0 the networks are untrained")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    torch.manual_seed(0)
    images, _ = load(options.data, "t10k")
    tried: Counter[str] = Counter()
    alarms: Counter[str] = Counter()
    for kind, samples in (("pixels", as_pixels(images)), ("latents", as_latents(images))):
        for trained in TRAINED:
            network = options.out / f"{kind}-{trained.name}-{options.steps}.onnx"
            if not network.exists():
                export(samples, trained, options.steps, network)
            for claimed, is_warned in warned(options.ddram, network, claims_about(trained)).items():
                tried[mistake(trained, claimed)] += 1
                alarms[mistake(trained, claimed)] += is_warned

    for name in sorted(tried):
        print(f"{name}: warned of {alarms[name]} in {tried[name]}")


if __name__ == "__main__":
    main()
