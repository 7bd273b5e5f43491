"""Writes tests/Ddram.Tests/Data/data-sets with pyarrow and Pillow."""
import io
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from PIL import Image

ROOT = Path(__file__).parent.parent / "tests/Ddram.Tests/Data/data-sets"
RANDOM = np.random.default_rng(0)
PIXELS = RANDOM.integers(0, 256, (30, 2, 4, 3), dtype=np.uint8)

# A repeated image is one entry of a Parquet dictionary.
PIXELS[7] = PIXELS[2]


def place(name: str) -> Path:
    path = ROOT / name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def png(pixels: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    return file.getvalue()


FILES = [png(pixels) for pixels in PIXELS]


def records(files: list[Any], binary: Any = pa.binary()) -> Any:
    """A column as the Image feature of Hugging Face's datasets stores it."""
    kind = pa.struct([("bytes", binary), ("path", pa.string())])
    rows = [{"bytes": file, "path": f"{row}.png"} for row, file in enumerate(files)]
    return pa.array(rows, kind)


def table(images: Any) -> Any:
    rows = range(len(images))
    columns = {
        "caption": [f"picture {row}" for row in rows],
        "image": images,
        "label": pa.array([f"class {row % 3}" for row in rows]).dictionary_encode(),
        "boxes": [[{"x": 0.5 * row}] * (row % 2) for row in rows],
        "taken": pa.array(rows, pa.timestamp("ns", "UTC")),
    }
    features = '{"info": {"features": {"image": {"_type": "Image"}}}}'
    return pa.table(columns, metadata={"huggingface": features})


def write_arrow(name: str, content: Any, new: Any = pa.ipc.new_stream, codec: Any = None) -> None:
    options = pa.ipc.IpcWriteOptions(compression=codec)
    with new(str(place(name)), content.schema, options=options) as writer:
        writer.write_table(content, max_chunksize=11)


def write_tables() -> None:
    usual = table(records(FILES))
    small_pages = {"data_page_size": 300, "write_batch_size": 4}
    parquet: dict[str, Any] = {
        codec: {"compression": codec, "row_group_size": 16}
        for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]
    }
    parquet["plain-pages"] = {"use_dictionary": False, "compression": "none", **small_pages}
    parquet["plain-pages"]["write_page_checksum"] = True
    parquet["outgrown-dictionary"] = {"dictionary_pagesize_limit": 900, "write_page_index": True, **small_pages}
    parquet["version-2"] = {"data_page_version": "2.0", "compression": "zstd", **small_pages}
    parquet["version-2-plain"] = {"data_page_version": "2.0", "use_dictionary": False, **small_pages}
    for encoding in ["DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"]:
        options = {"use_dictionary": False, "column_encoding": {"image.bytes": encoding}}
        parquet[encoding.lower().replace("_", "-")] = options
    for name, options in parquet.items():
        pq.write_table(usual, place(f"tables/{name}.parquet"), **options)

    large = table(records(FILES, pa.large_binary()))
    required = pa.schema([pa.field("jpg", pa.binary(), nullable=False)])
    pq.write_table(large, place("tables/large-binary.parquet"))
    pq.write_table(pa.table([FILES], schema=required), place("tables/bare-required.parquet"))
    write_arrow("tables/stream.arrow", usual)
    write_arrow("tables/stream-zstd.arrow", usual, codec="zstd")
    write_arrow("tables/file.arrow", usual, pa.ipc.new_file)
    write_arrow("tables/file-lz4.feather", usual, pa.ipc.new_file, "lz4")
    write_arrow("tables/large-binary.arrow", large)
    write_arrow("tables/bare-views.arrow", table(pa.array(FILES, pa.binary_view())))

    for name, part in [("train-00000-of-00002", slice(13)), ("train-00001-of-00002", slice(13, 30))]:
        pq.write_table(table(records(FILES[part])), place(f"hub/data/{name}.parquet"), row_group_size=5)
        write_arrow(f"saved/train/{name.replace('train', 'data')}.arrow", table(records(FILES[part])))
    pq.write_table(table(records(FILES[:3])), place("hub/data/test-00000-of-00001.parquet"))
    write_arrow("saved/test/data-00000-of-00001.arrow", table(records(FILES[:3])))


def write_odd_tables() -> None:
    three = records(FILES[:3])
    odd = {
        "only-a-path": pa.table({"image": records([FILES[0], None, FILES[2]])}),
        "addresses": pa.table({"url": ["a", "b"], "width": [4, 4]}),
        "image-and-mask": pa.table({"mask": records(FILES[3:6]), "image": three}),
        "source-and-target": pa.table({"source": three, "target": three}),
        "no-rows": pa.table({"image": three}).slice(0, 0),
    }
    for name, content in odd.items():
        pq.write_table(content, place(f"odd/{name}.parquet"))
        write_arrow(f"odd/{name}.arrow", content)

    zeros = pa.table({"image": records([bytes(40 << 20)])})
    pq.write_table(zeros, place("odd/bomb.parquet"), compression="zstd", write_statistics=False)
    write_arrow("odd/bomb.arrow", zeros, codec="zstd")


def write_tars() -> None:
    for shard in range(6):
        with tarfile.open(place(f"tars/shard-{shard:03}.tar"), "w", format=tarfile.USTAR_FORMAT) as tar:
            for row in range(5 * shard, 5 * shard + 5):
                for extension, content in [("cls", b"1"), ("png", FILES[row]), ("txt", b"a picture")]:
                    entry = tarfile.TarInfo(f"{row % 5:04}.{extension}")
                    entry.size = len(content)
                    tar.addfile(entry, io.BytesIO(content))


def crop(pixels: Any, side: int) -> Any:
    image = Image.fromarray(pixels)
    while min(image.size) >= 2 * side:
        image = image.resize((image.width // 2, image.height // 2), Image.Resampling.BOX)
    scale = side / min(image.size)
    image = image.resize((round(image.width * scale), round(image.height * scale)), Image.Resampling.BICUBIC)
    left, top = (image.width - side) // 2, (image.height - side) // 2
    return np.asarray(image.crop((left, top, left + side, top + side)))


def write_crops() -> None:
    """The heights and widths are of exact halves, odd halves, ties in rounding, enlarging, and a very tall strip."""
    sizes = [(8, 8), (16, 16), (15, 15), (33, 47), (71, 35), (8, 13), (32, 34), (32, 38), (3, 5), (1, 1), (1030, 9)]
    cropped = []
    for index, size in enumerate(sizes):
        # Black beside white makes the bicubic filter overshoot.
        pixels = RANDOM.choice(np.array([0, 255, 90, 161], np.uint8), (*size, 3))
        place(f"photos/{index:02}.png").write_bytes(png(pixels))
        cropped.append(crop(pixels, 8))
    np.save(place("photos-cropped-8.npy"), np.stack(cropped))


np.save(place("expected.npy"), PIXELS)
write_tables()
write_odd_tables()
write_tars()
write_crops()
