"""A table's columns: Total, and then those of each banner, which may overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from string import ascii_uppercase

import numpy as np

from dashboard.analysis.counts import category_sizes, sorted_settings
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Floats, Ints
from dashboard.model.dimensions.dimension import unique_label
from dashboard.model.kinship import defining
from dashboard.model.phrases import listed
from dashboard.model.segments import segment_names
from dashboard.model.view import Condition, Rule
from dashboard.query.grouping import ALL_ROWS, Grouping, RuleGrouping
from dashboard.query.groupings import by_rules
from dashboard.query.query import Query
from dashboard.stats.groups import indices_by_group

TOTAL = "Total"
MAX_BANNER_COLUMNS = 200
"""Each pair of a banner's columns is tested, so more are folded into Other."""
_MAX_OVERLAPPING = 12
_SEGMENTS = "Segments"


@dataclass(frozen=True, eq=False)
class Banner:
    name: str
    labels: Sequence[str]
    rules: Sequence[Rule]
    grouping: Grouping | RuleGrouping
    members: Floats
    """For each of the grouping's cells, a 1 for each column that it is in."""
    covered: Floats
    """A 1 for each cell that shares of a row are of."""
    made_of: Sequence[str] = ()
    """The dimensions on which its columns differ by definition."""
    note: str = ""
    shared_cells: Ints | None = None
    """For each two columns, the cell of the rows that are in both. None if no row is."""
    of_segments: bool = False
    """Its columns are the view's segments, and no dimension's categories."""


def total_banner() -> Banner:
    return Banner("", [TOTAL], [()], ALL_ROWS, np.ones((1, 1)), np.ones(1))


def banner_of(query: Query, name: str) -> Banner:
    column = query.schema.column(name)
    if column.kind == "multi":
        options = query.schema.options_of(column)
        rules = [(Condition(dimension=option, keys=("Yes",)),) for option in options]
        answered = (Condition(dimension=name, keys=(None,), negated=True),)
        return _overlapping(query, name, list(options.values()), rules, answered)
    grouping, settings = query.grouping(name), sorted_settings(query, name)
    sizes = category_sizes(query, name) * ~query.unanswered([grouping.dimension])
    limit = settings.drawn or min(query.category_limit, MAX_BANNER_COLUMNS)
    shown = shown_categories(grouping.dimension, settings, sizes, limit)
    categories, whole = shown.dimension.categories, grouping.dimension
    width = len(categories)
    # Each column is one cell, and a last cell takes the rows that are in no column.
    cell_of_category = np.where(sizes > 0, shown.new_index, width)
    rules = [
        (whole.condition(whole.categories[index] for index in indices),)
        for indices in indices_by_group(cell_of_category, width)
    ]
    cells = grouping.regrouped(cell_of_category)
    members = np.eye(cells.category_count, width)
    labels = [c.label if c.label != TOTAL else unique_label(TOTAL, [TOTAL]) for c in categories]
    folded = any(category.role == "other" for category in categories)
    return Banner(
        name,
        labels,
        rules,
        cells,
        members,
        covered=members.sum(axis=1),
        made_of=defining(query.view, rules[:1]),
        note=f"The small categories of “{name}” count as Other." if folded else "",
    )


def segments_banner(query: Query) -> Banner | None:
    segments = query.view.segments or ()
    named = {
        n: s.rule
        for n, s in zip(segment_names(segments, query.view, query.schema), segments, strict=True)
        if s.rule
    }
    if len(named) == 1 and len(rule := next(iter(named.values()))) == 1:
        named["The rest"] = (rule[0].opposite(),)
    if not named:
        return None
    name = unique_label(_SEGMENTS, query.schema.by_name)
    banner = _overlapping(query, name, list(named), list(named.values()), ())
    banner = replace(banner, of_segments=True)
    # "Very satisfied" could be the answer to any question.
    by = dict.fromkeys(c.dimension for rule in named.values() for c in rule)
    unsaid = [f"“{name}”" for name in by if not any(name in label for label in named)]
    return replace(banner, note=f"The segments go by {listed(unsaid)}.") if unsaid else banner


def _overlapping(
    query: Query, name: str, labels: Sequence[str], rules: Sequence[Rule], covering: Rule
) -> Banner:
    """Make a banner of rules. `covering` keeps those who answered it."""
    is_cut = len(rules) > _MAX_OVERLAPPING
    labels, rules = labels[:_MAX_OVERLAPPING], rules[:_MAX_OVERLAPPING]
    count = len(rules)
    # A cell for each column, one for `covering`, and one for each pair of columns if any overlap.
    grouping = by_rules(query, [*rules, covering if query.view.base == "answered" else ()])
    shared_cells = None
    if grouping.has_overlap(count):
        pairs = list(combinations(range(count), 2))
        shared_cells = np.zeros((count, count), dtype=np.int64)
        for cell, (first, second) in enumerate(pairs, grouping.category_count):
            shared_cells[first, second] = shared_cells[second, first] = cell
        grouping = replace(grouping, groups=(*grouping.groups, *pairs))
    cells = np.eye(grouping.category_count, count + 1)
    return Banner(
        name,
        labels,
        rules,
        grouping,
        members=cells[:, :count],
        covered=cells[:, count],
        made_of=defining(query.view, rules),
        note=f"Only the first {count} options of “{name}” are columns." if is_cut else "",
        shared_cells=shared_cells,
    )


def letter(index: int) -> str:
    """A to Z, and then AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + ascii_uppercase[index % 26]
