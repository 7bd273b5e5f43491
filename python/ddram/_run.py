"""Running a job."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, overload

from . import _conditions, _keys
from ._errors import RunError
from ._live import LiveModels
from ._process import Command
from ._records import Record
from ._result import Result, ResultFolder

FLAGS = ("out", "store", "device", "batch", "to")

Job = str | os.PathLike[str] | Mapping[str, Any] | None


@overload
def run(job: Job = None, *, dry_run: Literal[False] = False, progress: bool = True, **keys: Any) -> Result: ...


@overload
def run(job: Job = None, *, dry_run: Literal[True], progress: bool = True, **keys: Any) -> Record: ...


def run(job: Job = None, *, dry_run: bool = False, progress: bool = True, **keys: Any) -> Record:
    """Runs a job, and returns its result. After Ctrl-C or a crash, the same call resumes from its `out` or `store`.

    Args:
        job: The path of a job file, or its keys as a dict.
        dry_run: Only check the job, and return what it would take.
        progress: Whether to show a progress bar and notes on standard error.
        **keys: Keys of the job, which replace its own, with `class_` for `class`. `model` may be a `Network`,
            `seeds` any sequence, `conditions` a dict of arrays, and a metric's `reference` an array.
            The command's flags are keywords too: `out`, `store`, `device`, `batch`, and `to` for the URL of a
            cluster. Without `out`, the files last as long as the result does.

    Raises:
        JobError: The job was refused.
        RunError: A run failed. An exception in a live network is raised as itself.

    >>> result = ddram.run(
    ...     model="builtin:fashion",
    ...     seeds=range(8),
    ...     sampler={"solver": ["euler", "rmd"], "nfe": 4},
    ...     metrics={"extractor": "builtin:fashion", "reference": "builtin:fashion"},
    ...     progress=False,
    ... )
    >>> [run.directory for run in result.runs]
    ['runs/euler-edm-nfe4', 'runs/rmd-edm-nfe4']
    """
    job_file = None if job is None or isinstance(job, Mapping) else os.path.expanduser(job)
    keys = _keys.merged(job if isinstance(job, Mapping) else {}, keys)
    flags = {flag: keys.pop(flag, None) for flag in FLAGS}

    keeper = None
    if flags["out"] is None and not dry_run:
        keeper = _TemporaryFolder()
        flags["out"] = keeper.path

    with contextlib.ExitStack() as stack:
        files = _keys.Files(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ddram-"))))
        if isinstance(keys.get("conditions"), Mapping):
            keys["conditions"] = _conditions.write(keys["conditions"], files.new("conditions.npz"))
        live = LiveModels(files, stack, keys.get("conditions"), is_for_cluster=flags["to"] is not None)
        if "model" in keys:
            keys["model"] = live.replace_in(keys["model"])

        # The command lays the keywords over the job file, so that only it need read YAML.
        keys_file = _write_json(_keys.plain(keys, files), files.new("keys.json"))
        arguments = [job_file or _write_json({}, files.new("job.json")), "--keys", keys_file]
        arguments += _keys.flags({**flags, "dry_run": dry_run})
        command = Command(progress, live.functions)
        command.run(["run" if flags["to"] is None else "submit", *arguments])

    saved = [Path(ended["out"]) for ended in command.events["ended"] if ended.get("out")]
    result = Result(ResultFolder(saved[0], keeper)) if saved else None
    failure = command.failure(job_file)
    if isinstance(failure, RunError):
        failure.result = result
    if failure is not None:
        raise failure
    return Record(command.events["plan"][0]) if result is None else result


class _TemporaryFolder:
    """It is deleted with the last result or run that refers to it."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="ddram-")
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _write_json(content: object, path: Path) -> str:
    path.write_text(json.dumps(content), encoding="utf-8")
    return str(path)
