"""Signing in with a shared password, and the limits on guessing it.

A whole office can have one address, so a browser is told from the others by a cookie, and a
program by the name that it gives. A guesser can change both, so the address has a limit too.
That spares a browser which sends the password that it has signed in with before.
"""

import hashlib
import hmac
import logging
import secrets
import threading
import time
from functools import cache
from typing import NamedTuple, NoReturn

from cachetools import TTLCache
from flask import Response, abort, after_this_request, request

from dashboard.server.access import INSTANCE_SECRET, Access, is_loopback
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


class Passwords:
    def __init__(self, access: Access) -> None:
        self._access = access
        self._passwords = tuple(filter(None, (access.editor_password, access.password)))
        self._lock = threading.Lock()
        self._failures_by_address: TTLCache[str, dict[_Failure, float]] = TTLCache(
            _MAX_TRACKED_ADDRESSES, _PAUSE_SECONDS
        )

    def admit(self) -> str:
        """Refuse the request unless it has one of the passwords, and give that one."""
        access, given = self._access, request.authorization
        browser, _, proof = request.cookies.get(_COOKIE, "").partition(".")
        if not (given and given.type == "basic" and given.password):
            if not browser:
                self._set_cookie(secrets.token_hex(12))
            abort(challenge())
        if given.username == SIGNED_OUT_NAME:
            abort(challenge())
        if not came_by_https(access) and not is_loopback(client_address(access)):
            _warn_of_plain_http(access)
        passed_before = next(
            (p for p in self._passwords if _is_same(proof, _proof(browser, p))), ""
        )
        self._check(given.password, browser or f"named {given.username}", passed_before)
        if given.password != passed_before:
            browser = secrets.token_hex(12)
            self._set_cookie(f"{browser}.{_proof(browser, given.password)}")
        return given.password

    def _check(self, password: str, guesser: str, passed_before: str) -> None:
        """Refuse a wrong password, and past a limit any, or a right guess would show through it.

        `passed_before` is the password that this browser has signed in with, if any.
        """
        address = client_address(self._access)
        attempt = _Failure(_digest(guesser), _digest(password))
        # One lock around all of it, or many guesses at once would pass the limit together.
        with self._lock:
            now = time.monotonic()
            earlier = self._failures_by_address.get(address, {})
            failures = {failure: at for failure, at in earlier.items() if now - at < _PAUSE_SECONDS}
            if sum(failure.guesser == attempt.guesser for failure in failures) >= MAX_FAILURES:
                self._refuse_for_now(f"this user has tried {MAX_FAILURES} wrong passwords")
            if _is_same(password, passed_before):
                return
            is_address_barred = len(failures) >= MAX_FAILURES_OF_ADDRESS
            if not is_address_barred and any(_is_same(password, p) for p in self._passwords):
                return
            # A cookie passes the address's limit, so whoever has found one must meet their own.
            if passed_before or not is_address_barred:
                # A repeat counts once, since a browser sends an outdated password each time.
                self._failures_by_address[address] = failures | {attempt: now}
        if is_address_barred:
            self._refuse_for_now(
                f"{MAX_FAILURES_OF_ADDRESS} wrong passwords came from this address"
            )
        _log.warning("Failed login from %r: the password is wrong", address)
        abort(challenge())

    def _refuse_for_now(self, cause: str) -> NoReturn:
        log_refusal(self._access, cause)
        text = f"Too many failed logins. Try again in {_PAUSE_SECONDS // 60} minutes."
        abort(refusal(429, text, Retry_After=str(_PAUSE_SECONDS)))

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


def _proof(browser: str, password: str) -> str:
    """Make the signature that says that this browser has signed in with this password."""
    return hmac.new(INSTANCE_SECRET, _digest(browser) + _digest(password), "sha256").hexdigest()


def _is_same(text: str, secret: str) -> bool:
    return hmac.compare_digest(_digest(text), _digest(secret))


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _digest(text: str) -> bytes:
    return hashlib.sha256(_encoded(text)).digest()


@cache
def _warn_of_plain_http(access: Access) -> None:
    _log.warning("PARSETS_PASSWORD came from another machine over plain http. Serve it over https.")
