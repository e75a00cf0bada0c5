"""All that the server uses of Dash and dash-ag-grid beyond what those document.

tests/ui/test_internals.py and tests/browser/test_internals.py check each use.
"""

import re

from dash import Dash
from dash.types import RendererHooks
from flask import Request

ROUTE_PREFIX = "/_dash-"
CALLBACK_ROUTE = "/_dash-update-component"
SCRIPTS_ROUTE = "/_dash-component-suites/"

PLOTLY_SCRIPT = "_dash-component-suites/plotly/package_data/plotly.min.js"
"""The address from which the first graph fetches plotly.js, relative to the page."""

RENDERER_HOOKS: RendererHooks = {
    # The only place where Dash tells that a request has failed.
    "callback_resolved": "window.parsets.internals.dash.reportCallback"
}

_GRID_SCRIPT_TAG = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')


def defer_grid_script(script_tags: str) -> str:
    """Leave out the grid's large script, which assets/panels.js loads when a grid is due."""
    return _GRID_SCRIPT_TAG.sub(r'<data id="grid-script" value="\1"></data>', script_tags)


def asks_for_unknown_callback(request: Request, app: Dash) -> bool:
    if request.method != "POST" or not request.path.endswith(CALLBACK_ROUTE):
        return False
    body = request.get_json(silent=True)
    return not isinstance(body, dict) or str(body.get("output")) not in app.callback_map
