"""What single cards show, without a browser."""

from dataclasses import replace

import pandas as pd

from dashboard.model.profiles.opening_axes import with_opening_axes
from dashboard.model.view import View
from dashboard.store.dataset import Dataset
from dashboard.ui.compare import results
from dashboard.ui.dimensions import variety
from dashboard.ui.page import Page, UiState
from tests.support.editing import as_sent, nodes


def page_of(workspace, query, *parts, **view):
    dataset, ui_state = Dataset("test", "Test", "file", query.engine.path), UiState()
    for part in parts:
        ui_state = ui_state.holding(part)
    return Page(workspace, dataset, View(dataset="test", **view), ui_state)


def texts(drawn):
    return [n["children"] for n in nodes(as_sent(drawn)) if isinstance(n.get("children"), str)]


def test_many_dimensions_are_cut_to_the_most_varied_and_the_axes_until_all_are_asked_for(
    workspace, load
):
    names = [f"Item {n} of a rather long list" for n in range(60)]
    query = load(
        pd.DataFrame({name: ["a"] * (n + 1) + ["b"] * (119 - n) for n, name in enumerate(names)})
    )
    cloud, table, _, more = variety.draw(page_of(workspace, query, axes=names[:1]))
    first, *others = texts(cloud)
    assert first == names[0] and 10 < len(others) < 59 and others == names[-len(others) :]
    assert [text for text in texts(table) if text in names] == names[:-13:-1]
    assert texts(more) == ["Show all 60"]
    cloud, table, *_ = variety.draw(page_of(workspace, query, variety.Listed(whole=True)))
    assert texts(cloud) == names and {*names} < {*texts(table)}


def test_segments_share_a_legend_in_order_though_each_lacks_some_colours(workspace, load):
    rows = ["Ghent,High", "Ghent,Low", "Porto,Low", "Porto,Medium"] * 40
    query = load("Town,Level\n" + "\n".join(rows))
    drawn = results.draw(page_of(workspace, query, axes=("Town", "Level"), tab="compare"))
    legends = [
        texts(each) for each in drawn if {*texts(each)} == {"Level", "Low", "Medium", "High"}
    ]
    assert legends == [["Level", "Low", "Medium", "High"]]


def test_profiles_draw_no_identifier(workspace, load):
    query = load("Respondent ID,Town\n" + "\n".join(f"{n},{'ab'[n % 2]}" for n in range(1, 90)))
    page = page_of(workspace, query)
    view = with_opening_axes(page.view, page.schema)
    assert "no columns of numbers but identifiers" in replace(page, view=view).profile.emptiness
