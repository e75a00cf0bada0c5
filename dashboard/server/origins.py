"""Keeps other sites from writing to the server, reading it, framing it or scripting its page."""

from collections.abc import Sequence
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from dashboard.server.access import Access, is_loopback
from dashboard.server.refusals import log_refusal, refusal


def refuse_other_sites(server: Flask, access: Access) -> None:
    public = urlsplit(access.public_url.lower())

    @server.before_request
    def check() -> None:
        host = request.host.lower()
        name = host if host.endswith("]") else host.rsplit(":", 1)[0]
        # Any site can point its own name at 127.0.0.1, and then read what answers there.
        local = not access.way or is_loopback(request.environ["SERVER_NAME"])
        if local and not is_loopback(name) and name != public.hostname:
            log_refusal(access, f"the host name {name!r:.100} is not that of PARSETS_PUBLIC_URL")
            abort(refusal(400, "This server doesn't go by that name. Set PARSETS_PUBLIC_URL."))
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return
        site = request.headers.get("Sec-Fetch-Site")
        origin = request.headers.get("Origin")
        # Over plain http, browsers send only Origin. A program that sends neither is no victim.
        ours = origin is None or origin.lower().partition("://")[2] in {host, public.netloc or host}
        if site != "same-origin" and (site or not ours):
            log_refusal(access, f"a change came from another site, {origin!r:.100}")
            abort(refusal(403, "Another site can't send changes to this dashboard."))


def came_by_https(access: Access) -> bool:
    forwarded = request.headers.get("X-Forwarded-Proto", "").startswith("https")
    return access.is_https or request.is_secure or forwarded


def add_policy_headers(server: Flask, access: Access, script_hashes: Sequence[str]) -> None:
    policy = {
        "default-src": ["'self'"],
        "script-src": ["'self'", *script_hashes],
        # Plotly and Dash's components write styles into the page.
        "style-src": ["'self'", "'unsafe-inline'"],
        # A picture is exported through an image that the page itself makes.
        "img-src": ["'self'", "data:", "blob:"],
        "font-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'self'", *access.frame_ancestors],
    }
    headers = {
        "Content-Security-Policy": "; ".join(" ".join([k, *v]) for k, v in policy.items()),
        "X-Content-Type-Options": "nosniff",
        # An address holds a view, and with it the names of categories.
        "Referrer-Policy": "same-origin",
    } | ({} if access.frame_ancestors else {"X-Frame-Options": "SAMEORIGIN"})

    @server.after_request
    def add(response: Response) -> Response:
        response.headers.update(headers)
        response.cache_control.public = False
        response.cache_control.private = True
        # The next user of this browser may have other rights.
        response.cache_control.no_store = (
            not response.cache_control.max_age and not response.get_etag()[0]
        )
        if came_by_https(access):
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        return response
