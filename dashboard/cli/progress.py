"""Shows an import's progress on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.model.progress import Progress

_LOG_SECONDS = 2


@contextmanager
def progress_line() -> Iterator[Progress]:
    """A terminal gets one line that is rewritten, and a log gets a line every two seconds."""
    terminal = sys.stderr.isatty()
    last = time.monotonic()

    def show(fraction: float, step: str) -> None:
        nonlocal last
        if terminal:
            print(f"\r\x1b[K{fraction:4.0%} {step}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - last > _LOG_SECONDS:
            print(f"{fraction:4.0%} {step}", file=sys.stderr, flush=True)
            last = time.monotonic()

    try:
        yield show
    finally:
        if terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
