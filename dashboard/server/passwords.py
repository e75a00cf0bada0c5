"""Signing in with a shared password, and the limits on guessing it.

A whole office can have one address, so a browser is told from the others by a cookie, and a
program by the name that it gives. A guesser can change both, so the address has a limit too.
"""

import hashlib
import hmac
import logging
import secrets
import threading
import time
from functools import cache
from typing import NamedTuple

from cachetools import TTLCache
from flask import Response, abort, after_this_request, request

from dashboard.server.access import Access, is_loopback
from dashboard.server.origins import came_by_https
from dashboard.server.refusals import client_address, log_refusal, refusal

MAX_FAILURES = 10
MAX_FAILURES_OF_ADDRESS = 40
SIGNED_OUT_NAME = "signed-out"
"""What assets/account.js gives a browser in the place of a name and the password."""
_PAUSE_SECONDS = 300
_MAX_TRACKED_ADDRESSES = 100_000
_COOKIE = "parsets-browser"
_COOKIE_SECONDS = 365 * 24 * 3600

_log = logging.getLogger(__name__)


class _Failure(NamedTuple):
    guesser: bytes
    password: bytes
    """Both are digests."""


class _Crowd(NamedTuple):
    """Those at one address who have signed in before, or all the others there."""

    address: str
    has_signed_in: bool


class Passwords:
    def __init__(self, access: Access) -> None:
        self._access = access
        self._lock = threading.Lock()
        self._failures: TTLCache[_Crowd, dict[_Failure, float]] = TTLCache(
            _MAX_TRACKED_ADDRESSES, _PAUSE_SECONDS
        )

    def admit(self) -> bool:
        """Refuse the request unless it has a password, and say whether that is an editor's."""
        access, given = self._access, request.authorization
        browser, _, proof = request.cookies.get(_COOKIE, "").partition(".")
        has_signed_in = hmac.compare_digest(_encoded(proof), _encoded(self._proof(browser)))
        matches = []
        if given and given.type == "basic" and given.password and given.username != SIGNED_OUT_NAME:
            crowd = _Crowd(client_address(access), has_signed_in)
            matches = self._matches(crowd, browser or f"named {given.username}", given.password)
            if not came_by_https(access) and not is_loopback(crowd.address):
                _warn_of_plain_http(access)
        if matches and not has_signed_in:
            browser = secrets.token_hex(12)
            self._set_cookie(f"{browser}.{self._proof(browser)}")
        elif not (browser or given):
            self._set_cookie(secrets.token_hex(12))
        if not matches:
            abort(challenge())
        return access.editor_password in ("", *matches)

    def _matches(self, crowd: _Crowd, guesser: str, password: str) -> list[str]:
        attempt = _Failure(_digest(guesser), _digest(password))
        # One lock around all of it, or many guesses at once would pass the limit together.
        with self._lock:
            now = time.monotonic()
            earlier = self._failures.get(crowd, {})
            failures = {failure: at for failure, at in earlier.items() if now - at < _PAUSE_SECONDS}
            # Before the comparison, or a right guess would still show through the limit.
            if sum(failure.guesser == attempt.guesser for failure in failures) >= MAX_FAILURES:
                self._pause(f"this user has tried {MAX_FAILURES} wrong passwords")
            if len(failures) >= MAX_FAILURES_OF_ADDRESS:
                self._pause(f"{MAX_FAILURES_OF_ADDRESS} wrong passwords came from this address")
            known = filter(None, (self._access.editor_password, self._access.password))
            matches = [one for one in known if hmac.compare_digest(attempt.password, _digest(one))]
            if not matches:
                # A repeat counts once, since a browser sends an outdated password each time.
                self._failures[crowd] = failures | {attempt: now}
                _log.warning("Failed login from %r: the password is wrong", crowd.address)
        return matches

    def _pause(self, cause: str) -> None:
        log_refusal(self._access, cause)
        text = f"Too many failed logins. Try again in {_PAUSE_SECONDS // 60} minutes."
        abort(refusal(429, text, Retry_After=str(_PAUSE_SECONDS)))

    def _proof(self, browser: str) -> str:
        return hmac.new(
            _signing_key(self._access.password), _encoded(browser), "sha256"
        ).hexdigest()

    def _set_cookie(self, value: str) -> None:
        @after_this_request
        def add(response: Response) -> Response:
            response.set_cookie(
                _COOKIE,
                value,
                _COOKIE_SECONDS,
                path=f"{self._access.prefix}/",
                secure=came_by_https(self._access),
                httponly=True,
                samesite="Lax",
            )
            return response


def challenge() -> Response:
    realm = 'Basic realm="Parsets", charset="UTF-8"'
    return refusal(401, "Sign in with the password and any name.", WWW_Authenticate=realm)


@cache
def _signing_key(password: str) -> bytes:
    """Derive it slowly, so that a cookie left in a browser is a poor help in guessing."""
    return hashlib.pbkdf2_hmac("sha256", _encoded(password), _encoded(_COOKIE), 200_000)


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _digest(text: str) -> bytes:
    return hashlib.sha256(_encoded(text)).digest()


@cache
def _warn_of_plain_http(access: Access) -> None:
    _log.warning("PARSETS_PASSWORD came from another machine over plain http. Serve it over https.")
