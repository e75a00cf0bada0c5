"""Company sign-on through OpenID Connect. A signed cookie then says who the user is."""

import base64
import hmac
import json
import logging
import re
import secrets
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode, urlsplit

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from cryptography.fernet import Fernet, InvalidToken
from flask import Blueprint, Flask, abort, redirect, request, session, url_for
from joserfc.errors import JoseError
from werkzeug import Response

from dashboard.model.rights import User
from dashboard.server import pages
from dashboard.server.access import Access, is_loopback
from dashboard.server.claims import user_of
from dashboard.server.refusals import refusal
from dashboard.store.short_links import LONGEST_LINK

_ATTEMPT = "parsets-signing-in-"
_ATTEMPT_SECONDS = 3600
_ATTEMPTS_BYTES = 6000
_MAX_LINK_IN_STATE = 700
_SESSION_HOURS = 12
_OFFICE = re.compile(r"ms-office|MSOffice|Microsoft Office|\b(Word|Excel|PowerPoint|Outlook)\b")
_UNPROVEN = (
    "Your provider has not proven that your address is yours, or that you belong to its domain. "
    "If users can't choose their own addresses, an administrator can set PARSETS_OIDC_TRUST_EMAIL."
)

_log = logging.getLogger(__name__)


def user() -> User:
    """Who is signed in. Without anyone, the page leads to the provider, and all else is refused."""
    if "groups" not in session:
        abort(_way_in())
    return User(session["user"], session["domain"], frozenset(session["groups"]))


def _way_in() -> Response:
    if request.method != "GET" or request.path != "/":
        return refusal(401, "You are no longer signed in. Reload the page.")
    view = request.args.get("v")
    login = url_for("sign_on.login", v=view)
    # Office follows a link's redirects itself, and providers refuse to be shown in a frame.
    framed = request.headers.get("Sec-Fetch-Dest") in ("iframe", "frame")
    short = (view or "").startswith("s.") and _is_browser()
    if framed or short or _OFFICE.search(request.user_agent.string):
        return pages.page(200, "Sign in to see this dashboard.", "Sign in", login, onward=True)
    return redirect(login)


def _is_browser() -> bool:
    return "text/html" in request.headers.get("Accept", "")


def install(server: Flask, access: Access) -> None:
    home = access.public_url.rstrip("/") + "/"
    # Browsers send a cookie to another site's frame only if it is secure, which loopback counts as.
    framed = access.frame_ancestors and (
        access.is_https or is_loopback(urlsplit(home).hostname or "")
    )
    server.config.update(
        # Derived, so that all workers and instances have it without one more secret to keep.
        SECRET_KEY=hmac.digest(access.oidc_client_secret.encode(), home.encode(), "sha256"),
        SESSION_COOKIE_NAME="parsets",
        SESSION_COOKIE_PATH=access.prefix + "/",
        SESSION_COOKIE_SAMESITE="None" if framed else "Lax",
        SESSION_COOKIE_SECURE=bool(access.is_https or framed),
        # Flask applies this to the signature's age, even in a cookie that is not permanent.
        PERMANENT_SESSION_LIFETIME=timedelta(hours=_SESSION_HOURS),
    )
    routes = Blueprint("sign_on", __name__)
    sign_on = _SignOn(server, access, home)
    routes.add_url_rule("/auth/login", view_func=sign_on.login)
    routes.add_url_rule("/auth/callback", view_func=sign_on.callback)

    @routes.errorhandler(requests.RequestException)
    def unreachable(error: Exception) -> Response:
        untrusted = isinstance(error, requests.exceptions.SSLError)
        text = "The sign-on provider can't be reached (PARSETS_OIDC_ISSUER)."
        if untrusted:
            text += " Its certificate isn't trusted: name its CA in REQUESTS_CA_BUNDLE."
        _log.warning("%s %s", text, type(error).__name__)
        return refusal(503, text)

    server.register_blueprint(routes)


class _SignOn:
    """Each attempt has a cookie of its own, so that several tabs can sign in at once."""

    def __init__(self, server: Flask, access: Access, home: str) -> None:
        self._access = access
        self._home = home
        self._back = f"{home}auth/callback"
        key = hmac.digest(server.config["SECRET_KEY"], b"attempts", "sha256")
        self._seal = Fernet(base64.urlsafe_b64encode(key))
        self._provider = OAuth(server).register(
            "provider",
            client_id=access.oidc_client_id,
            client_secret=access.oidc_client_secret,
            server_metadata_url=f"{access.oidc_issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={"code_challenge_method": "S256", "default_timeout": 10},
        )

    def login(self) -> Response:
        view = request.args.get("v", "")[:LONGEST_LINK]
        id = secrets.token_hex(12)
        # The state is all that reaches a browser to which another program hands the sign-in.
        state = {"id": id, "view": view if len(view) <= _MAX_LINK_IN_STATE else ""}
        offered = self._provider.load_server_metadata().get("scopes_supported", ())
        asked = {"prompt": "login"} if "anew" in request.args or session.get("left") else {}
        authorization = self._provider.create_authorization_url(
            self._back,
            state=self._sealed(state | {"again": "again" in request.args}),
            scope="openid email profile groups" if "groups" in offered else "openid email profile",
            **asked,
        )
        response = redirect(authorization["url"])
        size = 0
        attempt = self._sealed(
            {"view": view} | {k: authorization[k] for k in ("nonce", "code_verifier")}
        )
        self._set(response, id, attempt)
        for name, value in reversed(list(request.cookies.items())):
            if not name.startswith(_ATTEMPT):
                continue
            size += len(name + value)
            if size + len(attempt) > _ATTEMPTS_BYTES:
                self._set(response, name.removeprefix(_ATTEMPT), "")
        return response

    def callback(self) -> Response:
        state = self._opened(request.args.get("state", ""))
        attempt = self._opened(request.cookies.get(f"{_ATTEMPT}{state.get('id')}", ""))
        view = attempt.get("view") or state.get("view") or None
        again = url_for("sign_on.login", v=view, anew=1)
        if error := request.args.get("error"):
            _log.warning(
                "Sign-on failed: %.100r, %.300r", error, request.args.get("error_description")
            )
            response: Response = pages.page(401, "Signing in failed.", "Try again", again)
        elif attempt:
            response = self._finish(attempt, again)
        elif _is_browser() and state and not state["again"]:
            # It began elsewhere, so its code proves nothing about this browser. Begin anew, once.
            response = redirect(url_for("sign_on.login", v=view, again=1))
        else:
            text = "Signing in failed. It took too long, or this browser refuses cookies."
            response = pages.page(401, text, "Try again", again)
        if attempt:
            self._set(response, state["id"], "")
        return response

    def _finish(self, attempt: dict[str, Any], again: str) -> Response:
        try:
            claims = self._claims(attempt)
        except (AuthlibBaseError, JoseError) as error:
            _log.warning("Sign-on failed: %.100r, %.300r", error.error, error.description)
            return pages.page(401, "Signing in failed.", "Try again", again)
        access = self._access
        proven = user_of(claims, self._access)
        listed = access.users + access.editors
        if not proven.is_among(listed):
            claimed = user_of(claims, replace(access, oidc_trust_email=True))
            if claimed.is_among(listed):
                _log.warning("Sign-on refused an unproven address (PARSETS_OIDC_TRUST_EMAIL)")
                return pages.page(401, _UNPROVEN, "Sign in as someone else", again)
        session.clear()
        session.update(user=proven.name, domain=proven.domain, groups=sorted(proven.groups))
        view = attempt["view"]
        return redirect(f"{self._home}?{urlencode({'v': view})}" if view else self._home)

    def _claims(self, attempt: dict[str, Any]) -> dict[str, Any]:
        provider = self._provider
        code = request.args.get("code", "")
        token = provider.fetch_access_token(
            self._back, code=code, code_verifier=attempt["code_verifier"]
        )
        if not (claims := dict(provider.parse_id_token(token, attempt["nonce"]) or {})):
            raise AuthlibBaseError("no_id_token", "The provider sent no ID token.")
        lacking = {"email", self._access.oidc_groups_claim} - {key for key in claims if claims[key]}
        if not lacking or "userinfo_endpoint" not in provider.load_server_metadata():
            return claims
        more: dict[str, Any] = {}
        try:
            more = provider.userinfo(token=token)
        except requests.RequestException:
            # Without its address, the user would go by another name, and not find their datasets.
            if "email" in lacking:
                raise
        if more.get("sub") != claims["sub"]:
            return claims
        wanted = lacking | ({"email_verified"} if "email" in lacking else set())
        return {**more, **claims} | {key: more[key] for key in wanted if key in more}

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
