"""Runs an import or an export in a process of its own, in its turn and within its memory.

The work then takes no memory from the server, can be ended at any point, and harms nobody else if
it crashes.
"""

import logging
import mmap
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from subprocess import PIPE
from typing import IO, TypeVar

from dashboard import memory
from dashboard.model.errors import Unavailable, Unfinished, UserError
from dashboard.model.progress import Progress
from dashboard.settings import Settings
from dashboard.store import queue
from dashboard.store.offloaded_messages import Crash, Message, Refusal, Result, Step

T = TypeVar("T")
Work = Callable[[Progress], T]
"""It must pickle, as a `partial` of a module's function does."""

_LOOK_SECONDS = 0.1
_PROGRAM = "dashboard.store.offloaded_process"

_log = logging.getLogger(__name__)


class Crashed(Exception):
    """The process ended without an answer. The log says how."""


class OutOfMemory(Crashed):
    pass


class Offloaded:
    """One piece of work. While a thread runs it, others can read its `step`, or stop it."""

    def __init__(self, settings: Settings, activity: str) -> None:
        """`activity` names the work in the log, as in “Reading an upload”."""
        self.step = Step(0, "Starting")
        self._settings = settings
        self._activity = activity
        self._reason_to_stop: Unfinished | None = None

    def stop(self, reason: Unfinished) -> None:
        """Have `run` end the work, and raise `reason`."""
        self._reason_to_stop = self._reason_to_stop or reason

    def run(self, plan: Callable[[], Work[T]], locks: Sequence[str] = queue.IMPORTS) -> T:
        """Wait for one of the `locks`, and then do the work that `plan` gives."""

        def wait() -> None:
            self.step = Step(0, queue.WAITING)
            self._check_wanted()

        with queue.turn(self._settings.data_dir, wait, locks):
            self.step = Step(0, "Starting")
            self._check_wanted()
            work = plan()
            if self._settings.memory_mb:
                memory.give_back_freed()
            try:
                return self._in_process(work)
            except OSError as error:
                _log.error("%s could not start: %s", self._activity, error.strerror)
                raise Crashed from error

    def _check_wanted(self) -> None:
        if self._reason_to_stop:
            raise self._reason_to_stop

    def _in_process(self, work: Work[T]) -> T:
        messages = SimpleQueue[Message | None]()
        command = [sys.executable, "-P", "-m", _PROGRAM]
        # It must find the same code, wherever this process found it.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, env=environment) as process:
            assert process.stdin and process.stdout
            pipes = process.stdin, process.stdout
            talker = threading.Thread(target=_talk, args=[work, *pipes, messages], daemon=True)
            talker.start()
            try:
                last = self._last_message(process, messages)
            finally:
                process.kill()
                talker.join()
                with suppress(OSError):
                    process.stdin.close()
        match last:
            case Result(value):
                return value  # type: ignore[no-any-return]
            case Refusal(text, is_passing):
                raise Unavailable(text) if is_passing else UserError(text)
            case Crash(trace):
                _log.error("%s failed\n%s", self._activity, trace)
                raise Crashed
        _log.error("%s ended with status %d", self._activity, process.returncode)
        was_killed = sys.platform != "win32" and process.returncode == -signal.SIGKILL
        raise OutOfMemory if was_killed else Crashed

    def _last_message(
        self, process: subprocess.Popen[bytes], messages: SimpleQueue[Message | None]
    ) -> Message | None:
        """Follow the process until it has answered. None if it has ended without that."""
        while True:
            self._check_wanted()
            # Some hosts end the whole instance when it takes too much, and some let it swap.
            if self._takes_too_much(process.pid):
                process.kill()
            with suppress(Empty):
                message = messages.get(timeout=_LOOK_SECONDS)
                if message is None:
                    process.wait()
                if not isinstance(message, Step):
                    return message
                self.step = message

    def _takes_too_much(self, pid: int) -> bool:
        settings = self._settings
        if not settings.memory_mb:
            return False
        try:
            _, resident, shared, *_ = Path(f"/proc/{pid}/statm").read_text().split()
        except (OSError, ValueError):
            return False
        private_mb = (int(resident) - int(shared)) * mmap.PAGESIZE >> 20
        return private_mb > memory.for_offloaded(settings.memory_mb, settings.import_memory_mb)


def _talk(
    work: Work[T],
    to_process: IO[bytes],
    from_process: IO[bytes],
    messages: SimpleQueue[Message | None],
) -> None:
    """Hand the work over, and pass each message on. None follows the last."""
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(work, to_process)
            to_process.flush()
            while True:
                messages.put(pickle.load(from_process))
    except Exception as error:
        messages.put(Crash(type(error).__name__))
    finally:
        messages.put(None)
