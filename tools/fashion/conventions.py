"""Tiny networks of Fashion-MNIST, each trained under one convention, for check_conventions.py."""

import math
from dataclasses import dataclass
from typing import Any, Dict, Optional, Tuple

import torch
from torch import Tensor, nn
from torch.nn.functional import avg_pool2d, interpolate, mse_loss, pixel_unshuffle, silu

from networks import EMBEDDING, Block
from training import fit

TIMESTEPS = 1000


@dataclass(frozen=True)
class Convention:
    """The keys of a job's model. It has either betas, or a time at noise and at data."""

    predicts: str
    betas: Optional[str] = None
    time: Optional[Tuple[int, int]] = None

    @property
    def name(self) -> str:
        return "-".join(map(str, [self.predicts, *(self.time or [self.betas])]))

    def keys(self) -> Dict[str, Any]:
        if self.time is None:
            return {"predicts": self.predicts, "betas": self.betas}
        return {"predicts": self.predicts, "time": {"noise": self.time[0], "data": self.time[1]}}


class TinyUNet(nn.Module):
    """Two levels, for samples of 14 x 14. It takes one time, or a mean flow's two."""

    def __init__(self, channels: int, convention: Convention) -> None:
        super().__init__()
        longest_time = max(convention.time or [TIMESTEPS])
        times = 2 if convention.predicts == "mean-flow" else 1
        self.frequencies: Tensor
        self.register_buffer("frequencies", torch.logspace(-1, 3, 16, base=2).view(1, -1, 1, 1) / longest_time)
        self.embed = nn.Sequential(nn.Conv2d(32 * times, EMBEDDING, 1), nn.SiLU())
        self.stem, self.encode = nn.Conv2d(channels, 16, 3, padding=1), Block(16)
        self.down, self.middle = nn.Conv2d(16, 32, 3, stride=2, padding=1), Block(32)
        self.up, self.decode = nn.Conv2d(32, 16, 1), Block(16)
        self.head = nn.Conv2d(16, channels, 3, padding=1)

    def forward(self, x: Tensor, *times: Tensor) -> Tensor:
        angles = torch.cat([time.view(-1, 1, 1, 1) * self.frequencies for time in times], dim=1)
        embedding = self.embed(torch.cat([angles.sin(), angles.cos()], dim=1))
        fine = self.encode(self.stem(x), embedding)
        coarse = self.middle(self.down(fine), embedding)
        fine = self.decode(fine + interpolate(self.up(coarse), scale_factor=2.0), embedding)
        result: Tensor = self.head(silu(fine))
        return result


def as_pixels(images: Tensor) -> Tensor:
    """One channel, from -1 to 1."""
    return avg_pool2d(images.float() / 127.5 - 1, 2)


def as_latents(images: Tensor) -> Tensor:
    """Four channels of unit variance. Half of it is white noise, since latents are far less smooth than pixels."""
    patches = pixel_unshuffle(images.float(), 2)
    return ((patches - patches.mean()) / patches.std() + torch.randn_like(patches)) / math.sqrt(2)


def signal_shares(betas: Optional[str]) -> Tensor:
    if betas == "linear":
        return (1 - torch.linspace(1e-4, 0.02, TIMESTEPS)).cumprod(0)
    curve = ((torch.linspace(0, 1, TIMESTEPS + 1) + 0.008) / 1.008 * math.pi / 2).cos() ** 2
    return (curve[1:] / curve[:-1]).clamp(min=0.001).cumprod(0)


def loss_at_timesteps(network: nn.Module, convention: Convention, data: Tensor) -> Tensor:
    noise = torch.randn_like(data)
    timesteps = torch.randint(TIMESTEPS, (len(data), 1, 1, 1))
    share = signal_shares(convention.betas)[timesteps]
    signal, spread = share.sqrt(), (1 - share).sqrt()
    targets = {"noise": noise, "sample": data, "v": signal * noise - spread * data}
    return mse_loss(network(signal * data + spread * noise, timesteps.float()), targets[convention.predicts])


def loss_on_path(network: nn.Module, predicts: str, time: Tuple[int, int], data: Tensor) -> Tensor:
    noise = torch.randn_like(data)
    s = torch.rand(len(data), 1, 1, 1)
    at_noise, at_data = time
    velocity = noise - data if at_noise > at_data else data - noise
    targets = {"noise": noise, "sample": data, "flow": velocity}
    return mse_loss(network((1 - s) * data + s * noise, at_data + s * (at_noise - at_data)), targets[predicts])


def mean_flow_loss(network: nn.Module, data: Tensor) -> Tensor:
    """That of Geng et al. (2025), with a finite difference for the derivative along the path."""
    noise = torch.randn_like(data)
    end, s = torch.rand(2, len(data), 1, 1, 1).sort(dim=0).values
    end = torch.where(torch.rand_like(s) < 0.5, s, end)
    x, velocity = (1 - s) * data + s * noise, noise - data
    average = network(x, s, end)
    with torch.no_grad():
        step = 1e-3
        change = (network(x + step * velocity, s + step, end) - average) / step
    errors = ((average - (velocity - (s - end) * change)) ** 2).mean(dim=(1, 2, 3))
    weighted: Tensor = errors / (errors.detach() + 0.01)
    return weighted.mean()


def train(samples: Tensor, convention: Convention, steps: int) -> TinyUNet:
    network = TinyUNet(samples.shape[1], convention)

    def loss() -> Tensor:
        data = samples[torch.randint(len(samples), (16,))]
        if convention.time is None:
            return loss_at_timesteps(network, convention, data)
        if convention.predicts == "mean-flow":
            return mean_flow_loss(network, data)
        return loss_on_path(network, convention.predicts, convention.time, data)

    fit(network, loss, steps, rate=5e-3)
    return network.eval()
