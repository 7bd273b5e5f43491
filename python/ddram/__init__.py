"""Sample diffusion models at scale, and score the samples.

>>> import ddram
>>> result = ddram.run(model="builtin:fashion", seeds=range(4), sampler={"nfe": 4}, progress=False)
>>> result.runs[0].samples().shape
(4, 1, 28, 28)
"""

from ._errors import DdramWarning, JobError, RunError
from ._network import Network
from ._noise import noise
from ._records import Record, Scores
from ._result import Result, Run, load
from ._run import run
from ._score import score

__all__ = [
    "DdramWarning",
    "JobError",
    "Network",
    "Record",
    "Result",
    "Run",
    "RunError",
    "Scores",
    "load",
    "noise",
    "run",
    "score",
]
