"""What a process with offloaded work tells the worker that started it."""

from typing import Any, NamedTuple


class Step(NamedTuple):
    fraction: float
    name: str


class Result(NamedTuple):
    value: Any


class Refusal(NamedTuple):
    text: str
    is_passing: bool
    """The input was not at fault, so trying again may help."""


class Crash(NamedTuple):
    trace: str
    """A traceback for the log. It has no exception's message, which could quote the data."""


Message = Step | Result | Refusal | Crash
