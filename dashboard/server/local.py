"""Serves the dashboard from one process, for `parsets serve`."""

import gc
import socket
import time
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask
from werkzeug.serving import make_server
from werkzeug.wsgi import ClosingIterator

from dashboard.draining import DRAIN, GRACE_SECONDS
from dashboard.model.errors import UserError


def serve_locally(app: Flask, host: str, port: int) -> None:
    """Serve until the process is stopped. Requests that are under way may then finish."""
    gc.freeze()
    running: set[object] = set()

    def counted(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        mark = object()
        running.add(mark)
        return ClosingIterator(app(environ, start), lambda: running.discard(mark))

    # Bound here, since Werkzeug answers a failure by ending the process itself.
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=128)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (")[0].rstrip(".")
        raise UserError(f"Can't listen on {host}, port {port}: {cause}. Try --port.") from error
    with listener:
        server = make_server(host, port, counted, threaded=True, fd=listener.fileno())
        shown = f"[{host}]" if ":" in host else host
        print(f"Open http://{shown}:{listener.getsockname()[1]}/ (Ctrl+C stops it)", flush=True)
        try:
            server.serve_forever()
        finally:
            DRAIN.begin()
            deadline = time.monotonic() + GRACE_SECONDS
            while running and time.monotonic() < deadline:
                time.sleep(0.05)
            DRAIN.finish()
