"""Writes lms2-8.json and lms2-16.json beside this file: a two-step Adams-Bashforth solver, as tables."""

import json
from pathlib import Path
from typing import Any, Dict, List


def edm_levels(count: int) -> List[float]:
    first, last = 80 ** (1 / 7), 0.002 ** (1 / 7)
    return [(first + i / (count - 1) * (last - first)) ** 7 for i in range(count)]


def table(sigmas: List[float]) -> Dict[str, Any]:
    stages: List[Dict[str, Any]] = []
    for i, sigma in enumerate(sigmas[:-1]):
        h = sigmas[i + 1] - sigma
        r = h / (2 * (sigma - sigmas[i - 1])) if i > 0 else 0
        stages.append({
            "sigma": sigma,
            "y": {"y": 1 + h * (1 + r) / sigma, "d": -h * (1 + r) / sigma, "m1": -h * r},
            "m1": {"y": 1 / sigma, "d": -1 / sigma},
        })
    stages.append({"sigma": sigmas[-1], "y": {"d": 1}})
    return {"formatVersion": 1, "start": sigmas[0], "stages": stages}


for calls in (8, 16):
    Path(__file__).with_name(f"lms2-{calls}.json").write_text(json.dumps(table(edm_levels(calls)), indent=2))
