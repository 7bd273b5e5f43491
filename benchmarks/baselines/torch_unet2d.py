"""A plain PyTorch statement of DDPM's CIFAR-10 network, of 35.7M parameters, under diffusers' names."""

from typing import Optional

import torch
from torch import Tensor, nn
from torch.nn import functional

WIDTHS, LAYERS, EMBEDDING, ATTENTION_LEVEL = [128, 256, 256, 256], 2, 512, 1

CONFIG = {
    "_class_name": "UNet2DModel",
    "sample_size": 32,
    "block_out_channels": WIDTHS,
    "down_block_types": ["DownBlock2D", "AttnDownBlock2D", "DownBlock2D", "DownBlock2D"],
    "up_block_types": ["UpBlock2D", "UpBlock2D", "AttnUpBlock2D", "UpBlock2D"],
    "attention_head_dim": None,
}


def convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, 3, stride=stride, padding=1)


class Resnet(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.norm1 = nn.GroupNorm(32, inputs)
        self.conv1 = convolution(inputs, outputs)
        self.time_emb_proj = nn.Linear(EMBEDDING, outputs)
        self.norm2 = nn.GroupNorm(32, outputs)
        self.conv2 = convolution(outputs, outputs)
        self.conv_shortcut = nn.Identity() if inputs == outputs else nn.Conv2d(inputs, outputs, 1)

    def forward(self, x: Tensor, embedding: Tensor) -> Tensor:
        hidden = self.conv1(functional.silu(self.norm1(x))) + self.time_emb_proj(embedding)[:, :, None, None]
        return self.conv2(functional.silu(self.norm2(hidden))) + self.conv_shortcut(x)


class Attention(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.group_norm = nn.GroupNorm(32, width)
        self.to_q = nn.Linear(width, width)
        self.to_k = nn.Linear(width, width)
        self.to_v = nn.Linear(width, width)
        self.to_out = nn.Sequential(nn.Linear(width, width))

    def forward(self, x: Tensor) -> Tensor:
        pixels = self.group_norm(x).flatten(2).transpose(1, 2).contiguous()
        shares = (self.to_q(pixels) @ self.to_k(pixels).transpose(1, 2) * x.shape[1] ** -0.5).softmax(dim=2)
        return x + self.to_out(shares @ self.to_v(pixels)).transpose(1, 2).reshape(x.shape)


class Block(nn.Module):
    """Resnets from each of these widths, each followed by attention if the block has it."""

    def __init__(self, inputs: list[int], outputs: int, attentions: int, resampler: Optional[str]) -> None:
        super().__init__()
        self.resnets = nn.ModuleList(Resnet(width, outputs) for width in inputs)
        self.attentions = nn.ModuleList(Attention(outputs) for _ in range(attentions))
        if resampler:
            layer = convolution(outputs, outputs, stride=2 if resampler == "downsamplers" else 1)
            self.add_module(resampler, nn.ModuleList([nn.ModuleDict({"conv": layer})]))

    def layer(self, index: int, x: Tensor, embedding: Tensor) -> Tensor:
        x = self.resnets[index](x, embedding)
        return self.attentions[index](x) if index < len(self.attentions) else x


class UNet(nn.Module):
    shape = (3, 32, 32)

    def __init__(self) -> None:
        super().__init__()
        self.time_embedding = nn.ModuleDict(
            {"linear_1": nn.Linear(WIDTHS[0], EMBEDDING), "linear_2": nn.Linear(EMBEDDING, EMBEDDING)}
        )
        self.conv_in = convolution(3, WIDTHS[0])
        self.down_blocks = nn.ModuleList()
        skips = [WIDTHS[0]]
        for level, width in enumerate(WIDTHS):
            halves = level < len(WIDTHS) - 1
            inputs = [skips[-1]] + [width] * (LAYERS - 1)
            attentions = LAYERS if level == ATTENTION_LEVEL else 0
            self.down_blocks.append(Block(inputs, width, attentions, "downsamplers" if halves else None))
            skips += [width] * (LAYERS + halves)
        current = WIDTHS[-1]
        self.mid_block = Block([current, current], current, attentions=1, resampler=None)
        self.up_blocks = nn.ModuleList()
        for level, width in reversed(list(enumerate(WIDTHS))):
            inputs = [main + skips.pop() for main in [current] + [width] * LAYERS]
            attentions = LAYERS + 1 if level == ATTENTION_LEVEL else 0
            self.up_blocks.append(Block(inputs, width, attentions, "upsamplers" if level > 0 else None))
            current = width
        self.conv_norm_out = nn.GroupNorm(32, current)
        self.conv_out = convolution(current, 3)

    def forward(self, x: Tensor, timestep: Tensor) -> Tensor:
        """The predicted noise."""
        angles = timestep[:, None] * 10000 ** (-torch.arange(64) / 64)
        hidden = functional.silu(self.time_embedding.linear_1(torch.cat([angles.cos(), angles.sin()], dim=1)))
        embedding = functional.silu(self.time_embedding.linear_2(hidden))
        x = self.conv_in(x)
        skips = [x]
        for block in self.down_blocks:
            for index in range(LAYERS):
                x = block.layer(index, x, embedding)
                skips.append(x)
            if hasattr(block, "downsamplers"):
                x = block.downsamplers[0].conv(x)
                skips.append(x)
        for index in range(2):
            x = self.mid_block.layer(index, x, embedding)
        for block in self.up_blocks:
            for index in range(LAYERS + 1):
                x = block.layer(index, torch.cat([x, skips.pop()], dim=1), embedding)
            if hasattr(block, "upsamplers"):
                x = block.upsamplers[0].conv(functional.interpolate(x, scale_factor=2))
        return self.conv_out(functional.silu(self.conv_norm_out(x)))
