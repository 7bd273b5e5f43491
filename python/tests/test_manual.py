"""The manual's code runs."""

import re
from pathlib import Path
from typing import Any

import pytest

import ddram

PAGE = Path(__file__).resolve().parents[2] / "docs/python.md"


def test_the_blocks_of_the_python_page_run_as_one_script(capsys: pytest.CaptureFixture[str]) -> None:
    script = "".join(re.findall("```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL))
    names: dict[str, Any] = {"__name__": "page"}

    exec(compile(script, PAGE, "exec"), names)

    assert re.search(r"^[\d.]+ \+/- [\d.]+$", capsys.readouterr().out, re.MULTILINE)
    assert names["difference"] < 1e-4
    assert names["history"][-1] < names["history"][0], "training lowers the distance"
    assert ddram.load("exported").runs[0].count == 16
