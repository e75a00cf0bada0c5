"""The signed cookie that says who a user is, once a provider has proven it."""

import hmac
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

from flask import Flask, request, session

from dashboard.model.rights import User
from dashboard.server.access import Access, is_loopback
from dashboard.store.sign_outs import SignOuts

HOURS = 12
_COOKIE = "parsets"


class NoSession(Exception):
    """The message is the cause, for the log."""


class Sessions:
    def __init__(self, server: Flask, access: Access, sign_outs: SignOuts) -> None:
        self._sign_outs = sign_outs
        # Browsers send a cookie to another site's frame only if it is secure, as loopback counts.
        is_framed = access.frame_ancestors and (
            access.is_https or is_loopback(urlsplit(access.home).hostname or "")
        )
        server.config.update(
            SECRET_KEY=secret_key(access),
            SESSION_COOKIE_NAME=_COOKIE,
            SESSION_COOKIE_PATH=access.prefix + "/",
            SESSION_COOKIE_SAMESITE="None" if is_framed else "Lax",
            SESSION_COOKIE_SECURE=bool(access.is_https or is_framed),
            # Flask applies this to the signature's age, even in a cookie that is not permanent.
            PERMANENT_SESSION_LIFETIME=timedelta(hours=HOURS),
        )

    def start(self, user: User) -> None:
        session.clear()
        session.update(
            id=secrets.token_hex(16),
            user=user.name,
            domain=user.domain,
            groups=sorted(user.groups),
            former_name=user.former_name,
        )

    def user(self) -> User:
        if "id" not in session:
            is_void = _COOKIE in request.cookies and not self.was_left
            raise NoSession("the session has expired" if is_void else "nobody is signed in")
        if session["id"] in self._sign_outs:
            raise NoSession(f"{session['user']!r} has signed out of this session")
        groups = frozenset(session["groups"])
        return User(session["user"], session["domain"], groups, session["former_name"])

    def end(self) -> None:
        """End the session in this browser, and in the store, which voids any copy of its cookie."""
        session_id = session.get("id")
        session.clear()
        session["left"] = True
        if session_id:
            self._sign_outs.add(session_id)

    @property
    def was_left(self) -> bool:
        """After a sign-out, the provider must not let the next person in without asking."""
        return bool(session.get("left"))


def secret_key(access: Access) -> bytes:
    """Derive it, so that all workers and instances have it without one more secret to keep."""
    return hmac.digest(access.oidc_client_secret.encode(), access.home.encode(), "sha256")
