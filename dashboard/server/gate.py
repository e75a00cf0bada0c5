"""Lets a request through only if its user is known, and gives it the workspace as they see it."""

from typing import NoReturn

from flask import Flask, Response, abort, g, request, url_for

from dashboard.analysis.workspace import Workspace
from dashboard.model.rights import Forbidden, Rights, User, group_mark
from dashboard.server import pages, previews
from dashboard.server.access import HOW_TO_CHOOSE, Access, is_loopback
from dashboard.server.passwords import SIGNED_OUT_NAME, Passwords, challenge
from dashboard.server.refusals import client_address, log_refusal, not_a_user, refusal
from dashboard.server.sessions import Sessions
from dashboard.store.sign_outs import SignOuts

OPEN_ENDPOINTS = ("healthz", "sign_on.login", "sign_on.callback", "logout", "signed_out")
_FORWARDED = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def install_gate(server: Flask, access: Access, workspace: Workspace) -> None:
    passwords = Passwords(access)
    sessions = None
    if access.way == "oidc":
        # Loaded on demand: Authlib and its cryptography take memory in every worker.
        from dashboard.server.sign_on import SignOn

        sessions = Sessions(server, access, SignOuts(workspace.database.scratch))
        sign_on = SignOn(server, access, sessions)
    _install_sign_out(server, access, sessions)

    @server.before_request
    def admit() -> None:
        if request.endpoint in OPEN_ENDPOINTS:
            return
        user = None
        editor = True
        if access.way == "password":
            password = passwords.admit()
            editor = not access.editor_password or password == access.editor_password
        elif access.way in ("oidc", "proxy"):
            user = sign_on.user() if access.way == "oidc" else _by_proxy(access)
            if access.users and not user.is_among(access.users + access.editors):
                abort(not_a_user(access, user))
            editor = not access.editors or user.is_among(access.editors)
        elif not access.way:
            _check_local(access)
        writes = not access.read_only
        login = "" if access.way == "none" else access.way
        rights = Rights(writes, editor and writes, user, client_address(access), login)
        g.workspace = previews.resumed(workspace.seen_by(rights))

    @server.after_request
    def keep_preview(response: Response) -> Response:
        return previews.kept(response, access) if "workspace" in g else response


def _check_local(access: Access) -> None:
    forwarded = any(header in request.headers for header in _FORWARDED)
    if forwarded or not is_loopback(request.remote_addr or ""):
        log_refusal(access, "there is no login, so only this machine is served")
        text = f"With no login, this server serves only its own machine. {HOW_TO_CHOOSE}"
        abort(refusal(403, text))


def _by_proxy(access: Access) -> User:
    def refuse(cause: str) -> NoReturn:
        log_refusal(access, cause)
        abort(refusal(403, "Open this dashboard through its proxy, which signs you in."))

    name = _header(access.user_header).strip()
    if not access.trusts(request.remote_addr or ""):
        refuse("the address is not among PARSETS_TRUSTED_PROXIES")
    if not name:
        refuse(f"the proxy sent no {access.user_header} (PARSETS_USER_HEADER)")
    # A comma joins repeated headers, of which one could be the client's own.
    if "," in name:
        refuse(f"{access.user_header} names several users. The proxy must replace the client's")
    groups = _header(access.groups_header).replace("|", ",").split(",")
    domain = name.rpartition("@")[2] if "@" in name else ""
    try:
        return User(name, domain, frozenset(group_mark(group) for group in groups if group.strip()))
    except Forbidden as error:
        log_refusal(access, str(error))
        raise


def _header(name: str) -> str:
    """WSGI reads headers as Latin-1, and proxies write UTF-8."""
    text = request.headers.get(name, "") if name else ""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _install_sign_out(server: Flask, access: Access, sessions: Sessions | None) -> None:
    @server.post("/auth/logout")
    def logout() -> Response | dict[str, str]:
        given = request.authorization
        if access.way == "password" and not (given and given.username == SIGNED_OUT_NAME):
            return challenge()
        if sessions:
            sessions.end()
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
