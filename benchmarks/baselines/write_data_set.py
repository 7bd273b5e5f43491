"""Writes noise pictures as a data set, and prints its size. The arguments are its form, their number and a folder."""
import io
import json
import sys
import tarfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from PIL import Image

SHARD_IMAGES = 1000

# Hugging Face's datasets writes images a hundred to a row group.
GROUP_ROWS = 100


def picture(seed: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(seed).integers(0, 256, (64, 96, 3), dtype=np.uint8)).save(file, "bmp")
    return file.getvalue()


def table(seeds: range) -> pa.Table:
    return pa.table({"image": [{"bytes": picture(seed), "path": f"{seed}.bmp"} for seed in seeds]})


def write_shard(form: str, seeds: range, path: Path) -> None:
    if form == "parquet":
        pq.write_table(table(seeds), path, row_group_size=GROUP_ROWS)
    elif form == "arrow":
        rows = table(seeds)
        with pa.ipc.new_stream(str(path), rows.schema) as writer:
            writer.write_table(rows, max_chunksize=GROUP_ROWS)
    else:
        with tarfile.open(path, "w") as tar:
            for seed in seeds:
                content = picture(seed)
                entry = tarfile.TarInfo(f"{seed:06}.bmp")
                entry.size = len(content)
                tar.addfile(entry, io.BytesIO(content))


def main(form: str, count: int, folder: Path) -> None:
    if form == "one-row-group":
        pq.write_table(table(range(count)), folder / "all.parquet")
    else:
        for first in range(0, count, SHARD_IMAGES):
            write_shard(form, range(first, first + SHARD_IMAGES), folder / f"{first:06}.{form}")
    print(json.dumps({"bytes": sum(file.stat().st_size for file in folder.iterdir())}))


main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
