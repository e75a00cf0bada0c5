import math

import pytest

from dashboard.model.dimensions.bins import Span
from dashboard.model.errors import UserError
from dashboard.model.profiles import brushes, number_axes
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.schema import Column, Schema
from dashboard.model.view import Condition, NumberAxis, Profiles, Rollup, View

RANGES = {
    **{"a1": (0, 10), "a2": (2, 20), "a3": (-4, 6), "b1": (1, 9), "b2": (3, 12), "lap": (90, 99)},
    **{"A": (1, 9), "B": (2, 10), "All": (3, 8), "Firsts": (1, 9), "Total": (5, 19)},
}
SCHEMA = Schema(
    rows=9,
    columns=tuple(Column(name=n, kind="number", field=n, quantiles=r) for n, r in RANGES.items()),
)
ROLLUPS = (
    Rollup(name="A", members=("a1", "a2", "a3")),
    Rollup(name="B", members=("b1", "b2")),
    Rollup(name="All", members=("A", "B")),
    Rollup(name="Firsts", members=("a1", "b1")),
    Rollup(name="Total", members=("b1", "b2"), aggregate="sum"),
)
HIERARCHY = Hierarchy(ROLLUPS)


def showing(*names):
    view = View(dataset="d", rollups=ROLLUPS)
    for name in names:
        view = number_axes.add(view, name)
    return view


def expand(view, *names):
    for name in names:
        view = number_axes.expand(view, name)
    return view


def collapse(view, name):
    return number_axes.collapse(view, name, SCHEMA)


def invert(view, *names, inverted=True):
    for name in names:
        view = number_axes.change(view, name, inverted=inverted)
    return view


def names(view):
    return [axis.name for axis in view.profiles.axes]


def extent(view, name):
    return number_axes.extent(number_axes.find(view, name), HIERARCHY, SCHEMA)


def test_four_kinds_of_axis():
    kinds = [number_axes.kind(a, HIERARCHY) for a in showing("lap", "All", "A", "a2").profiles.axes]
    assert kinds == ["atomic", "root", "inner", "leaf"]


def test_children_take_the_parents_place():
    assert names(expand(showing("A", "lap"), "A")) == ["a1", "a2", "a3", "lap"]
    assert names(expand(showing("a3", "lap", "A", "B"), "A")) == ["lap", "a1", "a2", "a3", "B"]


def test_children_inherit_inversion_scale_and_sliders():
    view = number_axes.change(showing("B"), "B", inverted=True, scale=(4, 7))
    view = expand(brushes.with_brush(view, "B", Span(5, 6.5)), "B")
    assert [(a.inverted, a.scale) for a in view.profiles.axes] == [(True, (4, 7))] * 2
    assert view.filters == tuple(Condition(dimension=b, keys=("5..6.5",)) for b in ("b1", "b2"))


def test_expanding_can_keep_the_same_rows():
    view = brushes.with_brush(showing("B"), "B", Span(5, 6.5))
    view = view.but(profiles=view.profiles.but(inheriting=False))
    assert expand(view, "B").filters == view.filters
    assert collapse(expand(view, "B"), "b1") == view


def test_collapsing_removes_all_descendants_wherever_they_are():
    view = expand(showing("All", "lap"), "All", "A")
    view = number_axes.add(number_axes.add(view, "a1", place=9), "B", place=1)
    assert names(view) == ["a2", "B", "a3", "lap", "a1"]
    assert number_axes.leaving(view, HIERARCHY, "All") == ["a2", "B", "a3", "a1"]
    assert names(collapse(view, "B")) == ["All", "lap"]
    assert names(collapse(view, "a1")) == ["B", "lap", "A"]


@pytest.mark.parametrize(
    ("earlier", "inverted", "expected"),
    [(False, ["a1", "a3"], True), (True, ["a2"], False), (True, [], False)],
)
def test_parent_is_inverted_if_most_children_are(earlier, inverted, expected):
    view = expand(invert(showing("A"), "A", inverted=earlier), "A")
    view = invert(invert(view, "a1", "a2", "a3", inverted=False), *inverted)
    assert collapse(view, "a2").profiles.axes[0].inverted is expected


@pytest.mark.parametrize("earlier", [False, True])
def test_parent_keeps_its_earlier_state_on_a_tie(earlier):
    view = expand(invert(showing("B"), "B", inverted=earlier), "B")
    view = invert(view, "b1", inverted=not earlier)
    assert collapse(view, "b1").profiles.axes[0].inverted is earlier


def test_expanded_child_has_one_vote():
    view = invert(expand(showing("All"), "All", "A"), "a1", "a2", "a3")
    assert not collapse(view, "B").profiles.axes[0].inverted
    assert collapse(invert(view, "B"), "B").profiles.axes[0].inverted


def test_parents_sliders_and_scale_span_the_childrens():
    view = expand(showing("B"), "B")
    for name, low, high in (("b1", 2, 5), ("b2", 4, 8)):
        view = brushes.with_brush(view, name, Span(low, high))
        view = number_axes.change(view, name, scale=(low - 0.5, high + 1))
    view = collapse(view, "b2")
    assert view.filters == (Condition(dimension="B", keys=("2..8",)),)
    assert view.profiles.axes[0].scale == (1.5, 9)


def test_child_without_sliders_counts_with_its_whole_axis():
    view = brushes.with_brush(expand(showing("B"), "B"), "b1", Span(2, 5))
    assert collapse(view, "b1").filters == ()
    # B's axis runs from 1 to 12 and All's from 1 to 10, so only the low end is left.
    wide = SCHEMA.but(columns=(*SCHEMA.columns, SCHEMA.column("A").but(quantiles=(-3, 9))))
    view = brushes.with_brush(expand(showing("All"), "All"), "A", Span(0, 4))
    assert brushes.brush(number_axes.collapse(view, "A", wide), "All") == Span(0, math.inf)


@pytest.mark.parametrize("name", ["B", "Total", "All"])
def test_collapsing_undoes_expanding(name):
    view = number_axes.change(showing("lap", name), name, inverted=True, scale=(5.5, 9))
    view = brushes.with_brush(view, name, Span(6, 7))
    assert collapse(expand(view, name), HIERARCHY.members(name)[0]) == view


def test_members_of_a_sum_get_equal_parts_of_its_sliders():
    view = expand(brushes.with_brush(showing("Total"), "Total", Span(8, math.inf)), "Total")
    assert [brushes.brush(view, name) for name in ("b1", "b2")] == [Span(4, math.inf)] * 2


def test_range_is_that_of_the_direct_children_and_a_sum_has_its_own():
    view = showing("A", "All", "Total", "lap", "a1")
    assert [extent(view, name) for name in names(view)] == [
        (-4, 20),
        (1, 10),
        (5, 19),
        (90, 99),
        (-4, 20),
    ]


def test_column_collapses_into_the_hierarchy_that_it_came_from():
    assert names(collapse(expand(showing("Firsts"), "Firsts"), "b1")) == ["Firsts"]
    assert names(collapse(number_axes.add(showing(), "b1", ["Total"]), "b1")) == ["Total"]


def test_too_many_axes_are_refused():
    wide = Rollup(name="W", members=tuple(map(str, range(200))))
    view = View(dataset="d", rollups=(wide,), profiles=Profiles(axes=(NumberAxis(name="W"),)))
    with pytest.raises(UserError, match="200 axes"):
        expand(view, "W")


@pytest.mark.parametrize(
    ("filters", "whole", "bands"),
    [
        ([(("..91", "91..93"), False)], False, ["..93"]),
        ([(("95..", "..91", None), False)], False, ["..91", "95.."]),
        ([(("91..95",), True)], False, ["..91", "95.."]),
        ([(("92", "93", "96"), False)], True, ["92..94", "96..97"]),
        ([(("90..97",), False), (("92..93",), True)], False, ["90..92", "93..97"]),
        ([((None,), True)], False, []),
    ],
)
def test_any_filter_on_a_number_shows_as_bands_and_gives_way_to_a_brush(filters, whole, bands):
    conditions = [Condition(dimension="lap", keys=keys, negated=no) for keys, no in filters]
    other = Condition(dimension="b1", keys=("2..",))
    view = showing("lap").but(filters=(*conditions, other))
    assert [band.key for band in brushes.bands(view, "lap", whole)] == bands
    brushed = brushes.with_brush(view, "lap", Span(92, 96))
    assert brushed.filters == (Condition(dimension="lap", keys=("92..96",)), other)


def test_dragged_brush_has_round_ends():
    column = SCHEMA.column("lap")
    assert brushes.dragged((95.5432, 91.2349), (90, 99), column) == Span(91.23, 95.54)
    assert brushes.dragged((1.7, 4.2), (1, 6), column.but(whole=True)) == Span(2, 5)
