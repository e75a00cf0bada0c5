"""Ends long work in good time once the server has been told to stop, so that it can tidy up."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dashboard.model.errors import Unavailable

GRACE_SECONDS = 25
"""What requests get to finish. A PaaS commonly waits 30 s between SIGTERM and SIGKILL."""
_TIDYING_SECONDS = 4


class Restarting(Unavailable):
    def __init__(self, text: str = "The server is restarting. Try again in a moment.") -> None:
        super().__init__(text)


class Drain:
    """Knows how to stop each piece of long work that is under way in this process."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._stoppers: dict[object, Callable[[], object]] = {}
        self.is_over = False

    @contextmanager
    def stoppable(self, stop: Callable[[], object]) -> Iterator[None]:
        """Mark a block that ends soon after another thread has called `stop`."""
        key = object()
        with self._changed:
            self._stoppers[key] = stop
            if self.is_over:
                stop()
        try:
            yield
        finally:
            with self._changed:
                del self._stoppers[key]
                self._changed.notify_all()

    def begin(self) -> None:
        """Give the work as much of the grace as leaves it time to tidy up."""
        timer = threading.Timer(GRACE_SECONDS - _TIDYING_SECONDS, self.finish)
        timer.daemon = True
        timer.start()

    def finish(self) -> None:
        """Stop all of the work now, and wait until it has tidied up."""
        with self._changed:
            self.is_over = True
            for stop in self._stoppers.values():
                stop()
            self._changed.wait_for(lambda: not self._stoppers, _TIDYING_SECONDS)


DRAIN = Drain()
