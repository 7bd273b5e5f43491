"""A live job for tests to kill or to share. It logs the chunks it begins, and waits while the file `hold` exists."""

import os
import sys
import time
from pathlib import Path
from typing import Any

import ddram

CHUNK = 8
CHUNKS = 4


def velocity(x: Any, t: Any) -> Any:
    if t[0] > 0.99:
        with open("begun", "a") as log:
            print(os.getpid(), file=log)
        while Path("hold").exists() and is_due_to_wait():
            time.sleep(0.02)
    return (x - 3) / t[:, None]


def begun() -> list[str]:
    """The process that began each chunk."""
    return Path("begun").read_text().split() if Path("begun").exists() else []


def is_due_to_wait() -> bool:
    """Ranks wait until both have work. A lone job waits in its second chunk."""
    return len(set(begun())) < 2 if "RANK" in os.environ else len(begun()) > 1


if __name__ == "__main__":
    result = ddram.run(
        model=ddram.Network(velocity, (2,), predicts="flow", version="1"),
        seeds=range(CHUNKS * CHUNK),
        sampler={"solver": "ddim", "schedule": "flow", "steps": 2},
        chunk_size=CHUNK,
        batch=CHUNK,
        out="out",
    )
    assert abs(result.runs[0].samples() - 3).max() < 1e-3
    assert not {"torch", "pandas", "onnx"} & set(sys.modules)
