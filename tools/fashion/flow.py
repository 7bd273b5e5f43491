"""Trains a small flow model of Fashion-MNIST, for examples/claims/flow.yaml."""

import argparse
from pathlib import Path

import torch
from torch import Tensor, nn

from networks import UNet
from training import fit, load


class Flow(nn.Module):
    """Given x = (1 - s) * data + s * noise and the time s, predicts noise - data."""

    def __init__(self) -> None:
        super().__init__()
        self.network = UNet()

    def forward(self, x: Tensor, s: Tensor) -> Tensor:
        velocity: Tensor = self.network(x, s.view(-1, 1, 1, 1))
        return velocity


def train(images: Tensor, steps: int) -> Flow:
    """Flow matching on the linear path, with uniform times."""
    flow = Flow()
    flow.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def loss() -> Tensor:
        data = images[torch.randint(len(images), (32,))].float() / 127.5 - 1
        noise = torch.randn_like(data)
        s = torch.rand(len(data), 1, 1, 1)
        return nn.functional.mse_loss(flow((1 - s) * data + s * noise, s), noise - data)

    fit(flow, loss, steps, rate=3e-3)
    return flow.eval()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("/usr/share/datasets/fashion-mnist"),
                        help="the folder of the four idx files (default: where Debian puts them)")
    parser.add_argument("--out", type=Path, required=True, help="the folder for flow.onnx and flow.pt")
    parser.add_argument("--steps", type=int, default=1600, help="training steps")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)

    torch.manual_seed(0)
    images, _ = load(options.data, "train")
    flow = train(images, options.steps)
    torch.save(flow.state_dict(), options.out / "flow.pt")
    torch.onnx.export(
        flow, (torch.zeros(2, 1, 28, 28), torch.ones(2)), str(options.out / "flow.onnx"),
        opset_version=17, dynamo=False, input_names=["x", "t"], output_names=["velocity"],
        dynamic_axes={name: {0: "batch"} for name in ("x", "t", "velocity")})


if __name__ == "__main__":
    main()
