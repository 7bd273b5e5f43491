"""What the package raises and warns of."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class JobError(ValueError):
    """A job was refused. `key` names the key at fault, and `file` and `line` its place. Each may be None.

    >>> try:
    ...     ddram.run(model="builtin:fashion", seeds=range(4), sampler={"solver": "oiler"})
    ... except ddram.JobError as error:
    ...     print(error.key)
    solver
    """

    def __init__(self, message: str, key: str | None = None, file: str | None = None, line: int | None = None):
        super().__init__(message)
        self.key = key
        self.file = file
        self.line = line


class RunError(RuntimeError):
    """Work failed after it had begun. `result` has the runs that did finish, and is None if none did.

    >>> network = ddram.Network(lambda x, t: x * float("nan"), shape=(2,), predicts="flow")
    >>> ddram.run(model=network, seeds=[7], progress=False)
    Traceback (most recent call last):
    ddram.RunError: ... The sample of seed 7 is not finite. ...
    """

    def __init__(self, message: str, result: Result | None = None):
        super().__init__(message)
        self.result = result


class DdramWarning(UserWarning):
    """Something may make the samples or scores wrong."""


# Tracebacks then show the names by which users catch them.
JobError.__module__ = RunError.__module__ = DdramWarning.__module__ = "ddram"
