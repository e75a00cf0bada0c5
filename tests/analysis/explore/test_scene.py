import numpy as np
import pandas as pd
import pytest

from dashboard.analysis import category_edits
from dashboard.analysis.explore import scene as scenes
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.analysis.opening import opening_view
from dashboard.model import edits
from dashboard.model.errors import UserError
from dashboard.model.view import Condition
from tests.support.reading import cells, labels


def shown(query, view=None, limit=20):
    query = query.but(**dict(view or query.view))
    return labels(scene_of(query).dimensions[query.view.axes[0]])


def test_long_tail_folds_but_missing_and_a_typed_other_stay(load):
    column = ["Other"] * 9 + ["a"] * 8 + ["b"] * 3 + ["c"] * 2 + [None]
    query = load(pd.DataFrame({"x": column, "y": 1})).but(axes=("x",))
    scene = scene_of(query.with_category_limit(4))
    assert cells(scene.tables[0]) == {"Other": 9, "a": 8, "(missing)": 1, "Other (the rest)": 5}
    assert "2 small categories of x" in scene.notes[0]
    assert len(shown(query, edits.reshape(query.view, "x", drawn=10), limit=4)) == 5


def test_other_can_be_selected_and_kept(load):
    query = load(pd.DataFrame({"id": [f"c{i}" for i in range(500)]})).but(axes=("id",))
    dimension = scene_of(query).dimensions["id"]
    other = (dimension.condition(dimension.categories[-1:]),)
    assert scene_of(query.but(selection=other)).selected == 481
    assert scene_of(query.within(other)).rows == 481


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        ("size", "Crew Third First Second"),
        ("name", "Crew First Second Third"),
        ("natural", "First Second Third Crew"),
    ],
)
def test_sorting(sample, sort, expected):
    query = sample("titanic", axes=("Class",))
    assert shown(query, edits.sort_categories(query.view, "Class", sort)) == expected.split()


def test_order_made_under_a_filter_survives_its_removal(sample):
    query = sample(
        "titanic", axes=("Class",), filters=(Condition(dimension="Age", keys=("Child",)),)
    )
    view = category_edits.reorder(query, "Class", ["=Third", "=First", "=Second"])
    assert shown(query, view) == ["Third", "First", "Second"]
    assert shown(query, edits.clear_filters(view)) == ["Third", "First", "Second", "Crew"]


def test_group_expands_in_its_place(sample):
    query = sample("titanic", axes=("Class",))
    view = edits.sort_categories(
        category_edits.merge(query, "Class", ["=First", "=Third"], "Odd"), "Class", "size"
    )
    assert shown(query, view) == ["Odd", "Crew", "Second"]
    opened = edits.expand(view, "Class", ["First", "Third"])
    assert shown(query, opened) == ["Third", "First", "Crew", "Second"]


def test_merge_may_not_take_another_categorys_name(sample):
    with pytest.raises(UserError, match="already has a category “Crew”"):
        category_edits.merge(sample("titanic"), "Class", ["=First", "=Second"], "Crew")


def test_too_many_paths_change_to_bundled_and_say_so(sample):
    query = sample("mushrooms")
    scene = scene_of(query.but(axes=tuple(query.schema.by_name)))
    assert (scene.style, scene.notes) == (
        "bundled",
        ["Too many paths for Flow, so the ribbons are bundled."],
    )


def test_pair_tables_give_the_whole_tables_counts(sample, monkeypatch):
    axes, selection = (
        ("Odour", "Habitat", "Gill colour", "Rings"),
        (Condition(dimension="Rings", keys=("Two",)),),
    )
    query = sample("mushrooms", axes=axes, colour="Edibility", selection=selection)
    whole = scene_of(query.with_category_limit(5))
    monkeypatch.setattr(scenes, "MAX_CELLS", 10)
    pieces = scene_of(query.with_category_limit(5))
    assert (len(pieces.tables), pieces.style, pieces.selected) == (3, "bundled", whole.selected)
    names = ["Habitat", "Gill colour", "Edibility"]
    assert cells(pieces.holding(*names).over(names)) == cells(whole.tables[0].over(names))


def test_histograms_compare_the_selection_on_each_other_axis(sample):
    men = (Condition(dimension="Sex", keys=("Male",)),)
    query = sample("titanic", axes=("Class", "Sex", "Age"), selection=men)
    by_class, by_age = differences(query, scene_of(query)).histograms
    assert (by_class.title, by_age.title) == ("Class", "Age")
    assert by_class.deviation.difference[3] == pytest.approx(862 / 1731 - 885 / 2201)


def test_histograms_start_with_the_strongest_and_say_what_is_held_back(sample):
    men = (Condition(dimension="Sex", keys=("Male",)),)
    query = sample("titanic", axes=("Age", "Sex", "Class", "Survived"), selection=men)
    # Half the summed differences: 0.111 for Survived, 0.096 for Class and 0.013 for Age.
    found = differences(query, scene_of(query), max_bars=6)
    assert ([h.title for h in found.histograms], found.held_back) == (["Survived", "Class"], 1)


def test_colours_are_compared_on_an_axis_that_varies(sample):
    men = (Condition(dimension="Sex", keys=("Male",)),)
    query = sample("titanic", axes=("Class", "Sex", "Survived"), colour="Class", filters=men)
    assert differences(query, scene_of(query)).heading == "How Survived differs by Class"


def test_ribbon_through_every_axis_is_compared_off_the_chart(sample):
    rule = (
        Condition(dimension="Sex", keys=("Female",)),
        Condition(dimension="Class", keys=("First",)),
    )
    query = sample("titanic", axes=("Class", "Sex"), selection=rule)
    first = differences(query, scene_of(query)).histograms[0]
    assert first.title == "Survived"
    assert np.array_equal(first.deviation.sizes, [4, 141])


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("churn", ("Churn", "Contract")),
        ("titanic", ("Survived", "Sex")),
        ("mushrooms", ("Edibility", "Odour")),
    ],
)
def test_dataset_opens_on_its_outcome(workspace, name, start):
    view = opening_view(workspace, workspace.catalogue.open(name))
    assert (view.axes[:2], view.colour, len(view.axes)) == (start, start[0], 4)


@pytest.mark.parametrize("negated", [False, True])
def test_selection_that_cuts_through_a_band_is_counted_exactly(load, negated):
    draw = np.random.default_rng(2)
    months = pd.Series(draw.integers(0, 73, 900)).mask(draw.random(900) < 0.1)
    frame = pd.DataFrame({"months": months, "plan": draw.choice(["a", "b", "c"], 900)})
    frame["note"] = [f"note {n % 700}" for n in range(900)]
    young = Condition(dimension="months", keys=("..18",), negated=negated)
    rule = (young, Condition(dimension="plan", keys=("a",)))
    scene = scene_of(load(frame).but(axes=("months", "plan", "note"), selection=rule))
    chosen = ((months < 18) != negated) & (frame["plan"] == "a")
    assert (scene.selected, scene.total) == (chosen.sum(), 900)
    assert labels(scene.dimensions["months"])[1] == "10 to 19"
    assert scene.margin("months", selected=True)[1] == (chosen & months.between(10, 19)).sum()
