"""The `parsets` command."""

import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from dashboard.blas import use_one_blas_thread
from dashboard.model.errors import UserError
from dashboard.settings import Settings

_REFUSED_STATUS = 2
_SIGNAL_STATUS = 128
"""A shell adds a signal's number to this, for a process that the signal ended."""
_OBJECTS_PER_COLLECTION = 10_000

# A command loads only its own code, and --help or a typo none of it.
_COMMANDS = {
    "serve": "serving.serve",
    "check": "checking.check",
    "import": "storing.add",
    "list": "keeping.listing",
    "refresh": "refreshing.refresh",
    "steps": "steps.steps",
    **{name: f"backups.{name}" for name in ("backup", "restore")},
    **{name: f"boards.{name}" for name in ("board", "export")},
    **{name: f"keeping.{name}" for name in ("access", "delete", "undelete")},
    **{name: f"counting.{name}" for name in ("inspect", "crosstab", "associations", "records")},
    **{
        name: f"comparing.{name}"
        for name in ("arrange", "measure", "compare", "drivers", "table", "trend", "change")
    },
}


@contextmanager
def _uncollected(own_process: bool) -> Iterator[None]:
    """Loading makes no garbage, and looking for it would take a fifth of a small command's time."""
    if own_process:
        gc.disable()
    try:
        yield
    finally:
        if own_process:
            gc.freeze()
            gc.set_threshold(_OBJECTS_PER_COLLECTION)
            gc.enable()


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        use_one_blas_thread()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", newline="")
    # Leaving by an exception lets temporary files be removed.
    previous = signal.signal(
        signal.SIGTERM, lambda number, frame: sys.exit(_SIGNAL_STATUS + number)
    )
    try:
        with _uncollected(arguments is None):
            options = import_module("dashboard.cli.arguments").parser().parse_args(arguments)
            module, function = _COMMANDS[options.command].split(".")
            command = getattr(import_module(f"dashboard.cli.{module}"), function)
        command(options, Settings.from_environment())
        sys.stdout.flush()
    except UserError as error:
        print("parsets:", " ".join(str(error).splitlines()), file=sys.stderr)
        return _REFUSED_STATUS
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return _SIGNAL_STATUS + signal.SIGINT
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
