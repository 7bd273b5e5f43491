"""A progress bar on standard error, with the command's notes above it."""

from __future__ import annotations

import sys
import time
from datetime import timedelta
from typing import Any

BAR_WIDTH = 30
SECONDS_BETWEEN_LOG_LINES = 30


class Progress:
    """In a terminal or a notebook the bar is redrawn in place. A log gets a line now and then."""

    def __init__(self, is_shown: bool):
        self._is_shown = is_shown
        self._redraws = is_shown and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._drawn = ""
        self._last_logged = time.monotonic()

    def show(self, event: dict[str, Any]) -> None:
        if not self._is_shown:
            return
        if event["event"] == "note":
            self._write(event["message"], end="\n")
        elif event["event"] == "ended" and event["state"] == "done":
            self._write(_bar(1, seconds_left=None), end="\n")
        elif event["event"] == "progress":
            self._advance(_bar(event["progress"], event.get("secondsLeft")))

    def close(self) -> None:
        if self._drawn:
            self._write("", end="\r")

    def _advance(self, bar: str) -> None:
        if self._redraws:
            self._write(bar, end="")
        elif time.monotonic() - self._last_logged >= SECONDS_BETWEEN_LOG_LINES:
            self._last_logged = time.monotonic()
            self._write(bar, end="\n")

    def _write(self, text: str, end: str) -> None:
        over_the_bar = "\r" + text.ljust(len(self._drawn)) if self._drawn else text
        print(over_the_bar, end=end, file=sys.stderr, flush=True)
        self._drawn = "" if end else text


def _bar(share: float, seconds_left: float | None) -> str:
    filled = "#" * int(share * BAR_WIDTH)
    left = f", {timedelta(seconds=round(seconds_left))} left" if seconds_left else ""
    return f"ddram [{filled:<{BAR_WIDTH}}] {int(100 * share):3}%{left}"
