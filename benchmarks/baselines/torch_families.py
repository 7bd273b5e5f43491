"""Saves or times a network with seeded random weights, on every core.

    torch_families.py save NETWORK FOLDER    writes FOLDER/model as its publisher would, and prints one call
    torch_families.py time NETWORK           prints the calls for each second of CPU time, in each layout and batch
"""

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import torch

import torch_dit
import torch_unet2d

NETWORKS: dict[str, Callable[[], torch.nn.Module]] = {
    "dit-b": lambda: torch_dit.Transformer(width=768, depth=12, heads=12),
    "dit-xl": lambda: torch_dit.Transformer(width=1152, depth=28, heads=16),
    "unet": torch_unet2d.UNet,
}
SAMPLES = 8


def save(network: torch.nn.Module, folder: Path) -> dict[str, object]:
    model = folder / "model"
    model.mkdir()
    if isinstance(network, torch_unet2d.UNet):
        (model / "config.json").write_text(json.dumps(torch_unet2d.CONFIG))
        (model / "scheduler_config.json").write_text(json.dumps({"beta_schedule": "linear"}))
        torch.save(network.state_dict(), model / "diffusion_pytorch_model.bin")
    else:
        torch.save({"ema": network.state_dict(), "args": {"model": "DiT"}}, model / "dit.pt")

    timestep = 500
    signal = (1 - torch.linspace(1e-4, 0.02, 1000, dtype=torch.float64)).cumprod(dim=0)[timestep].item()
    sigma = (1 / signal - 1) ** 0.5
    y = sigma * torch.randn(1, *network.shape)
    denoised = y - sigma * network(y * signal**0.5, torch.tensor([float(timestep)]))
    return {"x": y.flatten().tolist(), "sigma": sigma, "denoised": denoised.flatten().tolist()}


def rate(network: torch.nn.Module, samples: torch.Tensor, batch: int) -> float:
    timesteps = torch.full([batch], 500.0)
    network(samples[:batch], timesteps)
    start = time.process_time()
    for part in samples.split(batch):
        network(part, timesteps)
    return len(samples) / (time.process_time() - start)


def rates(network: torch.nn.Module) -> dict[str, object]:
    layouts = {"channels first": torch.contiguous_format}
    if isinstance(network, torch_unet2d.UNet):
        layouts["channels last"] = torch.channels_last
    found: dict[str, object] = {}
    for name, layout in layouts.items():
        network.to(memory_format=layout)
        samples = torch.randn(SAMPLES, *network.shape).contiguous(memory_format=layout)
        for batch in (2, SAMPLES):
            found[f"{name}, batch {batch}"] = rate(network, samples, batch)
    return found


def main() -> None:
    torch.set_num_threads(len(os.sched_getaffinity(0)))
    torch.manual_seed(0)
    network = NETWORKS[sys.argv[2]]().eval()
    with torch.no_grad():
        print(json.dumps(save(network, Path(sys.argv[3])) if sys.argv[1] == "save" else rates(network)))


if __name__ == "__main__":
    main()
