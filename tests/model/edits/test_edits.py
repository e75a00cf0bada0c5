import pytest

from dashboard.model import edits
from dashboard.model.phrases import rule_phrase
from dashboard.model.view import Condition, View
from tests.support.reading import counts


def where(dimension, *keys, negated=False):
    return Condition(dimension=dimension, keys=keys, negated=negated)


@pytest.mark.parametrize(
    ("pair", "expected"), [("ab", "abc"), ("ca", "acb"), ("xb", "abxc"), ("xy", "abcxy")]
)
def test_paired_axes_stand_side_by_side(pair, expected):
    assert edits.pair_axes(View(dataset="d", axes=tuple("abc")), *pair).axes == tuple(expected)


def test_excluding_a_ribbon_keeps_the_rest_of_its_categories(sample):
    view = View(dataset="titanic", selection=(where("Class", "Crew"), where("Sex", "Male")))
    query = sample("titanic", without=edits.exclude_selection(view).without)
    assert counts(query, "Sex") == {"Male": 1731 - 862, "Female": 470}


def test_narrowing_never_brings_rows_back(sample):
    view = View(dataset="titanic", filters=(where("Class", "First", "Second"),))
    view = edits.narrow(view, where("Class", "Second", "Third"))
    assert counts(sample("titanic", filters=view.filters), "Class") == {"Second": 285}


def test_ticks_change_only_their_own_condition():
    other, old = where("b", "k"), where("a", "x", "y", negated=True)

    def after(ticked, unticked):
        return edits.with_condition((old, other), edits.tick(old, ticked, unticked))

    assert after(["z", "y"], ["x"]) == (where("a", "y", "z", negated=True), other)
    assert after([], ["x", "y"]) == (other,)


def test_merges_nest_and_come_apart_one_level_at_a_time(sample):
    upper, passengers = ["First", "Second"], ["First", "Second", "Third"]
    view = edits.merge(View(dataset="titanic"), "Class", upper, "Upper")
    view = edits.merge(view, "Class", passengers, "Passengers")

    def shown(view):
        return counts(sample("titanic", shapes=view.shapes), "Class")

    assert shown(view) == {"Passengers": 1316, "Crew": 885}
    opened = edits.expand(view, "Class", passengers)
    assert shown(opened) == {"Upper": 610, "Third": 706, "Crew": 885}
    assert edits.expand(opened, "Class", passengers, expanded=False) == view
    assert shown(edits.split(view, "Class", passengers)) == shown(opened)


def test_filter_reads_as_words(sample):
    query = sample("titanic")
    view = edits.merge(query.view, "Class", ["First", "Second"], "Upper")
    rule = (where("Class", "First", "Second", "Crew"), where("Age", "Child", None, negated=True))
    phrase = "Class is Upper or Crew and Age is not Child or (missing)"
    assert rule_phrase(rule, view, query.schema) == phrase
