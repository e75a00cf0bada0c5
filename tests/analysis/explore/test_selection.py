"""Several selected ribbons are those ribbons, and no other mix of their categories."""

import pandas as pd
import pytest

from dashboard.analysis.counts import total_size
from dashboard.analysis.explore.differences import differences
from dashboard.analysis.explore.scene import scene_of
from dashboard.model import edits
from dashboard.model.phrases import rule_phrase
from dashboard.model.view import Condition, links
from dashboard.query.records import count_records, records
from tests.conftest import ROOT
from tests.support.reading import counts

PEOPLE = pd.read_csv(ROOT / "datasets/titanic.csv")
BOTH = PEOPLE[(PEOPLE.Class + PEOPLE.Sex).isin(["FirstFemale", "CrewMale"])]


def ribbon(cabin, sex):
    return Condition(dimension="Class", keys=(cabin,)), Condition(dimension="Sex", keys=(sex,))


@pytest.fixture
def query(sample):
    query = sample("titanic", axes=("Class", "Sex"), selection=ribbon("First", "Female"))
    view = links.decode(links.encode(edits.select_too(query.view, ribbon("Crew", "Male"))))
    return query.but(**dict(view))


def test_chart_records_and_histograms_have_the_two_ribbons(query):
    scene = scene_of(query)
    assert scene.selected == count_records(query) == len(list(records(query))) == len(BOTH)
    survived = next(h for h in differences(query, scene).histograms if h.title == "Survived")
    assert survived.deviation.sizes.tolist() == BOTH.Survived.value_counts().tolist()


def test_keeping_and_excluding_them_are_opposites(query):
    kept = query.but(**dict(edits.keep_selection(query.view, query.schema)))
    assert counts(kept, "Class", "Sex") == {("First", "Female"): 145, ("Crew", "Male"): 862}
    phrase = rule_phrase(kept.view.filters, kept.view, kept.schema)
    assert phrase == "Ribbon is First · Female or Crew · Male"
    others = query.but(**dict(edits.exclude_selection(query.view)))
    assert total_size(others) == len(PEOPLE) - len(BOTH)


def test_a_second_click_or_a_new_selection_takes_ribbons_out(query):
    first, second = query.view.selections
    assert edits.select_too(query.view, first[::-1]).selections == (second,)
    assert edits.select(query.view, first).selections == (first,)
    assert edits.set_axes(query.view, ["Class"]).selections == (first[:1], second[:1])
