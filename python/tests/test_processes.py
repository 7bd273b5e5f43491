"""Killing either side of a live job, and sharing one among ranks."""

import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import slow_job
from waiting import PATIENCE, until


def has_ended(process: psutil.Process) -> bool:
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    "side, sent, last_words",
    [
        ("python", signal.SIGKILL, ""),
        ("python", signal.SIGINT, "KeyboardInterrupt"),
        ("command", signal.SIGKILL, "ddram.RunError: The command ddram ended with the code -9"),
    ],
)
def test_a_killed_job_leaves_no_process_and_resumes(side: str, sent: signal.Signals, last_words: str) -> None:
    Path("hold").touch()
    # A shell starts a background job with SIGINT ignored, and its children inherit that.
    with subprocess.Popen(
        [sys.executable, slow_job.__file__],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as python:
        try:
            until(lambda: len(slow_job.begun()) == 2 and any(Path("out").rglob("*.samples")))
            (command,) = psutil.Process(python.pid).children()
            (python if side == "python" else command).send_signal(sent)
            until(lambda: has_ended(command))
        finally:
            Path("hold").unlink()
        assert last_words in python.communicate(timeout=PATIENCE)[1]
    assert python.returncode != 0
    assert not any(Path("out").rglob("failures/*/*")), "other ranks could go on"

    Path("begun").unlink()
    subprocess.run([sys.executable, slow_job.__file__], check=True)

    assert len(slow_job.begun()) == slow_job.CHUNKS - 1


@pytest.mark.slow
def test_ranks_of_torchrun_share_a_job() -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    Path("hold").touch()

    torchrun = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2"]
    address = ["--master-addr=127.0.0.1", f"--master-port={port}", "--local-addr=127.0.0.1"]
    subprocess.run([*torchrun, *address, slow_job.__file__], check=True, timeout=3 * PATIENCE)

    assert len(slow_job.begun()) == slow_job.CHUNKS
    assert len(set(slow_job.begun())) == 2
