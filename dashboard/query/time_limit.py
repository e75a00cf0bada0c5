"""The time by which all counts of the present request must end."""

import math
import time
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


def start(seconds: float) -> None:
    """Give this thread's counts so many seconds from now, in all. With 0, they have no limit."""
    _deadline.set(time.monotonic() + seconds if seconds else math.inf)


def lift() -> None:
    _deadline.set(math.inf)


def seconds_left() -> float:
    return _deadline.get() - time.monotonic()
