"""What every test shares. DDRAM_COMMAND names the build to test, and by default it is the checkout's own."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

import ddram

CHECKOUT = Path(__file__).resolve().parent.parent
FASHION = {"extractor": "builtin:fashion", "reference": "builtin:fashion"}


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        built = CHECKOUT / "artifacts/bin/Ddram.Cli/release/ddram"
        patch.setenv("DDRAM_COMMAND", os.environ.get("DDRAM_COMMAND", str(built)))
        patch.setenv("Ddram__CacheFolder", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("PYTHONPATH", os.pathsep.join([str(CHECKOUT / "python"), str(CHECKOUT / "python/tests")]))
        yield


@pytest.fixture(scope="session")
def result(tmp_path_factory: pytest.TempPathFactory) -> ddram.Result:
    """Two runs of eight pictures, with scores."""
    return ddram.run(
        model="builtin:fashion",
        seeds=range(8),
        sampler={"solver": ["euler", "rmd"], "nfe": 4},
        metrics=FASHION,
        out=tmp_path_factory.mktemp("result"),
        progress=False,
    )


@pytest.fixture(autouse=True)
def own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def names_in_examples(request: pytest.FixtureRequest, doctest_namespace: dict[str, Any]) -> None:
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(ddram=ddram, result=request.getfixturevalue("result"))
