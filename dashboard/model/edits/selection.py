"""Edits of which rows are selected, and the filters made of a selection."""

from dashboard.model.edits import composition
from dashboard.model.edits.filters import narrow
from dashboard.model.phrases import labelled_keys, listed
from dashboard.model.schema import Schema
from dashboard.model.view import Case, Condition, CustomDimension, Rule, View


def select(view: View, rule: Rule) -> View:
    """Select the rows that meet `rule`, or nothing if they are what is selected."""
    return view.but(selection=() if view.selections == (rule,) else rule)


def select_too(view: View, rule: Rule) -> View:
    """Add a ribbon to the selection, or take it out again."""
    others = [other for other in view.selections if set(other) != set(rule)]
    return view.selecting(others if len(others) < len(view.selections) else [*others, rule])


def selection_as_rule(view: View, schema: Schema) -> tuple[View, Rule]:
    """One rule for the selected rows, and the view in which it holds.

    No rule on the axes can name several ribbons, so they become a dimension of the user's.
    """
    if not view.also_selected:
        return view, view.selection

    def label(condition: Condition) -> str:
        labelled = labelled_keys(condition.dimension, condition.keys, view, schema)
        alternatives = listed([text for text, _ in labelled], "or")
        return f"not {alternatives}" if condition.negated else alternatives

    cases = [Case(label=" · ".join(map(label, rule)), rule=rule) for rule in view.selections]
    custom = CustomDimension(name="Ribbon", cases=tuple(cases))
    labels = dict.fromkeys(case.label for case in cases)
    custom = custom.but(remainder=composition.free_name(custom.remainder, set(labels)))
    view = composition.add(view, custom, schema)
    return view, (Condition(dimension=view.composed[-1].name, keys=tuple(labels)),)


def keep_selection(view: View, schema: Schema) -> View:
    view, rule = selection_as_rule(view, schema)
    for condition in rule:
        view = narrow(view, condition)
    return view.but(selection=())


def exclude_selection(view: View) -> View:
    for rule in view.selections:
        if len(rule) == 1:
            view = narrow(view, rule[0].opposite())
        else:
            view = view.but(without=(*view.without, rule))
    return view.but(selection=())
