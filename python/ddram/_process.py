"""Runs the command as this process's child: reads its events, and answers its calls of live networks.

Everything happens on the calling thread, so a network runs under that thread's autocast, stream and the like.
The command ends when its standard input closes. So it cannot outlive this process, however that ends.
"""

from __future__ import annotations

import contextlib
import json
import struct
import subprocess
import tempfile
import traceback
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from . import _command
from ._errors import DdramWarning, JobError, RunError
from ._function import Function, is_out_of_memory
from ._progress import Progress

# The most that Linux allows without privileges. The default is a sixteenth of it.
PIPE_BYTES = 1 << 20
SECONDS_TO_STOP = 10
RESUMES = "Finished work is kept, and the same call goes on from there."

Event = dict[str, Any]


class Command:
    """One use of the command. Once `run` has returned, `events` has what it told, by kind."""

    def __init__(self, progress: bool, functions: Mapping[int, Function] | None = None):
        self.events: dict[str, list[Event]] = defaultdict(list)
        self.exit_code = 0
        self._functions = functions or {}
        self._progress = Progress(is_shown=progress)
        self._out_of_memory: Exception | None = None
        self._error_output = ""

    def run(self, arguments: Sequence[str]) -> None:
        with tempfile.TemporaryFile() as errors:
            with contextlib.closing(self._progress), _started(arguments, errors) as (process, requests, answers):
                with contextlib.suppress(_CommandEnded):
                    self._follow(requests, answers)
                self.exit_code = process.wait()
            errors.seek(0)
            self._error_output = errors.read().decode(errors="replace").strip()

    def failure(self, job_file: str | None = None) -> Exception | None:
        """Why the command did not succeed. `job_file` is the user's own, if there is one."""
        if self.exit_code == 0:
            return None
        if self._out_of_memory is not None:
            return self._out_of_memory
        if self.events["error"]:
            return _exception_of(self.events["error"][-1], job_file)
        failed_runs = [f"{run['directory']}: {run['error']}" for run in self.events["run"] if run.get("error")]
        if failed_runs:
            kind = JobError if self.exit_code == _command.BAD_INPUT else RunError
            return kind("\n".join(failed_runs))
        how = "was interrupted" if self.events["interrupted"] else f"ended with the code {self.exit_code}"
        return RunError(f"The command ddram {how}. {RESUMES}\n{self._error_output}".strip())

    def _follow(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        for line in requests:
            if not line.endswith(b"\n"):
                raise _CommandEnded
            event = json.loads(line)
            if event["event"] == "call":
                function = self._functions[event["function"]]
                inputs = [_read(requests, shape, dtype) for shape, dtype in zip(event["shapes"], function.dtypes)]
                _answer(answers, self._call(function, inputs))
            else:
                self._notice(event)

    def _call(self, function: Function, inputs: list[NDArray[Any]]) -> NDArray[np.float32] | None:
        """None asks for a smaller batch."""
        self._out_of_memory = None
        try:
            return function(inputs)
        except Exception as error:
            if len(inputs[0]) == 1 or not is_out_of_memory(error):
                raise
            # It is raised if no batch fits. Its frames would hold on to the memory that the next batch needs.
            traceback.clear_frames(error.__traceback__)
            self._out_of_memory = error
            return None

    def _notice(self, event: Event) -> None:
        kind = event["event"]
        if kind != "progress":
            self.events[kind].append(event)
        if kind == "warning":
            # The level is that of the user's call, above _follow, run and the package's own function.
            warnings.warn(event["message"], DdramWarning, stacklevel=5)
        self._progress.show(event)


class _CommandEnded(Exception):
    """It died in the middle of a message."""


def _exception_of(error: Event, job_file: str | None) -> Exception:
    if not error["isBadInput"]:
        return RunError(error["message"])
    if job_file is None:
        return JobError(error["problem"], error.get("key"))
    return JobError(error["message"], error.get("key"), error.get("file"), error.get("line"))


def _read(requests: IO[bytes], shape: list[int], dtype: np.dtype[Any]) -> NDArray[Any]:
    array = np.empty(shape, dtype)
    # A buffered pipe has readinto, which typing's IO does not list.
    if requests.readinto(array) < array.nbytes:  # type: ignore[attr-defined]
        raise _CommandEnded
    return array


def _answer(answers: IO[bytes], output: NDArray[np.float32] | None) -> None:
    shape = () if output is None else output.shape
    try:
        answers.write(struct.pack(f"<{1 + len(shape)}q", len(shape), *shape))
        if output is not None:
            answers.write(output.data)
        answers.flush()
    except OSError:
        raise _CommandEnded from None


@contextlib.contextmanager
def _started(
    arguments: Sequence[str], errors: IO[bytes]
) -> Iterator[tuple[subprocess.Popen[bytes], IO[bytes], IO[bytes]]]:
    process = subprocess.Popen(
        [_command.executable(), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env={**_command.environment(), "DDRAM_CALLER": "1"},
    )
    assert process.stdin is not None and process.stdout is not None
    try:
        _widen(process.stdin)
        _widen(process.stdout)
        yield process, process.stdout, process.stdin
    finally:
        try:
            process.stdout.close()
            with contextlib.suppress(OSError):
                process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(SECONDS_TO_STOP)
        finally:
            process.kill()
            process.wait()


def _widen(pipe: IO[bytes]) -> None:
    """A batch then crosses in a few turns of the two processes, in place of dozens. Only Linux can do so."""
    with contextlib.suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
