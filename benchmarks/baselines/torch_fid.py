"""A plain FID pipeline: a data loader, torchvision's Inception v3 and scipy. Random weights cost the same.

Arguments: a folder of PNG files, an .npz of statistics, and "channels-last" or "channels-first".
"""

import json
import os
import pathlib
import sys
import time

import numpy
import scipy.linalg
import torch
import torchvision
from PIL import Image

BATCH = 4


class Pictures(torch.utils.data.Dataset):
    def __init__(self, folder: str) -> None:
        self.paths = sorted(pathlib.Path(folder).glob("*.png"))

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: int) -> torch.Tensor:
        return torchvision.transforms.functional.to_tensor(Image.open(self.paths[index]).convert("RGB"))


def features(folder: str, layout: torch.memory_format) -> numpy.ndarray:
    cores = len(os.sched_getaffinity(0))
    torch.set_num_threads(cores)
    network = torchvision.models.inception_v3(aux_logits=False, init_weights=False).eval()
    network.fc = torch.nn.Identity()
    network.to(memory_format=layout)
    rows = []
    with torch.inference_mode():
        for batch in torch.utils.data.DataLoader(Pictures(folder), batch_size=BATCH, num_workers=cores):
            resized = torch.nn.functional.interpolate(batch, size=(299, 299), mode="bilinear")
            rows.append(network((2 * resized - 1).contiguous(memory_format=layout)).numpy())
    return numpy.concatenate(rows).astype(numpy.float64)


def main() -> None:
    folder, reference_path, layout = sys.argv[1:]
    rows = features(folder, torch.channels_last if layout == "channels-last" else torch.contiguous_format)
    start = time.perf_counter()
    reference = numpy.load(reference_path)
    mean, covariance = rows.mean(axis=0), numpy.cov(rows, rowvar=False)
    root = scipy.linalg.sqrtm(covariance @ reference["sigma"]).real
    distance = ((mean - reference["mu"]) ** 2).sum() + numpy.trace(covariance + reference["sigma"] - 2 * root)
    print(json.dumps({"finite": bool(numpy.isfinite(distance)), "distanceSeconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
