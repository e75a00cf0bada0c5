"""How long a request is willing to wait for its counts."""

from collections.abc import Callable
from dataclasses import dataclass

PAIRING = 3
"""Pairing a value takes about as long as reading this many."""


class ScanTooLong(Exception):
    """The answer takes a long scan, and the request is in a hurry."""


class Superseded(Exception):
    """Nobody waits for the answer any more."""


@dataclass(frozen=True)
class ScanPolicy:
    fast_only: bool = False
    """A long scan raises NotYet."""
    allow_sample: bool = False
    """What the sample can answer is estimated from it."""
    superseded: Callable[[], bool] | None = None
    """Asked during a scan, which stops once it is true."""
