"""Has an upload read in the background, and tells all workers how far that is.

A process of its own reads it, so that a large file takes no memory from the server, and a crash
harms nobody else. A thread of the worker waits for its turn, starts it and watches it.
"""

import logging
import mmap
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from dashboard import memory
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.model.errors import Unavailable, UserError
from dashboard.settings import Settings
from dashboard.store import queue
from dashboard.store.disk import storing
from dashboard.store.upload_reader import Report, Task
from dashboard.store.uploads import STOPPED, Status, Upload

_BEAT_SECONDS = 2
_LOOK_SECONDS = 0.2
_PATIENT_SECONDS = 300
"""For so long, a result waits for a store that is out of reach."""
_TOO_LARGE = (
    "It most likely needs more memory than this server has. "
    "Save it as CSV or xlsx, or with fewer columns, and try again."
)

_log = logging.getLogger(__name__)


def start_reading(
    upload: Upload, options: Options, settings: Settings, plan: Callable[[], Job] | None = None
) -> None:
    """Start to read an upload, or else the job that `plan` gives once it has fetched the files."""
    plan = plan or (lambda: Job.of_file(upload.file))
    attempt = _Attempt(upload, upload.new_order(options).attempt, options, settings, plan)
    threading.Thread(target=attempt.work, daemon=True).start()
    threading.Thread(target=attempt.watch, daemon=True).start()


class _Outdated(Exception):
    """The user has cancelled, or has asked for another reading."""


class _Attempt:
    def __init__(
        self, upload: Upload, id: str, options: Options, settings: Settings, plan: Callable[[], Job]
    ) -> None:
        self._plan = plan
        self._upload = upload
        self._id = id
        self._options = options
        self._settings = settings
        self._status = Status()
        self._process: subprocess.Popen[bytes] | None = None
        self._ended = threading.Event()
        self._outdated = threading.Event()

    def work(self) -> None:
        status = Status(error=STOPPED)
        try:
            with queue.turn(self._settings.data_dir, self._wait):
                status = self._read()
            if status.reading and not self._outdated.is_set():
                self._upload.share_table(self._id)
        except (UserError, _Outdated) as error:
            status = Status(error=str(error))
        except Exception:
            status = Status(error=STOPPED)
            _log.exception("Reading an upload failed")
        finally:
            self._status = status
            self._ended.set()

    def _wait(self) -> None:
        self._status = Status(step=queue.WAITING)
        if self._outdated.is_set():
            raise _Outdated

    def _read(self) -> Status:
        self._status = last = Status()
        # A folder of its own, so that whatever a killed reader leaves can be removed.
        target = self._upload.target(self._id)
        draft = target.with_suffix("") / target.name
        settings = replace(self._settings, database_url="")
        task = Task(
            job=self._plan().but(is_preview=True),
            target=draft,
            options=self._options,
            settings=settings,
        )
        command = [sys.executable, "-P", "-m", "dashboard.store.upload_reader"]
        try:
            with (
                storing(draft.parent),
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process,
            ):
                assert process.stdin and process.stdout
                self._process = process
                process.stdin.write(task.model_dump_json().encode() + b"\n")
                process.stdin.flush()
                for line in (line for line in process.stdout if line.endswith(b"\n")):
                    report = Report.model_validate_json(line)
                    if report.trace:
                        _log.error("Reading an upload failed\n%s", report.trace)
                    last = report.status
                    if last.running:
                        self._status = last
                if last.reading:
                    draft.replace(target)
        finally:
            shutil.rmtree(draft.parent, ignore_errors=True)
        if not last.running or self._outdated.is_set():
            return last
        _log.error("The process that read an upload ended with status %d", process.returncode)
        killed = sys.platform != "win32" and process.returncode == -signal.SIGKILL
        return Status(error=f"{STOPPED} {_TOO_LARGE}" if killed else STOPPED)

    def watch(self) -> None:
        """Each report is also the sign of life that the other workers look for."""
        reported = self._status
        reported_at = time.monotonic()
        while reported.running and time.monotonic() - reported_at < _PATIENT_SECONDS:
            if self._ended.is_set():
                time.sleep(_LOOK_SECONDS)
            else:
                self._ended.wait(_LOOK_SECONDS)
            self._check_memory()
            try:
                if self._upload.order.attempt != self._id:
                    break
                status = self._status
                if status != reported or time.monotonic() - reported_at > _BEAT_SECONDS:
                    self._upload.report(self._id, status)
                    reported = status
                    reported_at = time.monotonic()
            except Unavailable:
                continue
            except UserError:
                break
        if reported.running:
            self._outdated.set()
            while not self._ended.wait(_LOOK_SECONDS):
                if self._process:
                    self._process.kill()
            self._upload.forget(self._id)

    def _check_memory(self) -> None:
        """Some hosts end the whole instance when it takes too much, and some let it swap."""
        if self._settings.memory_mb and self._process and self._process.returncode is None:
            with suppress(OSError, IndexError):
                _, resident, shared, *_ = (
                    Path(f"/proc/{self._process.pid}/statm").read_text().split()
                )
                private_mb = (int(resident) - int(shared)) * mmap.PAGESIZE >> 20
                if private_mb > memory.for_reader(
                    self._settings.memory_mb, self._settings.import_memory_mb
                ):
                    self._process.kill()
