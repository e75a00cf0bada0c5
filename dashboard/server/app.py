"""Builds the web application."""

import logging
import threading
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, g, redirect, request, send_from_directory

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import DiskFull, Unavailable, UserError
from dashboard.model.rights import Forbidden
from dashboard.server.access import Access
from dashboard.server.downloads import download_routes
from dashboard.server.gate import install_gate
from dashboard.server.origins import add_policy_headers, refuse_other_sites
from dashboard.server.packing import pack_responses
from dashboard.server.pages import SCRIPT_HASH
from dashboard.server.refusals import refusal
from dashboard.server.static_types import set_static_types
from dashboard.server.threads import Transfers, limit_counting
from dashboard.server.uploads import upload_routes
from dashboard.ui.app import mount

_TIDY_SECONDS = 10
_BOOTSTRAP_CACHE_SECONDS = 24 * 3600
_REQUEST_BYTES_PER_VIEW_KB = 4000
_OTHER_REQUEST_BYTES = 1_000_000

_log = logging.getLogger(__name__)


def create_app(workspace: Workspace, access: Access | None = None) -> Flask:
    """Build the application. Without `access`, it serves only its own machine."""
    server = Flask(__name__, static_folder=None)
    access = access or Access()
    # Room for a view in the request, which the link format bounds, and for the rest of it.
    server.config["MAX_CONTENT_LENGTH"] = (
        _REQUEST_BYTES_PER_VIEW_KB * workspace.settings.max_view_kb + _OTHER_REQUEST_BYTES
    )
    _log_requests(server)
    refuse_other_sites(server, access)
    install_gate(server, access, workspace)
    limit_counting(server, workspace.settings.request_seconds)
    _tidy_now_and_then(server, workspace)
    transfers = Transfers()
    server.register_blueprint(upload_routes(transfers))
    server.register_blueprint(download_routes(transfers))
    server.add_url_rule("/bootstrap/<path:name>", view_func=_bootstrap)
    server.add_url_rule("/healthz", "healthz", lambda: _health(workspace))
    server.register_error_handler(UserError, _refused)
    add_policy_headers(server, access, [*mount(server, access.prefix), SCRIPT_HASH])
    # Flask runs these in reverse, so the policy sees how long a file may be kept.
    pack_responses(server)
    set_static_types(server)
    if access.prefix:
        server.wsgi_app = _under(access.prefix, server.wsgi_app)  # type: ignore[method-assign,assignment]
    return server


def _health(workspace: Workspace) -> Response:
    try:
        workspace.check()
    except UserError as error:
        _log.error("Health check: %s", error)
        full = isinstance(error, DiskFull)
        return refusal(503, "The disk is full." if full else "The store is out of reach.")
    return Response("ok", mimetype="text/plain")


def _bootstrap(name: str) -> Response:
    """Bootstrap and its icons, from the package that ships them, since an intranet has no CDN."""
    package = find_spec("flask_bootstrap")
    assert package and package.origin
    folder = Path(package.origin).parent / "static" / "bootstrap5"
    return send_from_directory(folder, name, max_age=_BOOTSTRAP_CACHE_SECONDS)


def _refused(error: UserError) -> Response:
    if isinstance(error, Unavailable):
        return refusal(503, str(error))
    return refusal(403 if isinstance(error, Forbidden) else 400, str(error))


def _tidy_now_and_then(server: Flask, workspace: Workspace) -> None:
    """Tidy only while there are requests, so that a database which sleeps when idle can do so."""
    lock = threading.Lock()

    def tidy() -> None:
        try:
            workspace.tidy()
            workspace.prepare()
            time.sleep(_TIDY_SECONDS)
        finally:
            lock.release()

    @server.after_request
    def start(response: Response) -> Response:
        if lock.acquire(blocking=False):
            threading.Thread(target=tidy, daemon=True).start()
        return response


def _log_requests(server: Flask) -> None:
    @server.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @server.after_request
    def log(response: Response) -> Response:
        # The route's pattern, since the address itself is the user's text.
        taken = 1000 * (time.perf_counter() - g.get("started", time.perf_counter()))
        _log.info("%s %s %d %.0f ms", request.method, request.url_rule, response.status_code, taken)
        return response


def _under(prefix: str, app: WSGIApplication) -> WSGIApplication:
    """Serves under a path prefix, whether or not a proxy has taken it off."""

    def prefixed(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        query = environ.get("QUERY_STRING")
        if path == prefix:
            # The page's own addresses are relative to the slash.
            return redirect(f"{prefix}/?{query}" if query else f"{prefix}/", 308)(environ, start)
        inner = path.removeprefix(prefix) if path.startswith(prefix + "/") else path
        return app(environ | {"SCRIPT_NAME": prefix, "PATH_INFO": inner}, start)

    return prefixed
