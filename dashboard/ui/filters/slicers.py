"""Which dimensions have a dropdown in the filter bar."""

from dashboard.analysis.opening import dataset_slicers
from dashboard.model.view import View
from dashboard.ui.page import Page


def kept(page: Page) -> tuple[str, ...]:
    """List the dimensions whose dropdowns stay while they filter nothing."""
    chosen = page.view.slicers
    return dataset_slicers(page.workspace, page.dataset) if chosen is None else chosen


def shown(page: Page) -> list[str]:
    return list(dict.fromkeys([*kept(page), *(c.dimension for c in page.view.filters)]))


def keeping(page: Page, name: str) -> View:
    """The view in which the dropdown of `name` stays, and stays in its place."""
    names = list(dict.fromkeys([*shown(page), page.schema.column(name).name]))
    return (
        page.view if name in kept(page) else page.view.but(slicers=names[: names.index(name) + 1])
    )
