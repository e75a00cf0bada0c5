"""Refuses requests in plain words, and limits failed logins."""

import hashlib
import logging
import threading

from cachetools import TTLCache
from flask import Response, abort, request

from dashboard.server.access import Access, without_port

MAX_FAILURES = 10
_PAUSE_SECONDS = 300

_MAX_TRACKED_ADDRESSES = 100_000
_MAX_ADDRESS_CHARACTERS = 50

_log = logging.getLogger(__name__)


def client_address(access: Access) -> str:
    """The nearest address that is no trusted proxy. Any further one could be made up."""
    chain = [part.strip() for part in request.headers.get("X-Forwarded-For", "").split(",")]
    addresses = [*map(without_port, filter(None, chain)), request.remote_addr or ""]
    untrusted = (address for address in reversed(addresses) if not access.trusts(address))
    return next(untrusted, addresses[0])[:_MAX_ADDRESS_CHARACTERS]


def refusal(status: int, text: str, **headers: str) -> Response:
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return Response(text, status, named, mimetype="text/plain")


class Failures:
    """The wrong passwords of each address, until it has made none for a while."""

    def __init__(self, access: Access) -> None:
        self._access = access
        self._lock = threading.Lock()
        self._tried: TTLCache[str, frozenset[bytes]] = TTLCache(
            _MAX_TRACKED_ADDRESSES, _PAUSE_SECONDS
        )

    def check(self) -> None:
        with self._lock:
            if len(self._tried.get(client_address(self._access), ())) >= MAX_FAILURES:
                text = f"Too many failed logins. Try again in {_PAUSE_SECONDS // 60} minutes."
                abort(refusal(429, text, Retry_After=str(_PAUSE_SECONDS)))

    def add(self, attempt: str) -> None:
        """A repeat counts once, since a browser sends an outdated password with each request."""
        client = client_address(self._access)
        digest = hashlib.sha256(attempt.encode(errors="replace")).digest()
        _log.warning("Failed login from %r", client)
        with self._lock:
            self._tried[client] = self._tried.get(client, frozenset()) | {digest}
