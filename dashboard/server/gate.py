"""Lets a request through only if its user is known, and gives it the workspace as they see it."""

import hmac
import logging
from functools import cache

from flask import Flask, Response, abort, g, request, session, url_for

from dashboard.analysis.workspace import Workspace
from dashboard.model.rights import Rights, User, group_mark
from dashboard.server import pages, previews
from dashboard.server.access import HOW_TO_CHOOSE, Access, is_loopback
from dashboard.server.origins import came_by_https
from dashboard.server.refusals import Failures, client_address, refusal

OPEN_ENDPOINTS = ("healthz", "sign_on.login", "sign_on.callback", "logout", "signed_out")
_FORWARDED = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
_NO_PASSWORD = "signed-out"
"""What assets/account.js gives a browser in the place of the password."""

_log = logging.getLogger(__name__)


def install_gate(server: Flask, access: Access, workspace: Workspace) -> None:
    failures = Failures(access)
    if access.way == "oidc":
        # Loaded on demand: Authlib and its cryptography take memory in every worker.
        from dashboard.server import sign_on

        sign_on.install(server, access)
    _install_sign_out(server, access)

    @server.before_request
    def admit() -> None:
        if request.endpoint in OPEN_ENDPOINTS:
            return
        user = None
        editor = True
        if access.way == "password":
            editor = _by_password(access, failures)
        elif access.way in ("oidc", "proxy"):
            user = sign_on.user() if access.way == "oidc" else _by_proxy(access)
            if access.users and not user.is_among(access.users + access.editors):
                text = f"{user.name} is not among this dashboard's users (PARSETS_USERS)."
                if access.way == "oidc":
                    sign_in_anew = url_for("sign_on.login", anew=1)
                    abort(pages.page(403, text, "Sign in as someone else", sign_in_anew))
                abort(refusal(403, text))
            editor = not access.editors or user.is_among(access.editors)
        elif not access.way:
            _check_local()
        writes = not access.read_only
        login = "" if access.way == "none" else access.way
        rights = Rights(writes, editor and writes, user, client_address(access), login)
        g.workspace = previews.resumed(workspace.seen_by(rights))

    @server.after_request
    def keep_preview(response: Response) -> Response:
        return previews.kept(response, access) if "workspace" in g else response


def _check_local() -> None:
    forwarded = any(header in request.headers for header in _FORWARDED)
    if forwarded or not is_loopback(request.remote_addr or ""):
        text = f"With no login, this server serves only its own machine. {HOW_TO_CHOOSE}"
        abort(refusal(403, text))


def _by_password(access: Access, failures: Failures) -> bool:
    """Whether the user is an editor."""
    given = request.authorization
    matches = []
    if given and given.type == "basic" and given.password and given.username != _NO_PASSWORD:
        # Before the comparison, or a right guess would still show through the limit.
        failures.check()
        passwords = filter(None, (access.editor_password, access.password))
        matches = [p for p in passwords if hmac.compare_digest(given.password.encode(), p.encode())]
        if not matches:
            failures.add(given.password)
        if not came_by_https(access) and not is_loopback(client_address(access)):
            _warn_of_plain_http(access)
    if not matches:
        abort(_challenge())
    return access.editor_password in ("", *matches)


def _challenge() -> Response:
    realm = 'Basic realm="Parsets", charset="UTF-8"'
    return refusal(401, "Sign in with the password and any name.", WWW_Authenticate=realm)


@cache
def _warn_of_plain_http(access: Access) -> None:
    _log.warning("PARSETS_PASSWORD came from another machine over plain http. Serve it over https.")


def _by_proxy(access: Access) -> User:
    name = _header(access.user_header).strip()
    # A comma joins repeated headers, of which one could be the client's own.
    if not access.trusts(request.remote_addr or "") or not name or "," in name:
        abort(refusal(403, "Open this dashboard through its proxy, which signs you in."))
    groups = _header(access.groups_header).replace("|", ",").split(",")
    domain = name.rpartition("@")[2] if "@" in name else ""
    return User(name, domain, frozenset(group_mark(group) for group in groups if group.strip()))


def _header(name: str) -> str:
    """WSGI reads headers as Latin-1, and proxies write UTF-8."""
    text = request.headers.get(name, "") if name else ""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _install_sign_out(server: Flask, access: Access) -> None:
    @server.post("/auth/logout")
    def logout() -> Response | dict[str, str]:
        given = request.authorization
        if access.way == "password" and not (given and given.username == _NO_PASSWORD):
            return _challenge()
        if access.way == "oidc":
            session.clear()
            # Or the provider would let the next person in as this one, without asking.
            session["left"] = True
        return {"next": access.sign_out_url or url_for("signed_out")}

    @server.get("/auth/signed-out")
    def signed_out() -> Response:
        text = "You are signed out."
        if access.way == "proxy":
            text = (
                "Only the proxy that signed you in can sign you out (PARSETS_SIGN_OUT_URL). "
                "Close the browser to be sure."
            )
        return pages.page(200, text, "Open the dashboard again", f"{request.script_root}/")
