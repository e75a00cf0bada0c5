"""Edits of a view. Each returns a new view and changes nothing else."""

from dashboard.model.edits.axes import (
    move_axis,
    pair_axes,
    set_axes,
    set_colour,
    set_statistic,
)
from dashboard.model.edits.categories import (
    expand,
    merge,
    order_categories,
    reshape,
    set_bins,
    sort_categories,
    split,
)
from dashboard.model.edits.filters import (
    clear_filters,
    condition_on,
    narrow,
    remove_filter,
    tick,
    with_condition,
)
from dashboard.model.edits.outcome import set_outcome
from dashboard.model.edits.selection import (
    exclude_selection,
    keep_selection,
    select,
    select_too,
    selection_as_rule,
)

__all__ = [
    "clear_filters",
    "condition_on",
    "exclude_selection",
    "expand",
    "keep_selection",
    "merge",
    "move_axis",
    "narrow",
    "order_categories",
    "pair_axes",
    "remove_filter",
    "reshape",
    "select",
    "select_too",
    "selection_as_rule",
    "set_axes",
    "set_bins",
    "set_colour",
    "set_outcome",
    "set_statistic",
    "sort_categories",
    "split",
    "tick",
    "with_condition",
]
