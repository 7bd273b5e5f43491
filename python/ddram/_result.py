"""A result's folder, as objects."""

from __future__ import annotations

import base64
import csv
import html
import io
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _command, _seeds
from ._records import Record, Scores

if TYPE_CHECKING:
    import pandas

PICTURES_IN_A_FOLDER = 1000
SUMMARY_COLUMNS = ["directory", "count", "extractor", "frechet", "standardError", "extrapolated", "error"]


class ResultFolder:
    """Where one job's files are. `keeper` holds a temporary folder open for as long as this lives."""

    def __init__(self, path: Path, keeper: object = None):
        self._path = path.absolute()
        self._keeper = keeper
        self.content = _read_result(path)

    def find(self) -> Path:
        """A later job with the same `out`, as in a training loop, moves these files to `previous`."""
        job = self.content["id"]
        for folder in [self._path, *sorted((self._path / "previous").glob(f"{job}*"))]:
            if (folder / "result.json").exists() and _read_result(folder)["id"] == job:
                return folder
        raise FileNotFoundError(f"The result of the job {job} is no longer in {self._path}.")


class Run(Record):
    """One sampler on one model. It has the keys of a run in `result.json`, and the scores of its first metric.

    >>> run = result.runs[0]
    >>> run.sampler.solver, run.nfe, run.frechet == run.scores.frechet == run.metrics[0].frechet
    ('euler', 4, True)
    >>> run.seeds[:3].tolist(), run.samples().shape
    ([0, 1, 2], (8, 1, 28, 28))
    """

    directory: str
    nfe: int
    count: int
    error: str | None
    sampler: Record

    def __init__(self, content: Mapping[str, Any], folder: ResultFolder):
        super().__init__(content)
        self._folder = folder

    def __getattr__(self, name: str) -> Any:
        is_a_score = not name.startswith("_") and name not in self and self.metrics and name in self.metrics[0]
        return self.metrics[0][name] if is_a_score else super().__getattr__(name)

    @property
    def metrics(self) -> list[Scores]:
        """In the order of the job's metrics."""
        return [Scores(scores) for scores in self._content["metrics"]]

    @property
    def scores(self) -> Scores | None:
        """Those of the first metric. None if the job has none, or the run failed."""
        return next(iter(self.metrics), None)

    @property
    def seeds(self) -> NDArray[np.int64]:
        """The seed of each sample, in rising order. A set of given images has none."""
        return _seeds.listed(self._folder.content.get("seeds") or "")[: self.count]

    def samples(self) -> NDArray[np.float32]:
        """A row for each seed. Images are N x C x H x W, from about -1 to 1.

        With `save="npy"` they are exact, and are read from the disk as they are used. Any other form holds bytes.
        """
        folder = self._folder.find() / self.directory
        if (folder / "samples.npy").exists():
            # Copy on write lets PyTorch take the array, and keeps the file as it is.
            exact: NDArray[np.float32] = np.load(folder / "samples.npy", mmap_mode="c")
            return exact
        if (folder / "samples.npz").exists():
            with np.load(folder / "samples.npz") as batch:
                return _from_bytes(batch["arr_0"].transpose(0, 3, 1, 2))
        if self._folder.content.get("save") == "png" and len(self.seeds) > 0:
            names = (f"{seed - seed % PICTURES_IN_A_FOLDER:06}/{seed:06}.png" for seed in self.seeds.tolist())
            return _from_bytes(_command.array_from(["array", "pictures", str(folder)], "\n".join(names)))
        raise FileNotFoundError(f'{self.directory} has no saved samples. {self.error or "Give the job save=npy."}')

    def __repr__(self) -> str:
        return f"Run({self.directory!r}, count={self.count}, scores={self.scores!r})"


class Result(Record):
    """A job's runs, and how they compare. It has the other keys of `result.json` too, such as `id`.

    >>> [run.sampler.solver for run in result.runs]
    ['euler', 'rmd']
    >>> result.comparisons[0].verdict
    'too-few-samples'
    >>> result.to_pandas()["solver"].tolist()
    ['euler', 'rmd']
    """

    id: str

    def __init__(self, folder: ResultFolder):
        super().__init__(folder.content)
        self._folder = folder
        self.runs = [Run(run, folder) for run in folder.content["runs"]]
        # Release 0.1.0 wrote no warnings.
        self.warnings: list[str] = folder.content.get("warnings") or []
        self.comparisons = [Record(pair) for pair in folder.content.get("comparisons") or []]

    @property
    def folder(self) -> Path:
        """It holds `report.html` and the other files."""
        return self._folder.find()

    def to_pandas(self) -> pandas.DataFrame:
        """`results.csv`, which has a row for each run and metric."""
        import pandas

        return pandas.read_csv(self.folder / "results.csv", float_precision="round_trip")

    def __repr__(self) -> str:
        rows = self._summary()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        headings, *rows = self._summary()
        table = _html_row("th", headings) + "".join(_html_row("td", row) for row in rows)
        warnings = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        charts = "".join(map(_html_image, sorted(self.folder.glob("charts/*.svg"))))
        return f"{warnings}<table>{table}</table>{charts}"

    def _summary(self) -> list[list[str]]:
        """The main columns of `results.csv` that have any value, under their headings."""
        text = (self.folder / "results.csv").read_text(encoding="utf-8-sig")
        rows = list(csv.DictReader(io.StringIO(text)))
        columns = [column for column in SUMMARY_COLUMNS if any(row.get(column) for row in rows)]
        return [columns, *([_shortened(row[column]) for column in columns] for row in rows)]


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads a result that `run` or the command has saved.

    >>> ddram.load(result.folder).id == result.id
    True
    """
    return Result(ResultFolder(Path(folder).expanduser()))


def _read_result(folder: Path) -> dict[str, Any]:
    content: dict[str, Any] = json.loads((folder / "result.json").read_text(encoding="utf-8-sig"))
    return content


def _from_bytes(pixels: NDArray[np.uint8]) -> NDArray[np.float32]:
    values = pixels.astype(np.float32, order="C")
    values /= 127.5
    values -= 1
    return values


def _shortened(cell: str) -> str:
    try:
        return f"{float(cell):.4g}" if "." in cell else cell
    except ValueError:
        return cell


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _html_image(chart: Path) -> str:
    content = base64.b64encode(chart.read_bytes()).decode()
    return f'<img alt="{html.escape(chart.stem)}" src="data:image/svg+xml;base64,{content}">'
