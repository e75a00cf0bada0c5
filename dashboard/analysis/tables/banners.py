"""A table's columns: Total, and then those of each banner, which may overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from dashboard.analysis.compare.segments import defining, segment_names
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Floats
from dashboard.model.dimensions.dimension import apart_from
from dashboard.model.phrases import listed
from dashboard.model.view import Condition, Rule
from dashboard.query.crossing import Split, split_by
from dashboard.query.query import Query
from dashboard.query.sql import Sql

TOTAL = "Total"
_MOST_OVERLAPPING = 12
SEGMENTS = "Segments"


@dataclass(frozen=True, eq=False)
class Banner:
    name: str
    labels: Sequence[str]
    rules: Sequence[Rule]
    split: Split
    members: Floats
    """For each of the split's cells, a 1 for each column that it is in."""
    covered: Floats
    """A 1 for each cell that shares of a row are of."""
    made_of: Sequence[str] = ()
    """The dimensions on which its columns differ by definition."""
    note: str = ""


def total_banner() -> Banner:
    return Banner("", [TOTAL], [()], Split(Sql("0"), (0,)), np.ones((1, 1)), np.ones(1))


def banner_of(query: Query, name: str, most: int) -> Banner:
    column = query.schema.column(name)
    if column.kind == "multi":
        options = query.schema.options_of(column)
        rules = [(Condition(dimension=option, keys=("Yes",)),) for option in options]
        answered = (Condition(dimension=name, keys=(None,), negated=True),)
        return _overlapping(query, name, list(options.values()), rules, answered)
    coded, shape = query.coded(name), query.shape(name)
    sizes = query.margin(name) * ~query.unanswered([coded.dimension])
    shown = shown_categories(coded.dimension, shape, sizes, shape.drawn or most)
    categories, whole = shown.dimension.categories, coded.dimension
    members = (shown.places[:, None] == np.arange(len(categories))) & (sizes > 0)[:, None]
    rules = [
        (whole.condition(c for c, i in zip(whole.categories, own, strict=True) if i),)
        for own in members.T
    ]
    labels = [c.label if c.label != TOTAL else apart_from(TOTAL, [TOTAL]) for c in categories]
    folded = any(category.role == "other" for category in categories)
    return Banner(
        *(name, labels, rules, Split(coded.sql, tuple(range(len(coded.places))))),
        *(members[coded.places].astype(float), (sizes > 0)[coded.places].astype(float)),
        defining(query.view, rules[:1]),
        f"The small categories of “{name}” count as Other." * folded,
    )


def segments_banner(query: Query) -> Banner | None:
    segments = query.view.segments or ()
    named = {
        n: s.rule for n, s in zip(segment_names(query, segments), segments, strict=True) if s.rule
    }
    if len(named) == 1 and len(rule := next(iter(named.values()))) == 1:
        named["The rest"] = (rule[0].opposite(),)
    if not named:
        return None
    banner = _overlapping(query, SEGMENTS, list(named), list(named.values()), ())
    # "Very satisfied" could be the answer to any question.
    by = dict.fromkeys(c.dimension for rule in named.values() for c in rule)
    unsaid = [f"“{name}”" for name in by if not any(name in label for label in named)]
    return replace(banner, note=f"The segments go by {listed(unsaid)}.") if unsaid else banner


def _overlapping(
    query: Query, name: str, labels: Sequence[str], rules: Sequence[Rule], covering: Rule
) -> Banner:
    """A row's code has a bit for each rule that it meets."""
    left = max(0, len(rules) - _MOST_OVERLAPPING)
    labels, rules = labels[:_MOST_OVERLAPPING], rules[:_MOST_OVERLAPPING]
    bits = [
        Sql.of(f"CASE WHEN {{}} THEN {1 << place} ELSE 0 END", query.compiler.rule(rule))
        for place, rule in enumerate([*rules, covering if query.view.base == "answered" else ()])
    ]
    split = split_by(query, Sql.of("({})", Sql.joined(" + ", bits)))
    met = (np.array(split.values)[:, None] >> np.arange(len(bits)) & 1).astype(float)
    note = f"Only the first {len(rules)} options of “{name}” are columns." * bool(left)
    return Banner(
        name, labels, rules, split, met[:, :-1], met[:, -1], defining(query.view, rules), note
    )


def letter(place: int) -> str:
    """A to Z, and then AA."""
    return (letter(place // 26 - 1) if place >= 26 else "") + ascii_uppercase[place % 26]
