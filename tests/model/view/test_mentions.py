"""A view names columns in many places, and renaming one must reach all of them."""

from typing import get_args

from pydantic import BaseModel

from dashboard.model.edits import composition
from dashboard.model.schema import Schema
from dashboard.model.view import OutcomeMetric, View

# Every other text in a view is the name of a column.
NO_COLUMNS = {
    *(
        "View.dataset",
        "View.board",
        "Segment.name",
        "Change.after",
        "Change.before",
        "CustomDimension.remainder",
    ),
    *(
        "Case.label",
        "Group.label",
        "Group.keys",
        "Condition.keys",
        "Target.keys",
        "DimensionSettings.order",
    ),
}


OUTCOMES = ("rate", "average", "sum", "ratio", "quantile", "distinct", "per_distinct")


def outcome_of(name, kind):
    if kind in ("rate", "average"):
        return {"dimension": name} | ({"keys": ["k"]} if kind == "rate" else {})
    return {"kind": kind, "column": name} | (
        {"per": name} if kind in ("ratio", "per_distinct") else {}
    )


def mentioning(name, outcome):
    rule = [{"dimension": name, "keys": ["k"]}]
    measure = {"column": name, "kind": "survey"}
    return View(
        dataset="d",
        axes=[name],
        colour=name,
        measure=measure,
        raking={"name": name, "start": measure, "targets": rule},
        statistic={"column": name},
        filters=rule,
        without=[rule],
        slicers=[name],
        shapes=[{"dimension": name}],
        composed=[{"name": name, "cases": [{"label": "c", "rule": rule}]}],
        rollups=[{"name": name, "members": [name]}],
        profiles={"axes": [{"name": name, "ancestors": [{"name": name}]}]},
        selection=rule,
        also_selected=[[{"dimension": name, "keys": ["other"]}]],
        segments=[{"rule": rule}],
        outcome=outcome_of(name, outcome),
        cluster=name,
        baseline=rule,
        left_out=[name],
        let_in=[name],
        overview={"pair": [name, name], "outcome": name},
        crosstab=[name, name],
        tables={"rows": [name], "columns": [name], "charted": name},
        change={"over": name, "by": name, "dimension": name},
        record_order=[{"column": name}],
    )


def types_in(annotation):
    yield annotation
    for argument in get_args(annotation):
        yield from types_in(argument)


def text_fields(model):
    for name, field in model.model_fields.items():
        for kind in types_in(field.annotation):
            if kind is str:
                yield f"{model.__name__}.{name}"
            elif isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from text_fields(kind)


def fields_with(text, value, field=""):
    if isinstance(value, BaseModel):
        for name, part in value:
            yield from fields_with(text, part, f"{type(value).__name__}.{name}")
    elif isinstance(value, tuple):
        for part in value:
            yield from fields_with(text, part, field)
    elif value == text:
        yield field


def test_example_has_a_name_in_every_field_that_takes_one():
    views = tuple(mentioning("Old", outcome) for outcome in OUTCOMES)
    names = {f"{metric.__name__}.name" for metric in get_args(get_args(OutcomeMetric)[0])}
    assert set(fields_with("Old", views)) == set(text_fields(View)) - NO_COLUMNS - names


def test_renaming_reaches_every_mention():
    schema = Schema(rows=0, columns=())
    for outcome in OUTCOMES:
        renamed = composition.rename(mentioning("Old", outcome), "Old", "New", schema)
        assert renamed == mentioning("New", outcome)


def test_dropping_a_column_leaves_it_only_in_definitions():
    views = [mentioning("Old", o).map_columns(lambda name: None) for o in OUTCOMES]
    for view in views:
        defining = {"raking", "rollups", "profiles", "overview"}
        assert "Old" not in view.model_dump_json(exclude=defining)
        assert view.raking == mentioning("Old", "rate").raking
