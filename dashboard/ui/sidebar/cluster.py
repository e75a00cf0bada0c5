"""Which rows belong together."""

from dash import Output
from dash.development.base_component import Component

from dashboard.analysis.clusters import allowance, cluster_summary
from dashboard.model.cluster_names import cluster_column
from dashboard.model.view import NO_CLUSTER, View
from dashboard.ui import dropdowns, widgets
from dashboard.ui.page import Page
from dashboard.ui.panel import Drawn, Panel

_NONE = "\tnone"
"""Stands for no cluster among the columns. No column's name has a tab."""

PANEL = Panel("cluster", lambda page: page.view.cluster)


def layout() -> Component:
    summary = widgets.hint("", id="cluster-summary")
    return PANEL.frame(dropdowns.field("Rows belong together by", "cluster", summary))


@PANEL.chosen("cluster")
def set_cluster(page: Page, value: str) -> View:
    if value == _NONE:
        return page.view.but(cluster=NO_CLUSTER)
    return page.view.but(cluster=cluster_column(page.dataset.schema, value).name)


@PANEL.callback(dropdowns.output("cluster"), Output("cluster-summary", "children"))
def draw(page: Page) -> Drawn:
    schema, clusters = page.dataset.schema, page.query.clusters
    columns = dropdowns.columns(schema, (c for c in schema.columns if not c.derived))
    options = [{"label": "Nothing", "value": _NONE}, *columns]
    if clusters is None:
        return dropdowns.offer(page, options, _NONE), ""
    offer = dropdowns.offer(page, options, clusters.column.name)
    return offer, f"{cluster_summary(page.query)}. {allowance(page.query)}"
