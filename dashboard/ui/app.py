"""The Dash application."""

import re
from importlib.metadata import version
from typing import Any

from dash import Dash
from flask import Flask, abort, request

from dashboard.resources import ASSETS
from dashboard.ui import callbacks, frame, records
from dashboard.ui.editing import OUTDATED, Editor
from dashboard.ui.explore import ribbons

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}
<link rel="preload" as="script" href="_dash-component-suites/plotly/package_data/plotly.min.js">
</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""

_GRID = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')


class _App(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        """Leave out the grid's large script, which assets/panels.js loads when a grid is due."""
        parts["scripts"] = _GRID.sub(r'<data id="grid-script" value="\1"></data>', parts["scripts"])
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
        # The only place where Dash tells that a request has failed.
        hooks={"callback_resolved": "window.parsets.resolved"},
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
        if request.method == "POST" and request.path.endswith("/_dash-update-component"):
            body = request.get_json(silent=True)
            if not isinstance(body, dict) or str(body.get("output")) not in app.callback_map:
                abort(409, OUTDATED)
