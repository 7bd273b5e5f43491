"""Small networks in the styles that people use, with random weights. Each has the loop that its users would write."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

import ddram

SEEDS = [0, 1, 2, 3, 500, 70_001, 2**40]
STEPS = 4
CLASSES = 5
FLOW_EULER: dict[str, Any] = {"solver": "euler", "process": "flow", "steps": STEPS}


def guided_euler(scale: float) -> dict[str, Any]:
    return dict(FLOW_EULER, guidance={"scale": scale})


def waves(time: Tensor, count: int) -> Tensor:
    angles = time[:, None] * torch.exp(-math.log(100) * torch.arange(count // 2) / (count // 2))
    return torch.cat([angles.cos(), angles.sin()], dim=1)


class Transformer(nn.Module):
    """A class-conditional flow on latents, with rotary positions, RMSNorm and a dropped label, as LightningDiT has."""

    shape = (4, 4, 4)

    def __init__(self, rotates_as_complex: bool = False):
        super().__init__()
        self.rotates_as_complex = rotates_as_complex
        self.patches = nn.Conv2d(4, 16, 2, stride=2)
        self.labels = nn.Embedding(CLASSES + 1, 16)
        self.norm, self.query_norm = nn.RMSNorm(16), nn.RMSNorm(8)
        self.modulation, self.qkv, self.out = nn.Linear(16, 32), nn.Linear(16, 48), nn.Linear(16, 16)
        self.dropout = nn.Dropout(0.5)
        self.register_buffer("angles", torch.arange(4.0)[:, None] * 0.3 ** torch.arange(4.0), persistent=False)

    def rotated(self, x: Tensor) -> Tensor:
        pairs = x.unflatten(-1, (4, 2))
        if self.rotates_as_complex:
            turns = torch.view_as_complex(torch.stack([self.angles.cos(), self.angles.sin()], -1))
            return torch.view_as_real(torch.view_as_complex(pairs.contiguous()) * turns).flatten(3)
        a, b = pairs.unbind(-1)
        cos, sin = self.angles.cos(), self.angles.sin()
        return torch.stack([a * cos - b * sin, a * sin + b * cos], -1).flatten(3)

    def forward(self, x: Tensor, t: Tensor, y: Tensor) -> Tensor:
        tokens = self.patches(x).flatten(2).transpose(1, 2)
        shift, scale = self.modulation(waves(t, 16) + self.dropout(self.labels(y)))[:, None].chunk(2, dim=2)
        stacked = self.qkv(self.norm(tokens) * (1 + scale) + shift)
        q, k, v = stacked.reshape(x.shape[0], 4, 3, 2, 8).permute(2, 0, 3, 1, 4).unbind(0)
        attended = functional.scaled_dot_product_attention(self.rotated(self.query_norm(q)), self.rotated(k), v)
        tokens = self.out(tokens + attended.transpose(1, 2).flatten(2))
        return functional.pixel_shuffle(tokens.transpose(1, 2).reshape(-1, 16, 2, 2), 2)


class Mlp(nn.Module):
    """It takes a vector and any number of times."""

    def __init__(self, times: int = 1):
        super().__init__()
        self.layers = nn.Sequential(nn.Linear(3 + times, 32), nn.SiLU(), nn.Linear(32, 3))

    def forward(self, x: Tensor, *times: Tensor) -> Tensor:
        return self.layers(torch.cat([x, torch.stack(times, dim=1)], dim=1))


class UNet(nn.Module):
    def __init__(self, further_channels: int = 0):
        super().__init__()
        self.time = nn.Linear(16, 8)
        self.first = nn.Conv2d(3 + further_channels, 8, 3, padding=1)
        self.down = nn.Sequential(nn.GroupNorm(2, 8), nn.SiLU(), nn.Conv2d(8, 8, 3, stride=2, padding=1))
        self.last = nn.Sequential(nn.GroupNorm(2, 16), nn.SiLU(), nn.Conv2d(16, 3, 3, padding=1))

    def forward(self, x: Tensor, t: Tensor, small: Tensor | None = None) -> Tensor:
        if small is not None:
            x = torch.cat([x, functional.interpolate(small, scale_factor=2)], dim=1)
        skip = self.first(x) + self.time(waves(t / 100, 16))[:, :, None, None]
        return self.last(torch.cat([skip, functional.interpolate(self.down(skip), scale_factor=2)], dim=1))


@dataclass
class Case:
    """`loop` makes samples of the starting noise, with no Ddram."""

    network: ddram.Network
    job: dict[str, Any]
    loop: Callable[[Tensor], Tensor]


def euler(velocity: Callable[[Tensor, Tensor], Tensor], x: Tensor, start: float, end: float) -> Tensor:
    times = torch.linspace(start, end, STEPS + 1)
    for now, then in zip(times, times[1:]):
        x = x + (then - now) * velocity(x, now.expand(len(x)))
    return x


def transformer(rotates_as_complex: bool = False) -> Case:
    model = Transformer(rotates_as_complex)
    autoencoder = nn.ConvTranspose2d(4, 3, 2, stride=2)
    labels = torch.tensor(SEEDS) % CLASSES

    def decode(latents: Tensor) -> Tensor:
        return autoencoder(latents / 2).tanh()

    def guided(x: Tensor, t: Tensor) -> Tensor:
        weak = model.eval()(x, t, torch.full_like(labels, CLASSES))
        return weak + 1.5 * (model(x, t, labels) - weak)

    network = ddram.Network(
        model,
        model.shape,
        predicts="flow",
        time={"noise": 0, "data": 1},
        classes=CLASSES,
        null_class=CLASSES,
        decoder=decode,
    )
    job = {"class_": "balanced", "sampler": guided_euler(1.5)}
    return Case(network, job, lambda noise: decode(euler(guided, noise, 0, 1)))


def torchcfm() -> Case:
    """torchcfm's networks take the time first, and it runs from the noise at 0."""
    mlp = Mlp()

    def model(t: Tensor, x: Tensor) -> Tensor:
        return mlp(x, t)

    network = ddram.Network(lambda x, t: model(t, x), (3,), predicts="flow", time={"noise": 0, "data": 1})
    return Case(network, {"sampler": FLOW_EULER}, lambda noise: euler(lambda x, t: model(t, x), noise, 0, 1))


def mean_flow() -> Case:
    model = Mlp(times=2)
    network = ddram.Network(model, (3,), predicts="mean-flow")
    job = {"sampler": {"solver": "ddim", "schedule": "flow", "steps": 1}}
    return Case(network, job, lambda noise: noise - model(noise, torch.ones(len(noise)), torch.zeros(len(noise))))


def noise_unet() -> Case:
    model = UNet()
    kept = torch.cumprod(1 - torch.linspace(1e-4, 0.02, 1000, dtype=torch.float64), 0).tolist()

    def ddim(x: Tensor) -> Tensor:
        for timestep in (750, 500, 250, 0):
            now, then = kept[timestep], kept[timestep - 250] if timestep else 1
            noise = model(x, torch.full([len(x)], float(timestep)))
            x = math.sqrt(then / now) * (x - math.sqrt(1 - now) * noise) + math.sqrt(1 - then) * noise
        return x

    network = ddram.Network(model, (3, 8, 8), predicts="noise", betas="linear")
    return Case(network, {"sampler": {"solver": "ddim", "steps": STEPS}}, ddim)


def conditioned() -> Case:
    model = UNet(further_channels=3)
    pictures = torch.randn(3, 3, 4, 4)
    rows = pictures[torch.tensor(SEEDS) % len(pictures)]
    network = ddram.Network(model, (3, 8, 8), predicts="flow", time={"noise": 1000, "data": 0})
    job = {"conditions": {"small": pictures}, "sampler": FLOW_EULER}
    return Case(network, job, lambda noise: euler(lambda x, s: model(x, 1000 * s, small=rows), noise, 1, 0))


def denoiser() -> Case:
    """With no `predicts`, the function is D(x; sigma)."""
    mlp, labels = Mlp(), nn.Embedding(CLASSES, 3)

    def denoise(x: Tensor, sigma: Tensor, y: Tensor) -> Tensor:
        return mlp(x / (1 + sigma[:, None]), sigma.log()) + labels(y)

    def decode(x: Tensor) -> Tensor:
        return x.sin()[:, :, None, None].expand(-1, -1, 2, 2)

    def loop(noise: Tensor) -> Tensor:
        x = 10 * noise
        for now, then in ((10.0, 2.0), (2.0, 0.0)):
            clean = denoise(x, torch.full([len(x)], now), torch.full([len(x)], 2))
            x = clean + then / now * (x - clean)
        return decode(x)

    job = {"class_": 2, "sampler": {"solver": "euler", "sigmas": [10, 2]}}
    return Case(ddram.Network(denoise, (3,), classes=CLASSES, decoder=decode), job, loop)
