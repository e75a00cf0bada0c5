"""Refuses requests in plain words, and says in the log whom and why."""

import logging

from flask import Response, request, url_for

from dashboard.model.phrases import counted
from dashboard.model.rights import User
from dashboard.server import pages
from dashboard.server.access import Access, without_port

_MAX_ADDRESS_CHARACTERS = 50

_log = logging.getLogger(__name__)


def client_address(access: Access) -> str:
    """Give the address that a trusted proxy names, or else the nearest that is no such proxy.

    Any further one could be made up.
    """
    peer = request.remote_addr or ""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    if access.address_header and (named := request.headers.get(access.address_header)):
        forwarded = named.split(",")[-1:]
    addresses = [*(without_port(part.strip()) for part in forwarded if part.strip()), peer]
    untrusted = (address for address in reversed(addresses) if not access.trusts(address))
    return next(untrusted, addresses[0])[:_MAX_ADDRESS_CHARACTERS]


def refusal(status: int, text: str, **headers: str) -> Response:
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return Response(text, status, named, mimetype="text/plain")


def log_refusal(access: Access, cause: str) -> None:
    """Name the cause. Whatever it quotes of a request must have been through `repr`."""
    _log.warning("Refused %r: %s", client_address(access), cause)


def not_a_user(access: Access, user: User, reason: str = "") -> Response:
    """Refuse someone whose name is proven, but who is not listed."""
    groups = counted(len(user.groups), "group")
    log_refusal(access, f"{user.name!r}, in {groups}, is not among PARSETS_USERS. {reason}".strip())
    text = f"{user.name} is not among this dashboard's users (PARSETS_USERS). {reason}".strip()
    if access.way != "oidc":
        return refusal(403, text)
    return pages.page(403, text, "Sign in as someone else", url_for("sign_on.login", anew=1))
