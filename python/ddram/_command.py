"""Finds the command `ddram`, which does all of the work."""

from __future__ import annotations

import io
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import JobError, RunError

BAD_INPUT = 2


def executable() -> Path:
    """The wheel's own command, unless DDRAM_COMMAND names another build."""
    bundled = Path(__file__).parent / "_bin" / ("ddram.exe" if os.name == "nt" else "ddram")
    path = Path(os.environ.get("DDRAM_COMMAND") or bundled)
    if not path.is_file():
        raise RunError(f"The command {path} is missing. Install the package with pip, or set DDRAM_COMMAND.")
    return path


def environment() -> dict[str, str]:
    """This process's variables, with PyTorch's copies of CUDA's libraries in reach of the CUDA build."""
    variables = dict(os.environ)
    is_cuda_build = any(executable().parent.glob("*onnxruntime_providers_cuda.*"))
    if is_cuda_build:
        search_path = "PATH" if os.name == "nt" else "LD_LIBRARY_PATH"
        folders = [variables.get(search_path, ""), *map(str, _cuda_library_folders())]
        variables[search_path] = os.pathsep.join(filter(None, folders))
    return variables


def _cuda_library_folders() -> list[Path]:
    # On Linux, pip's PyTorch depends on NVIDIA's packages, and conda's on libraries of the environment.
    # On Windows, PyTorch holds them itself.
    patterns = ["torch/lib"] if os.name == "nt" else ["nvidia/*/lib"]
    folders = [folder for entry in sys.path for pattern in patterns for folder in sorted(Path(entry).glob(pattern))]
    environment_libraries = Path(sys.prefix, "lib")
    if any(environment_libraries.glob("libcudart.so*")):
        folders.append(environment_libraries)
    return folders


def array_from(arguments: list[str], text: str) -> NDArray[Any]:
    """Runs a command that reads text and writes an array."""
    ended = subprocess.run([executable(), *arguments], input=text.encode(), capture_output=True, env=environment())
    if ended.returncode != 0:
        message = ended.stderr.decode(errors="replace").strip()
        raise JobError(message) if ended.returncode == BAD_INPUT else RunError(message)
    array: NDArray[Any] = np.load(io.BytesIO(ended.stdout))
    return array


def main() -> None:
    """What `ddram` on the path runs."""
    command = [str(executable()), *sys.argv[1:]]
    if os.name == "nt":
        # Windows cannot replace a process with another.
        sys.exit(subprocess.call(command, env=environment()))
    os.execve(command[0], command, environment())
