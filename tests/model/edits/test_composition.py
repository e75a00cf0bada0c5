import pytest

from dashboard.analysis import category_edits
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.reconcile import reconcile
from dashboard.model.view import Case, Condition, CustomDimension
from tests.support.reading import counts


def case(label, dimension, *keys):
    return Case(label=label, rule=(Condition(dimension=dimension, keys=keys),))


ROLE = CustomDimension(name="Role", cases=(case("Staff", "Class", "Crew"),), remainder="Guest")
OUTER = CustomDimension(name="Outer", cases=(case("Paying", "Role", "Guest"),))


def test_dimension_can_be_built_from_another(sample):
    query = sample("titanic", composed=(OUTER, ROLE))
    assert counts(query, "Outer") == {"Paying": 1316, "The rest": 885}


def test_cycle_is_refused_and_named(sample):
    view = sample("titanic", composed=(ROLE, OUTER)).view
    with pytest.raises(UserError, match=r"built from itself: .*“Outer” uses “Role”"):
        composition.set_cases(view, "Role", [case("Staff", "Outer", "Paying")])


def test_dimension_in_use_is_not_deleted(sample):
    view = sample("titanic", composed=(ROLE, OUTER), axes=("Outer", "Sex")).view
    with pytest.raises(UserError, match="“Role” is used by “Outer”"):
        composition.delete(view, "Role")
    assert composition.delete(view, "Outer").axes == ("Sex",)


def test_renaming_follows_every_use(sample):
    query = sample("titanic", composed=(ROLE, OUTER), filters=OUTER.cases[0].rule, axes=("Role",))
    view = composition.relabel(query.view, "Role", "Guest", "Passenger")
    view = composition.rename(view, "Role", "Aboard as", query.schema)
    renamed = query.but(**dict(view))
    assert counts(renamed, *view.axes, "Outer") == {("Passenger", "Paying"): 1316}


def test_crossing_gives_the_combinations_that_occur(sample):
    own = category_edits.cross(sample("titanic"), ["Class", "Age"])
    found = counts(sample("titanic", composed=(own,)), "Class × Age")
    assert (len(own.cases), found["First · Child"], found["Crew · Adult"]) == (7, 6, 885)


def test_folding_keeps_several_and_none_apart(load):
    query = load("Shop: A,Shop: B,Shop: C\nYes,No,\nNo,Yes,\nYes,Yes,\nNo,No,\nNo,No,C\nYes,,\n")
    own = category_edits.fold(query, ["Shop: A", "Shop: B", "Shop: C"])
    expected = {"A": 2, "B": 1, "C": 1, "Several": 1, "None of these": 1}
    assert counts(query.but(composed=(own,)), "Shop") == expected


def test_only_yes_no_columns_fold(sample):
    with pytest.raises(UserError, match="“Class” is not a yes/no column"):
        category_edits.fold(sample("titanic"), ["Survived", "Class"])


def test_deep_nesting_does_not_multiply_the_sql(sample):
    composed = [ROLE.but(name="0")]
    for level in range(1, 40):
        cases = (case("Staff", f"{level - 1}", "Staff"), case("Guest", f"{level - 1}", "Guest"))
        composed.append(CustomDimension(name=f"{level}", cases=cases))
    assert counts(sample("titanic", composed=composed), "39") == {"Staff": 885, "Guest": 1316}


def test_dimension_goes_with_its_column_and_says_so(sample):
    view = sample("titanic", composed=(ROLE, OUTER), axes=("Outer", "Gender")).view
    fitted, notices = reconcile(view, sample("berkeley").schema)
    assert (fitted.axes, fitted.composed) == (("Gender",), ())
    assert notices[0] == "Your dimension “Role” is left out: the data has no “Class”."
