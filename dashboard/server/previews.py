"""Keeps an owner's “View as” from one request to the next, in a cookie.

The cookie proves nothing. Each request checks anew that its user owns the dataset.
"""

import json
from urllib.parse import quote, unquote

from flask import Response, g, request
from pydantic import TypeAdapter, ValidationError

from dashboard.analysis.workspace import Workspace
from dashboard.model.errors import if_it_applies
from dashboard.model.rights import Preview
from dashboard.server.access import Access

COOKIE = "parsets-view-as"
_PREVIEW = TypeAdapter(Preview)


def resumed(workspace: Workspace) -> Workspace:
    """Give the workspace under the request's preview, if it has one that still holds."""
    g.preview = None
    if text := request.cookies.get(COOKIE):
        with if_it_applies():
            try:
                workspace = workspace.previewing(_PREVIEW.validate_json(unquote(text)))
            except ValidationError:
                return workspace
            g.preview = workspace.rights.preview
    return workspace


def kept(response: Response, access: Access) -> Response:
    """Write the cookie, if this request has started or ended a preview."""
    preview, path = g.workspace.rights.preview, f"{access.prefix}/"
    if preview is None and g.preview:
        response.delete_cookie(COOKIE, path=path)
    elif preview != g.preview:
        text = quote(json.dumps({"dataset": preview.dataset, "who": preview.who}))
        response.set_cookie(
            COOKIE, text, path=path, secure=access.is_https, httponly=True, samesite="Lax"
        )
    return response
