"""Edits of a view that need to know the data: its categories, and their present order."""

import re
from collections.abc import Sequence

import numpy as np

from dashboard.analysis.counts import category_sizes, crosstab, sorted_settings
from dashboard.analysis.outcome import YES
from dashboard.layout.categories import category_order
from dashboard.model import edits
from dashboard.model.dimensions.bins import default_edges
from dashboard.model.dimensions.dimension import Category, Dimension
from dashboard.model.dimensions.periods import default_unit
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed, shared_start
from dashboard.model.view import Bins, Condition, CustomDimension, View
from dashboard.query.query import Query


def ordered(query: Query, name: str) -> list[Category]:
    """The categories in the view's order, whether or not the filters leave them any rows."""
    dimension, settings = query.dimension(name), sorted_settings(query, name)
    sizes = (
        category_sizes(query, name)
        if settings.sort == "size"
        else np.zeros(len(dimension.categories))
    )
    categories = (dimension.categories[i] for i in category_order(dimension, settings, sizes))
    gaps = query.schema.column(name).missing
    return [c for c in categories if c.keys and (gaps or c.keys != (None,))]


def reorder(query: Query, name: str, tokens: Sequence[str]) -> View:
    """Give the categories `tokens` that order, in the places that they have between them."""
    whole = [category.keys[0] for category in ordered(query, name)]
    seen = [c.keys[0] for c in query.dimension(name).by_tokens(tokens) if c.keys]
    return edits.order_categories(_with_fixed_bins(query, name), name, whole, seen)


def move(query: Query, name: str, token: str, step: int) -> View:
    """Swap a category with the next one that has rows."""
    dimension, sizes = query.dimension(name), category_sizes(query, name)
    present = {c.token for c, size in zip(dimension.categories, sizes, strict=True) if size}
    tokens = [c.token for c in ordered(query, name) if c.token in present or c.token == token]
    if token in tokens and 0 <= (index := tokens.index(token) + step) < len(tokens):
        tokens.remove(token)
        tokens.insert(index, token)
    return reorder(query, name, tokens)


def merge(query: Query, name: str, tokens: Sequence[str], label: str) -> View:
    """Merge categories, or rename one. Without a `label`, a merge is named after its members."""
    dimension = query.dimension(name)
    chosen = [category for category in dimension.by_tokens(tokens) if category.keys]
    if not chosen or (len(chosen) == 1 and not label):
        raise UserError("Type a name first." if chosen else "Choose the categories first.")
    label = label or listed([category.label for category in chosen], "or")
    if any(c.label == label and c not in chosen for c in dimension.categories):
        raise UserError(
            f"“{name}” already has a category “{label}”. Merge with it, or choose another name."
        )
    keys = [key for category in chosen for key in category.keys]
    return edits.merge(_with_fixed_bins(query, name), name, keys, label)


def cross(query: Query, names: Sequence[str]) -> CustomDimension:
    """A dimension with a category for each combination of two others that the data has."""
    if len(names) != 2:
        raise UserError("Choose exactly two dimensions to cross.")
    table = crosstab(query.but(filters=(), without=()), names)
    first, second = table.dimensions
    pairs = [(first.categories[a], second.categories[b]) for a, b in table.codes.tolist()]
    return composition.crossed(first, second, pairs)


def fold(query: Query, names: Sequence[str]) -> CustomDimension:
    """One dimension that says which of several yes/no columns a row has."""
    shared = shared_start(names)
    options = {name.removeprefix(shared) or name: _yes(query.dimension(name)) for name in names}
    return composition.folded(shared.strip(" :-_/.") or "Which one", options)


def _yes(dimension: Dimension) -> Condition:
    """The rows with a yes; in a checkbox column, which has one label or nothing, with that."""
    values = [category for category in dimension.categories if category.role == "value"]
    yes = [category for category in values if YES.fullmatch(category.label)]
    only_noes = len(values) == 1 and re.fullmatch(r"(?i)n(o|ein|on)?|false|f|0", values[0].label)
    if only_noes:
        return dimension.condition([])
    if len(values) != 1 and (not yes or len(values) > 4):
        raise UserError(f"“{dimension.name}” is not a yes/no column. Choose others.")
    return dimension.condition(yes or values)


def _with_fixed_bins(query: Query, name: str) -> View:
    """Default bins follow the data, so a merge or an order of them has to keep its own."""
    column, view = query.schema.column(name), query.view
    if view.settings_of(name).bins or column.kind not in ("number", "date"):
        return view
    if column.kind == "date":
        return edits.reshape(view, name, bins=Bins(unit=default_unit(column)))
    edges = default_edges(column)
    return edits.reshape(view, name, bins=Bins(edges=edges)) if edges else view
