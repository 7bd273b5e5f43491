"""A plain PyTorch statement of DiT's network. Its tensors have the names of DiT's checkpoints."""

import torch
from torch import Tensor, nn
from torch.nn import functional

CHANNELS, SIZE, PATCH, CLASSES = 4, 32, 2, 1000
ACROSS = SIZE // PATCH


def parts(**modules: nn.Module) -> nn.ModuleDict:
    return nn.ModuleDict(modules)


def controls(width: int, count: int) -> nn.Sequential:
    return nn.Sequential(nn.SiLU(), nn.Linear(width, count * width))


def modulated(tokens: Tensor, shift: Tensor, scale: Tensor) -> Tensor:
    return torch.addcmul(shift, functional.layer_norm(tokens, tokens.shape[-1:], eps=1e-6), 1 + scale)


class Layer(nn.Module):
    def __init__(self, width: int, heads: int) -> None:
        super().__init__()
        self.heads = heads
        self.attn = parts(qkv=nn.Linear(width, 3 * width), proj=nn.Linear(width, width))
        self.mlp = parts(fc1=nn.Linear(width, 4 * width), fc2=nn.Linear(4 * width, width))
        self.adaLN_modulation = controls(width, 6)

    def forward(self, tokens: Tensor, embedding: Tensor) -> Tensor:
        control = self.adaLN_modulation(embedding)[:, None].chunk(6, dim=2)
        stacked = self.attn.qkv(modulated(tokens, control[0], control[1]))
        queries, keys, values = stacked.unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        shares = (queries * queries.shape[-1] ** -0.5 @ keys.transpose(2, 3)).softmax(dim=3)
        tokens = torch.addcmul(tokens, control[2], self.attn.proj((shares @ values).transpose(1, 2).flatten(2)))
        hidden = functional.gelu(self.mlp.fc1(modulated(tokens, control[3], control[4])), approximate="tanh")
        return torch.addcmul(tokens, control[5], self.mlp.fc2(hidden))


class Transformer(nn.Module):
    shape = (CHANNELS, SIZE, SIZE)

    def __init__(self, width: int, depth: int, heads: int) -> None:
        super().__init__()
        self.pos_embed = nn.Parameter(torch.randn(1, ACROSS * ACROSS, width))
        self.x_embedder = parts(proj=nn.Conv2d(CHANNELS, width, PATCH, stride=PATCH))
        self.t_embedder = parts(mlp=nn.Sequential(nn.Linear(256, width), nn.SiLU(), nn.Linear(width, width)))
        self.y_embedder = parts(embedding_table=nn.Embedding(CLASSES + 1, width))
        self.blocks = nn.ModuleList(Layer(width, heads) for _ in range(depth))
        self.final_layer = parts(
            linear=nn.Linear(width, PATCH * PATCH * 2 * CHANNELS), adaLN_modulation=controls(width, 2)
        )

    def forward(self, x: Tensor, timestep: Tensor) -> Tensor:
        """The predicted noise, for class 0."""
        angles = timestep[:, None] * 10000 ** (-torch.arange(128) / 128)
        embedding = self.t_embedder.mlp(torch.cat([angles.cos(), angles.sin()], dim=1))
        embedding = embedding + self.y_embedder.embedding_table.weight[0]
        tokens = self.x_embedder.proj(x).flatten(2).transpose(1, 2).contiguous() + self.pos_embed
        for block in self.blocks:
            tokens = block(tokens, embedding)
        shift, scale = self.final_layer.adaLN_modulation(embedding)[:, None].chunk(2, dim=2)
        patches = self.final_layer.linear(modulated(tokens, shift, scale))
        image = patches.reshape(len(x), ACROSS, ACROSS, PATCH, PATCH, -1).permute(0, 5, 1, 3, 2, 4)
        return image.reshape(len(x), -1, SIZE, SIZE)[:, :CHANNELS]
