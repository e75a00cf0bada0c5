"""Company sign-on through OpenID Connect: the way to the provider, and back."""

import base64
import hmac
import json
import logging
import re
import secrets
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import requests
from authlib.common.errors import AuthlibBaseError
from cryptography.fernet import Fernet, InvalidToken
from flask import Blueprint, Flask, abort, redirect, request, url_for
from joserfc.errors import JoseError
from werkzeug import Response

from dashboard.model.errors import UserError
from dashboard.model.rights import Forbidden, User
from dashboard.server import pages
from dashboard.server.access import Access
from dashboard.server.claims import lost_groups, user_of
from dashboard.server.discovery import out_of_reach
from dashboard.server.provider import Provider
from dashboard.server.refusals import log_refusal, not_a_user, refusal
from dashboard.server.sessions import NoSession, Sessions, secret_key
from dashboard.store.short_links import LONGEST_LINK

_ATTEMPT = "parsets-signing-in-"
_ATTEMPT_SECONDS = 3600
_ATTEMPTS_BYTES = 6000
_MAX_LINK_IN_STATE = 700
_OFFICE = re.compile(r"ms-office|MSOffice|Microsoft Office|\b(Word|Excel|PowerPoint|Outlook)\b")
_FAILED = "Signing in failed."
_SOMEONE_ELSE = "Sign in as someone else"
_UNPROVEN = (
    "Your provider has not proven that your address is yours, or that you belong to its domain. "
    "If users can't choose their own addresses, an administrator can set PARSETS_OIDC_TRUST_EMAIL."
)

_log = logging.getLogger(__name__)


def _is_browser() -> bool:
    return "text/html" in request.headers.get("Accept", "")


class SignOn:
    """Each attempt has a cookie of its own, so that several tabs can sign in at once."""

    def __init__(self, server: Flask, access: Access, sessions: Sessions) -> None:
        self._access = access
        self._sessions = sessions
        self._provider = Provider(server, access)
        key = hmac.digest(secret_key(access), b"attempts", "sha256")
        self._seal = Fernet(base64.urlsafe_b64encode(key))
        routes = Blueprint("sign_on", __name__)
        routes.add_url_rule("/auth/login", view_func=self.login)
        routes.add_url_rule("/auth/callback", view_func=self.callback)
        routes.register_error_handler(UserError, self._unavailable)
        routes.register_error_handler(
            requests.RequestException, lambda error: self._unavailable(out_of_reach(error))
        )
        server.register_blueprint(routes)

    def user(self) -> User:
        """Say who is signed in. Without anyone, the page leads to the provider."""
        try:
            return self._sessions.user()
        except NoSession as error:
            if request.method == "GET" and request.path == "/":
                abort(_way_in())
            log_refusal(self._access, str(error))
            abort(refusal(401, "You are no longer signed in. Reload the page."))

    def login(self) -> Response:
        view = request.args.get("v", "")[:LONGEST_LINK]
        id = secrets.token_hex(12)
        with_groups = self._provider.offers_groups and "without_groups" not in request.args
        # The state is all that reaches a browser to which another program hands the sign-in.
        state = {
            "id": id,
            "view": view if len(view) <= _MAX_LINK_IN_STATE else "",
            "again": "again" in request.args,
            "with_groups": with_groups,
            "must_ask": "anew" in request.args or self._sessions.was_left,
        }
        authorization = self._provider.authorization(
            self._sealed(state), with_groups, bool(state["must_ask"])
        )
        response = redirect(authorization["url"])
        attempt = self._sealed(
            {"view": view} | {key: authorization[key] for key in ("nonce", "code_verifier")}
        )
        self._set(response, id, attempt)
        size = len(attempt)
        for name, value in reversed(list(request.cookies.items())):
            if name.startswith(_ATTEMPT):
                size += len(name + value)
                if size > _ATTEMPTS_BYTES:
                    self._set(response, name.removeprefix(_ATTEMPT), "")
        return response

    def callback(self) -> Response:
        state = self._opened(request.args.get("state", ""))
        attempt = self._opened(request.cookies.get(f"{_ATTEMPT}{state.get('id')}", ""))
        view = attempt.get("view") or state.get("view") or None
        anew = url_for("sign_on.login", v=view, anew=1)
        error = request.args.get("error")
        if error == "invalid_scope" and state.get("with_groups"):
            _log.warning("The provider refuses this client the scope groups. Going on without it.")
            flags = {"again": state["again"] or None, "anew": state["must_ask"] or None}
            response = redirect(url_for("sign_on.login", v=view, without_groups=1, **flags))
        elif error:
            response = self._failed(error, request.args.get("error_description"), anew)
        elif attempt:
            response = self._finish(attempt, anew)
        elif _is_browser() and state and not state["again"]:
            # It began elsewhere, so its code proves nothing about this browser. Begin anew, once.
            response = redirect(url_for("sign_on.login", v=view, again=1))
        else:
            log_refusal(self._access, _why_no_attempt(bool(state)))
            text = f"{_FAILED} It took too long, or this browser refuses cookies."
            response = pages.page(401, text, "Try again", anew)
        if attempt:
            self._set(response, state["id"], "")
        return response

    def _finish(self, attempt: dict[str, Any], anew: str) -> Response:
        access, code = self._access, request.args.get("code", "")
        try:
            claims = self._provider.claims(code, attempt["code_verifier"], attempt["nonce"])
            proven = user_of(claims, access)
        except (AuthlibBaseError, JoseError) as error:
            return self._failed(error.error, error.description, anew)
        except Forbidden as error:
            log_refusal(access, str(error))
            return pages.page(403, str(error), _SOMEONE_ELSE, anew)
        if not proven.is_among(listed := access.users + access.editors):
            if user_of(claims, replace(access, oidc_trust_email=True)).is_among(listed):
                cause = f"the address of {proven.name!r} is unproven (PARSETS_OIDC_TRUST_EMAIL)"
                log_refusal(access, cause)
                return pages.page(401, _UNPROVEN, _SOMEONE_ELSE, anew)
            if loss := lost_groups(claims, access):
                return not_a_user(access, proven, loss)
        elif loss := lost_groups(claims, access):
            _log.warning("%r may not see what is shared with a group. %s", proven.name, loss)
        self._sessions.start(proven)
        view = attempt["view"]
        return redirect(f"{access.home}?{urlencode({'v': view})}" if view else access.home)

    def _failed(self, error: object, description: object, anew: str) -> Response:
        log_refusal(self._access, f"sign-on failed: {error!r:.100}, {description!r:.300}")
        return pages.page(401, _FAILED, "Try again", anew)

    def _unavailable(self, error: UserError) -> Response:
        log_refusal(self._access, str(error))
        return refusal(503, str(error))

    def _set(self, response: Response, id: str, value: str) -> None:
        response.set_cookie(
            _ATTEMPT + id,
            value,
            _ATTEMPT_SECONDS if value else 0,
            path=f"{self._access.prefix}/auth/",
            secure=self._access.is_https,
            httponly=True,
            samesite="Lax",
        )

    def _sealed(self, value: dict[str, Any]) -> str:
        """Encrypt the value, since a view names categories."""
        return self._seal.encrypt(json.dumps(value).encode()).decode().rstrip("=")

    def _opened(self, text: str) -> dict[str, Any]:
        with suppress(InvalidToken, ValueError):
            return dict(json.loads(self._seal.decrypt(text + "=" * (-len(text) % 4))))
        return {}


def _why_no_attempt(has_state: bool) -> str:
    if not has_state:
        return "the sign-in's state is missing, or was made under another client secret"
    return (
        "the sign-in's cookie is missing. It took over an hour, the browser refuses cookies, "
        "or the user opened another address than PARSETS_PUBLIC_URL"
    )


def _way_in() -> Response:
    view = request.args.get("v")
    login = url_for("sign_on.login", v=view)
    # Office follows a link's redirects itself, and providers refuse to be shown in a frame.
    framed = request.headers.get("Sec-Fetch-Dest") in ("iframe", "frame")
    short = (view or "").startswith("s.") and _is_browser()
    if framed or short or _OFFICE.search(request.user_agent.string):
        return pages.page(200, "Sign in to see this dashboard.", "Sign in", login, onward=True)
    return redirect(login)
