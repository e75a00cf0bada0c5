"""The route that streams an uploaded file to disk."""

from flask import Blueprint, abort, g, request

from dashboard.server.threads import Transfers


def upload_routes(transfers: Transfers) -> Blueprint:
    routes = Blueprint("uploads", __name__)

    @routes.post("/uploads")
    def upload() -> dict[str, str]:
        """The body is the file. Its name is never sent, so it can't choose a path."""
        g.workspace.rights.check_edits_data()
        # A form on another site can't send this type, and a script there is not allowed to.
        if request.mimetype != "application/octet-stream":
            abort(415)
        # The store applies the real limit, with a message that names it.
        request.max_content_length = 2**62
        with transfers.one() as transfer:
            chunks = transfer.received(request.stream)
            return {"upload": g.workspace.uploads.receive(chunks, request.content_length).id}

    return routes
