"""The Dash application."""

from importlib.metadata import version
from typing import Any

from dash import Dash
from flask import Flask, abort, request

from dashboard.resources import ASSETS
from dashboard.ui import callbacks, frame, internals, records
from dashboard.ui.editing import OUTDATED, Editor
from dashboard.ui.explore import ribbons

_PRELOAD = f'<link rel="preload" as="script" href="{internals.PLOTLY_SCRIPT}">'
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}
{%preload%}
</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>""".replace("{%preload%}", _PRELOAD)


class _App(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        parts["scripts"] = internals.defer_grid_script(parts["scripts"])
        return super().interpolate_index(*arguments, **parts)  # type: ignore[no-untyped-call,no-any-return]


def mount(server: Flask, prefix: str = "") -> list[str]:
    """Serve the page from `server`, and give the hashes of its inline scripts.

    `server` must serve Bootstrap under `bootstrap/`, and set `g.workspace` for each request.
    The page has no other way to the data, so it can show only what that user may see.
    """
    app = _App(
        __name__,
        server=server,  # type: ignore[arg-type]
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{prefix}/",
        title="Parsets",
        update_title="",
        index_string=_PAGE,
        assets_folder=str(ASSETS),
        external_stylesheets=[
            f"bootstrap/css/{name}.min.css?v={version('bootstrap-flask')}"
            for name in ("bootstrap", "font/bootstrap-icons")
        ],
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
        hooks=internals.RENDERER_HOOKS,
    )
    app.layout = frame.layout()
    editor = Editor(frame.PANELS)
    callbacks.register(app, editor, frame.PANELS, frame.SLOTS, first=ribbons.PANEL)
    records.register(app)
    _refuse_outdated_pages(server, app)
    return list(app.csp_hashes())


def _refuse_outdated_pages(server: Flask, app: Dash) -> None:
    """Tell a page that was left open over an upgrade to reload."""

    # The first release's pages sent their gestures here, and not to Dash's callbacks.
    @server.post("/exchange/<lane>")
    def of_the_first_release(lane: str) -> dict[str, object]:
        return {"problems": [OUTDATED], "panels": {}}

    @server.before_request
    def of_other_callbacks() -> None:
        if internals.asks_for_unknown_callback(request, app):
            abort(409, OUTDATED)
