"""What we use of Dash, plotly.js and AG Grid beyond their documentation means what we take it to.

The uses are in assets/internals.js, assets/internals.css and dashboard/ui/internals.py.
"""

import pytest

from dashboard.figures.ribbons import flow
from dashboard.model.view.explore import Look
from dashboard.ui.internals import PLOTLY_SCRIPT
from tests.browser.user import CALLBACKS

pytestmark = pytest.mark.slow

TITANIC = {"axes": ("Class", "Survived"), "colour": "Class"}


def absent(user, *selectors):
    return [selector for selector in selectors if not user.page.locator(selector).count()]


def record_resolved_callbacks(user):
    user.page.evaluate(
        """() => {
            const { resolved } = parsets;
            window.reports = [];
            parsets.resolved = (report) => (reports.push(report), resolved(report));
        }"""
    )


def test_callback_resolved_reports_the_servers_callbacks_with_their_outputs(user):
    user.open("titanic", **TITANIC)
    record_resolved_callbacks(user)
    user.click("Tree")
    inputs = user.page.evaluate("reports.map(({ inputId }) => inputId)")
    # The click's own callback is clientside, and comes before the server's.
    assert inputs[0] == "gestures"
    assert user.page.evaluate("reports[0].outputs['ribbons-panel']['data-state']") == "exact"
    user.filter("Sex", "Female")
    assert user.page.evaluate("reports.some(({ inputId }) => inputId.redraw === 'heatmap')")


def test_callback_resolved_reports_the_status_of_a_refusal(user):
    user.open("titanic", **TITANIC)
    record_resolved_callbacks(user)
    user.page.route(CALLBACKS, lambda route: route.fulfill(status=409))
    user.click("Tree")
    user.faults.clear()
    assert user.page.evaluate("reports[0].error.status") == 409


def test_dash_loading_callback_is_there_while_a_request_is_unanswered(user):
    user.open("titanic", **TITANIC)
    is_running = "parsets.internals.dash.isCallbackRunning()"
    assert not user.page.evaluate(is_running)
    held = []
    user.page.route(CALLBACKS, lambda route: held.append(route))
    with user.page.expect_request(CALLBACKS):
        user.page.get_by_role("button", name="Tree", exact=True).click()
    user.page.wait_for_function(f"() => {is_running}")


def test_dash_graph_pending_is_there_while_a_graph_is_drawn(user):
    user.open("titanic", **TITANIC)
    user.page.evaluate(
        """() => {
            const { dash, plotly } = parsets.internals;
            const holder = document.getElementById("ribbons");
            window.isDrawing = () => dash.isGraphDrawing(holder);
            plotly.plotIn(holder).on("plotly_afterplot", () => (window.wasDrawing ||= isDrawing()));
        }"""
    )
    user.filter("Sex", "Female")
    assert user.page.evaluate("[window.wasDrawing, isDrawing()]") == [True, False]


def test_first_graph_fetches_plotly_from_the_preloaded_address(user):
    user.open("titanic", **TITANIC)
    scripts = user.page.evaluate("[...document.scripts].map(({ src }) => src)")
    assert [src for src in scripts if "plotly.min" in src] == [user.address + PLOTLY_SCRIPT]


def test_dropdown_has_its_classes(user):
    user.open("titanic", **TITANIC)
    is_open = "parsets.internals.dash.isAnyDropdownOpen()"
    assert not user.page.evaluate(is_open)
    user.page.locator("#add-filter").click()
    user.page.get_by_role("option").first.wait_for()
    assert user.page.evaluate(is_open)
    assert not absent(
        user,
        ".dash-dropdown-focus-target + button#add-filter.choice-button[aria-expanded=true]",
        "#add-filter .dash-dropdown-trigger .dash-dropdown-trigger-icon",
        "#add-filter .dash-dropdown-value.dash-dropdown-placeholder",
        "#add-filter-holder .dash-dropdown-content",
        ".dash-dropdown-content .dash-options-list-option .dash-options-list-option-wrapper input",
    )


def test_dropdown_takes_its_colours_from_dashs_variables(user):
    user.open("titanic", **TITANIC)
    user.page.evaluate(
        "document.documentElement.style.setProperty('--Dash-Fill-Inverse-Strong', 'rgb(1, 2, 3)')"
    )
    background = "getComputedStyle(document.getElementById('add-filter')).backgroundColor"
    assert user.page.evaluate(background) == "rgb(1, 2, 3)"


def test_parcats_shapes_tell_their_category_axis_and_row(user):
    user.open("titanic", **TITANIC)
    shapes = user.page.evaluate(
        """() => {
            const { parcats } = parsets.internals;
            const elements = [...document.querySelectorAll("#ribbons svg *")];
            const shapes = elements.filter(parcats.contains);
            const titles = shapes.filter(parcats.isAxisTitle).filter((title) => title.textContent);
            return {
                categories: shapes.filter(parcats.isCategory).map(parcats.categoryOf),
                titles: titles.map((title) => [parcats.axisOfTitle(title), title.textContent]),
                rows: shapes.filter(parcats.isRibbon).map(parcats.rowOfRibbon),
            };
        }"""
    )
    categories = {(category["axis"], category["code"]) for category in shapes["categories"]}
    assert categories == {(0, 0), (0, 1), (0, 2), (0, 3), (1, 0), (1, 1)}
    assert dict(shapes["titles"]) == {0: "Class", 1: "Survived"}
    assert sorted(shapes["rows"]) == list(range(8))
    assert not absent(user, ".parcats path.path", "g.category .catrect", "g.category .bandrect")


def test_parcats_hover_event_has_constraints(user):
    user.open("titanic", **TITANIC)
    user.page.evaluate(
        """() => {
            const { parcats, plotly } = parsets.internals;
            const plot = plotly.plotIn(document.getElementById("ribbons"));
            plot.on("plotly_hover", (event) => (window.hovered = parcats.hoveredIn(event)));
        }"""
    )
    x, y = user.spot("Survived", user.chart["Survived"][1])
    user.hover(x, y)
    assert user.page.evaluate("window.hovered") == {"1": 1}
    on_ribbon = x - flow._BOX
    user.hover(on_ribbon, y)
    hovered = user.page.evaluate("window.hovered")
    assert hovered.keys() == {"0", "1", "color"} and hovered["1"] == 1


def test_parcats_has_the_padding_box_width_and_gap_that_labels_are_placed_by(user):
    user.open("titanic", **TITANIC)
    boxes = [box.bounding_box() for box in user.page.locator("#ribbons .catrect").all()]
    left = min(box["x"] for box in boxes)
    upper, lower, *_ = sorted((box for box in boxes if box["x"] == left), key=lambda box: box["y"])
    plot = user.page.locator("#ribbons .js-plotly-plot").bounding_box()
    margin = round(user.figure("ribbons", "layout.margin.l"))
    outline = 1
    assert left + outline / 2 - plot["x"] - margin == pytest.approx(flow._PAD, abs=0.1)
    assert upper["width"] - outline == pytest.approx(flow._BOX, abs=0.1)
    assert lower["y"] - upper["y"] - upper["height"] + outline == pytest.approx(flow._GAP, abs=0.1)


def test_plot_has_its_drag_layer_and_its_trace_of_labels(user):
    user.open("titanic", look=Look(style="tree"), **TITANIC)
    labels = user.page.evaluate(
        """() => {
            const { plotly } = parsets.internals;
            const plot = plotly.plotAround(document.querySelector("#ribbons svg"));
            return plotly.textTraceIn(plot).textContent;
        }"""
    )
    assert "Crew" in labels
    assert not absent(user, "#ribbons.graph > .js-plotly-plot .drag", "#heatmap .nsewdrag")


def test_grids_have_their_classes_when_their_script_is_loaded_late(user):
    user.open("titanic", **TITANIC)
    assert user.page.evaluate("window.dash_ag_grid === undefined")
    user.show("titanic", tab="tables", **TITANIC)
    user.page.locator("#table .ag-row.answer .table-cell").first.hover()
    user.page.locator(".ag-tooltip").wait_for()
    assert not absent(
        user,
        "#table .ag-row .ag-cell.label",
        "#table .ag-header-cell .ag-header-cell-resize",
        "#table .ag-header-group-text",
    )
    user.show("titanic", tab="records", **TITANIC)
    user.page.locator("#records .ag-row .ag-cell-value").first.wait_for()
