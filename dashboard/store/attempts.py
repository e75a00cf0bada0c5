"""Has an upload read in the background, and tells all workers how far that is."""

import logging
import shutil
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dashboard.draining import DRAIN, Restarting
from dashboard.ingest.job import Job
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Reading
from dashboard.ingest.table import run_job
from dashboard.model.errors import Unavailable, Unfinished, UserError
from dashboard.settings import Settings
from dashboard.store.disk import storing
from dashboard.store.offloading import Crashed, Offloaded, OutOfMemory, Work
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


class _Attempt:
    def __init__(
        self, upload: Upload, id: str, options: Options, settings: Settings, plan: Callable[[], Job]
    ) -> None:
        self._plan = plan
        self._upload = upload
        self._id = id
        self._options = options
        self._settings = settings
        self._offloaded = Offloaded(settings, "Reading an upload")
        self._last_status = Status(error=STOPPED)
        self._ended = threading.Event()
        self._outdated = threading.Event()

    def work(self) -> None:
        try:
            reading = self._read_table()
            if not self._outdated.is_set():
                self._upload.share_table(self._id)
            self._last_status = Status(fraction=1, reading=reading)
        except UserError as error:
            self._last_status = Status(error=str(error), is_cut_off=isinstance(error, Restarting))
        except OutOfMemory:
            self._last_status = Status(error=f"{STOPPED} {_TOO_LARGE}")
        except Crashed:
            self._last_status = Status(error=f"{STOPPED} The server's log has the details.")
        except Exception:
            _log.exception("Reading an upload failed")
        finally:
            self._ended.set()

    def _read_table(self) -> Reading:
        # A folder of its own, so that whatever a killed reader leaves can be removed.
        target = self._upload.target(self._id)
        draft = target.with_suffix("") / target.name

        def plan() -> Work[Reading]:
            settings = replace(self._settings, database_url="")
            job = self._plan().but(is_preview=True)
            with storing(draft.parent):
                return partial(run_job, job, draft, self._options, settings)

        try:
            reading = self._offloaded.run(plan)
            with storing(target.parent):
                draft.replace(target)
        finally:
            shutil.rmtree(draft.parent, ignore_errors=True)
        return reading

    @property
    def _status(self) -> Status:
        if self._ended.is_set():
            return self._last_status
        step = self._offloaded.step
        return Status(fraction=step.fraction, step=step.name)

    def watch(self) -> None:
        with DRAIN.stoppable(lambda: self._offloaded.stop(Restarting())):
            if self._report_to_the_end():
                return
            self._outdated.set()
            self._offloaded.stop(Unfinished("The user has cancelled, or wants another reading."))
            self._ended.wait()
            self._upload.forget(self._id)

    def _report_to_the_end(self) -> bool:
        """Report each change, and say whether the last was still wanted.

        Each report is also the sign of life that the other workers look for.
        """
        reported = Status()
        reported_at = time.monotonic()
        while reported.running and time.monotonic() - reported_at < _PATIENT_SECONDS:
            if self._ended.is_set():
                time.sleep(_LOOK_SECONDS)
            else:
                self._ended.wait(_LOOK_SECONDS)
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
        return not reported.running
