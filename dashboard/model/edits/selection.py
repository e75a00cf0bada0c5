"""Edits of which rows are selected, and the filters made of a selection."""

from dashboard.model.edits.filters import narrow
from dashboard.model.view import Rule, View


def select(view: View, rule: Rule) -> View:
    """Select the rows that meet `rule`, or nothing if they are what is selected."""
    return view.but(selection=() if rule == view.selection else rule)


def keep_selection(view: View) -> View:
    for condition in view.selection:
        view = narrow(view, condition)
    return view.but(selection=())


def exclude_selection(view: View) -> View:
    if len(view.selection) == 1:
        view = narrow(view, view.selection[0].opposite())
    elif view.selection:
        view = view.but(without=(*view.without, view.selection))
    return view.but(selection=())
