"""What we use of Dash, Plotly and the grid beyond their documentation is still there, and is
used in few places. tests/browser/test_internals.py checks that it means what we take it to."""

import re
from functools import cache
from importlib.resources import files

import pytest
from dash import Dash, Input, Output, html
from flask import Request

from dashboard.server.app import create_app
from dashboard.ui import internals
from tests.conftest import ROOT

HOMES = ("assets/internals.css", "assets/internals.js", "dashboard/ui/internals.py")

# The names in a library's scripts that only its source tells of. The grid documents its variables,
# such as --ag-font-size, and Dash its attribute data-dash-is-loading.
NAMES_BY_LIBRARY = {
    "dash": re.compile(
        r"--Dash-[\w-]+|(?<![\w-])dash-(?:dropdown|options-list|graph|checklist)[\w-]*"
        r"|_dash-loading[\w-]*|callback_resolved|(?<=[ .])clientside_function"
    ),
    "plotly": re.compile(
        r"js-plotly-plot|__data__|_full(?:Layout|Data)|(?<=\.)(?:parcats|scatterlayer|textpoint)\b"
        r"|nsewdrag|catrect|bandrect|dimlabel|dimensionInd|categoryValue|valueInds"
        r"|(?<= \.)drag\b|(?<=event\.)constraints"
    ),
    "dash_ag_grid": re.compile(r"(?<![\w-])ag-[a-z][\w-]*"),
}
SERVER_NAMES = re.compile(r"callback_map|/dash_ag_grid/")
ROUTES = re.compile(r"/_dash-|_dash-component-suites")


def names_in_use():
    source = "".join((ROOT / home).read_text() for home in HOMES)
    return [
        (library, name)
        for library, pattern in NAMES_BY_LIBRARY.items()
        for name in sorted(set(pattern.findall(source)))
    ]


@cache
def scripts_of(library):
    """The scripts that a library sends to the browser. Its styles are inside them."""
    patterns = {
        "dash": ("dash-renderer/build/dash_renderer.min.js", "dcc/*.js"),
        "plotly": ("package_data/plotly.min.js",),
        "dash_ag_grid": ("dash_ag_grid.min.js", "async-community.js"),
    }
    paths = [path for pattern in patterns[library] for path in files(library).glob(pattern)]
    return "".join(path.read_text(encoding="utf-8") for path in paths)


@pytest.mark.parametrize(("library", "name"), names_in_use())
def test_library_still_has_the_name(library, name):
    is_there = re.search(rf"{re.escape(name)}(?![\w-])", scripts_of(library)) is not None
    assert is_there, f"{library} has dropped {name}"


def test_no_other_file_uses_an_internal():
    sources = [
        path
        for folder in ("assets", "dashboard")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".css", ".html", ".js", ".py")
    ]
    users = {}
    for path in sources:
        file = path.relative_to(ROOT).as_posix()
        patterns = [*NAMES_BY_LIBRARY.values(), SERVER_NAMES, ROUTES]
        source = path.read_text(encoding="utf-8")
        if names := [name for pattern in patterns for name in pattern.findall(source)]:
            users[file] = names
    assert {file: names for file, names in users.items() if file not in HOMES} == {}
    assert sorted(users) == sorted(HOMES)


@pytest.fixture(scope="module")
def client(workspace):
    return create_app(workspace).test_client()


def test_dash_serves_plotly_at_the_preloaded_address(client):
    assert f'as="script" href="{internals.PLOTLY_SCRIPT}"' in client.get("/").text
    script = client.get(internals.PLOTLY_SCRIPT)
    assert script.status_code == 200 and b"plotly.js v" in script.data[:100]


def test_grids_script_tag_is_found_and_deferred(client):
    page = client.get("/").text
    [address] = re.findall(r'<data id="grid-script" value="([^"]+)">', page)
    assert page.count("/dash_ag_grid/") == 1
    script = client.get(address)
    assert script.status_code == 200 and b"getApiAsync" in script.data


def test_callback_map_has_the_output_that_a_request_to_the_callback_route_names():
    app = Dash(__name__)
    app.layout = html.Div(id="text")
    app.callback(Output("text", "children"), Input("text", "title"))(str.upper)
    known = {
        "output": "text.children",
        "outputs": {"id": "text", "property": "children"},
        "inputs": [{"id": "text", "property": "title", "value": "quiet"}],
    }
    assert "QUIET" in app.server.test_client().post(internals.CALLBACK_ROUTE, json=known).text
    for body, is_unknown in ((known, False), (known | {"output": "text.hidden"}, True)):
        request = Request.from_values(internals.CALLBACK_ROUTE, method="POST", json=body)
        assert internals.asks_for_unknown_callback(request, app) == is_unknown
