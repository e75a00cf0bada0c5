"""Shares out a worker's threads, so that neither slow clients nor heavy work can take them all."""

import socket
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from flask import Flask, g, request
from werkzeug.exceptions import ClientDisconnected

from dashboard.draining import DRAIN
from dashboard.model.errors import Unavailable, UserError
from dashboard.query import time_limit
from dashboard.ui import internals

MAX_TRANSFERS = 8
_MAX_COUNTING = 4
_SILENT_SECONDS = 20
_STALLED_SECONDS = 2
"""After so long, a transfer gives way to a new one that finds no room."""
_PIECE_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 20


def _socket() -> socket.socket | None:
    return request.environ.get("gunicorn.socket") or request.environ.get("werkzeug.socket")


def limit_counting(server: Flask, request_seconds: float) -> None:
    """Each count takes memory, so the others wait. The wait counts towards `request_seconds`."""
    slots = threading.BoundedSemaphore(_MAX_COUNTING)

    @server.before_request
    def enter() -> None:
        if connection := _socket():
            connection.settimeout(_SILENT_SECONDS)
        if request.path.startswith((internals.CALLBACK_ROUTE, "/download/")):
            # A slow client must not hold a slot.
            request.get_data()
            time_limit.start(request_seconds)
            if not slots.acquire(timeout=request_seconds or None):
                raise Unavailable("The server is busy with other counts. Try again in a moment.")
            g.counting_slots = slots

    server.teardown_request(lambda error: stop_counting())


def stop_counting() -> None:
    """Let another request count, since this one has no more to."""
    time_limit.lift()
    if slots := g.pop("counting_slots", None):
        slots.release()


def in_pieces(content: bytes) -> Iterator[bytes]:
    """A socket's timeout is for a whole write, so a slow client needs small ones."""
    for start in range(0, len(content), _PIECE_BYTES):
        yield content[start : start + _PIECE_BYTES]


class Transfer:
    def __init__(self) -> None:
        self._connection = _socket()
        self._since: float | None = None

    @property
    def silence(self) -> float:
        """For how long it has been waiting for the client."""
        since = self._since
        return time.monotonic() - since if since else 0

    def cut(self, how: int = socket.SHUT_RDWR) -> None:
        if self._connection:
            with suppress(OSError):
                self._connection.shutdown(how)

    def received(self, stream: IO[bytes]) -> Iterator[bytes]:
        chunk = bytearray()
        while piece := self._read(stream):
            chunk += piece
            if len(chunk) >= _CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
        if chunk:
            yield bytes(chunk)

    def _read(self, stream: IO[bytes]) -> bytes:
        try:
            with self._waiting():
                return stream.read(_PIECE_BYTES)
        except (OSError, ClientDisconnected) as error:
            # Or the server would go on waiting for the rest.
            self.cut(socket.SHUT_RD)
            raise UserError("The upload was cut short. Try again.") from error

    def sent(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            for piece in in_pieces(chunk):
                with self._waiting():
                    yield piece

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        self._since = time.monotonic()
        try:
            yield
        finally:
            self._since = None


class Transfers:
    """The uploads and long downloads that are under way."""

    def __init__(self) -> None:
        self._open: set[Transfer] = set()
        self._lock = threading.Lock()

    @contextmanager
    def one(self) -> Iterator[Transfer]:
        transfer = Transfer()
        with self._lock:
            if len(self._open) >= MAX_TRANSFERS:
                stalled = max(self._open, key=lambda other: other.silence)
                if stalled.silence < _STALLED_SECONDS:
                    transfer.cut(socket.SHUT_RD)
                    raise Unavailable("The server is busy with other files. Try again in a moment.")
                stalled.cut()
                self._open.remove(stalled)
            self._open.add(transfer)
        try:
            with DRAIN.stoppable(transfer.cut):
                yield transfer
        finally:
            with self._lock:
                self._open.discard(transfer)
