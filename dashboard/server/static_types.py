"""Gives the page's own files their types, whatever the system calls them.

Python takes types from the registry on Windows, where a script is often plain text. A browser
refuses to run that under `nosniff`.
"""

from pathlib import PurePosixPath

from flask import Flask, Response, request

from dashboard.ui import internals

STATIC_PATHS = ("/assets/", "/bootstrap/", internals.SCRIPTS_ROUTE)
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".map": "application/json",
    ".svg": "image/svg+xml",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}


def set_static_types(server: Flask) -> None:
    @server.after_request
    def set_type(response: Response) -> Response:
        media_type = _TYPES.get(PurePosixPath(request.path).suffix)
        if media_type and request.path.startswith(STATIC_PATHS) and response.status_code < 300:
            response.mimetype = media_type
        return response
