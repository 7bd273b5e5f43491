"""torchvision's Inception v3 on every core, from 64x64 bytes to features. Random weights cost the same."""

import json
import os
import sys
import time

import torch
import torchvision


def rate(network: torch.nn.Module, images: torch.Tensor, batch: int) -> float:
    def extract(part: torch.Tensor) -> None:
        network((torch.nn.functional.interpolate(part.float(), size=(299, 299), mode="bilinear") - 128) / 128)

    # A new process hands freed memory back at once, which costs it a quarter of its speed. After larger batches the
    # allocator keeps it, as in a long run.
    for size in (16, 8, batch, batch):
        extract(images[:size])
    start = time.perf_counter()
    for part in images.split(batch):
        extract(part)
    return len(images) / (time.perf_counter() - start)


def main() -> None:
    torch.set_num_threads(len(os.sched_getaffinity(0)))
    network = torchvision.models.inception_v3(aux_logits=False, init_weights=False).eval()
    network.fc = torch.nn.Identity()
    count, layout_name, batch = sys.argv[1:]
    layout = {"first": torch.contiguous_format, "last": torch.channels_last}[layout_name]
    images = torch.randint(256, (int(count), 3, 64, 64), dtype=torch.uint8).contiguous(memory_format=layout)
    with torch.inference_mode():
        network.to(memory_format=layout)
        print(json.dumps({"rate": rate(network, images, int(batch))}))


if __name__ == "__main__":
    main()
