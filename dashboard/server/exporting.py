"""Answers a request for a document while another process makes it.

One request carries all of it, so nothing is stored, any instance will do, and a client that goes
away cancels the work. The request is never silent for as long as a router waits.
"""

import json
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait

from flask import Response

from dashboard.draining import DRAIN, Restarting
from dashboard.export.documents import Document
from dashboard.export.openings import opening_of
from dashboard.export.sizes import FEWER
from dashboard.model.errors import Unavailable, Unfinished, UserError
from dashboard.server.threads import in_pieces
from dashboard.store import queue
from dashboard.store.offloading import Crashed, Offloaded, OutOfMemory

WITH_PROGRESS = "application/x-parsets-progress"
"""Lines of JSON. The last has a `problem`, or the `length` of the file that follows it."""
MAX_EXPORTS = 12
"""The exports that one worker has at work or waiting. Each holds one of its 16 threads."""
SILENT_SECONDS = 15
_REPORT_SECONDS = 0.3
# nginx would hold the first bytes back.
_UNBUFFERED = {"X-Accel-Buffering": "no"}


class Exports:
    """The documents that one worker has been asked for."""

    def __init__(self) -> None:
        self._places = threading.BoundedSemaphore(MAX_EXPORTS)

    def with_progress(self, document: Document) -> Response:
        """Answer the page, which shows how far the work is."""
        export = self._start(document)
        response = Response(_reports(export), mimetype=WITH_PROGRESS, headers=_UNBUFFERED)
        response.call_on_close(export.close)
        return response

    def as_file(self, document: Document, media_type: str) -> Response:
        """Answer a program or a link with the file alone."""
        export = self._start(document)
        if export.is_done_within(SILENT_SECONDS):
            return Response(export.content(), mimetype=media_type)
        pieces = _trickled(export, opening_of(document.extension))
        response = Response(pieces, mimetype=media_type, headers=_UNBUFFERED)
        response.call_on_close(export.close)
        return response

    def _start(self, document: Document) -> "_Export":
        if not self._places.acquire(blocking=False):
            raise Unavailable("The server is busy with other exports. Try again in a moment.")
        export = _Export(document)

        def make() -> None:
            try:
                export.make()
            finally:
                self._places.release()

        threading.Thread(target=make, daemon=True).start()
        return export


class _Export:
    def __init__(self, document: Document) -> None:
        self.offloaded = Offloaded(document.settings, "Making an export")
        self._document = document
        self._content = Future[bytes]()

    def make(self) -> None:
        locks = queue.export_locks(self._document.settings)
        with DRAIN.stoppable(lambda: self.offloaded.stop(Restarting())):
            try:
                self._content.set_result(self.offloaded.run(lambda: self._document.write, locks))
            except Exception as error:
                self._content.set_exception(error)

    def is_done_within(self, seconds: float) -> bool:
        return bool(wait([self._content], seconds).done)

    def content(self) -> bytes:
        try:
            return self._content.result()
        except OutOfMemory:
            raise UserError(f"This export needs more memory than the server has. {FEWER}") from None
        except Crashed:
            raise Unavailable("The export failed. The server's log has the details.") from None

    def close(self) -> None:
        self.offloaded.stop(Unfinished("Nobody waits for the export any more."))


def _reports(export: _Export) -> Iterator[bytes]:
    def line(**facts: object) -> bytes:
        return json.dumps(facts).encode() + b"\n"

    while True:
        step = export.offloaded.step
        yield line(fraction=step.fraction, step=step.name)
        if export.is_done_within(_REPORT_SECONDS):
            break
    try:
        content = export.content()
    except UserError as error:
        yield line(problem=str(error), restarting=isinstance(error, Restarting))
        return
    yield line(length=len(content))
    yield from in_pieces(content)


def _trickled(export: _Export, opening: bytes) -> Iterator[bytes]:
    """Send the file's known opening a byte at a time, until the rest is there.

    A failure then breaks the connection, so that no client takes a part for the whole.
    """
    sent = 0
    while sent < len(opening):
        yield opening[sent : sent + 1]
        sent += 1
        if export.is_done_within(SILENT_SECONDS):
            break
    yield from in_pieces(export.content()[sent:])
