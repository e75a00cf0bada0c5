"""The process that reads an upload.

It gets a `Task` on standard input, and ends when that closes. It prints a `Report` on each line.
"""

import os
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path

from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.table import run_job
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.settings import Settings
from dashboard.store.uploads import Status


class Task(Frozen):
    job: Job
    target: Path
    options: Options
    settings: Settings


class Report(Frozen):
    status: Status
    trace: str = ""
    """A traceback for the log. It has no exception's message, which could quote the data."""


def main() -> None:
    # Where memory runs out, Linux is to end this process and not the server.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    task = Task.model_validate_json(sys.stdin.buffer.readline())
    lock = threading.Lock()
    # Whatever a library prints must not get among the reports.
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(status: Status, trace: str = "") -> None:
        with lock:
            out.write(Report(status=status, trace=trace).model_dump_json().encode() + b"\n")
            out.flush()

    def progress(fraction: float, step: str) -> None:
        send(Status(fraction=fraction, step=step))

    def end_with_the_worker() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_worker, daemon=True).start()
    try:
        reading = run_job(task.job, task.target, task.options, task.settings, progress)
        send(Status(fraction=1, reading=reading))
    except UserError as error:
        send(Status(error=str(error)))
    except Exception as error:
        trace = "".join(traceback.format_tb(error.__traceback__)) + type(error).__name__
        send(Status(error="The file could not be read. The server's log has the details."), trace)
    os._exit(0)


if __name__ == "__main__":
    main()
