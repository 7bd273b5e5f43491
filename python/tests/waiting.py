"""Waiting for what another process does."""

import time
from collections.abc import Callable

PATIENCE = 120


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
