"""The segments of a view, and the rows of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, compress
from typing import NamedTuple

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes, row_count, total_size
from dashboard.model.dimensions.dimension import Category
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed, named_like_outcome
from dashboard.model.segments import REST, are_disjoint, baseline_index, segment_names
from dashboard.model.view import MAX_SEGMENTS, Rule, Segment
from dashboard.query.query import Query

_MIN_STEPS_FOR_NETS = 5
"""The steps of a shorter scale, such as a priority, are groups in their own right."""


@dataclass(frozen=True)
class Side:
    """A segment, or the rest beside a single one."""

    name: str
    query: Query
    rule: Rule | None
    """None where no single rule gives its rows, as for the rest."""


class Sides(NamedTuple):
    sides: list[Side]
    overlaps: list[str]
    """A sentence for each pair that shares rows."""
    omissions: list[str]
    """A sentence for the categories that a split has no room for."""


def segments_of(query: Query) -> tuple[Segment, ...]:
    """The view's segments. Until the user defines any, they are the colours, or else an axis.

    An outcome is passed over: "43% of monthly customers left" says more than its converse.
    """
    shown = filter(None, [query.view.colour, *query.view.axes])
    name = min(shown, key=named_like_outcome, default=None)
    if query.view.segments is not None or name is None:
        return query.view.segments or ()
    return split_by(query, name)


def split_by(query: Query, name: str) -> tuple[Segment, ...]:
    """A segment for each of the largest categories, in their order. Missing is none.

    In a new view, a long scale gives its bottom, its middle and its top.
    """
    categories, dimension = category_edits.ordered(query, name), query.dimension(name)
    sizes = dict(zip(dimension.categories, category_sizes(query, name), strict=True))
    groups: dict[object, list[Category]] = {}
    for category in categories:
        if sizes[category] and category.role == "value":
            key = _net_key(category) if query.view.scale_segments == "nets" else category
            groups.setdefault(key, []).append(category)
    by_size = sorted(groups.values(), key=lambda group: -sum(sizes[c] for c in group))
    largest = by_size[:MAX_SEGMENTS]
    return tuple(Segment(rule=(dimension.condition(g),)) for g in groups.values() if g in largest)


def _net_key(category: Category) -> object:
    """A value that is equal for the categories of one segment. The user's merges stay apart."""
    step = category.step
    if step is None or step.index is None or step.count < _MIN_STEPS_FOR_NETS:
        return category
    return (step.net or "middle") if len(category.keys) == 1 else category


def categories_outside(query: Query, name: str, segments: Sequence[Segment]) -> list[Category]:
    """The answers to a dimension that have rows, and that none of its `segments` holds."""
    dimension = query.dimension(name)
    taken = {key for segment in segments for condition in segment.rule for key in condition.keys}
    has_answers = (category_sizes(query, name) > 0) & ~query.unanswered([dimension], "answered")
    answers = compress(dimension.categories, has_answers)
    return [category for category in answers if taken.isdisjoint(category.keys)]


def split_of(query: Query, segments: Sequence[Segment]) -> str | None:
    """The dimension that the segments are exactly the split of."""
    name = segments[0].rule[0].dimension if segments and segments[0].rule else None
    return name if name and tuple(segments) == split_by(query, name) else None


def _left_out_of_split(query: Query, segments: Sequence[Segment]) -> list[str]:
    """Give a sentence, if the segments are only the largest categories of a dimension."""
    if len(segments) < MAX_SEGMENTS or not (name := split_of(query, segments)):
        return []
    labels = [category.label for category in categories_outside(query, name, segments)]
    if not labels:
        return []
    return [
        f"Only the {MAX_SEGMENTS} largest categories of “{name}” are segments. "
        f"That leaves out {listed(labels)}."
    ]


def segments_beside(query: Query, outcome: str) -> tuple[Segment, ...] | None:
    """The view's own, unless they would follow the colours and be made of the outcome itself."""
    view, others = query.view, [name for name in query.view.axes if name != outcome]
    made_of = {c.dimension for segment in segments_of(query) for c in segment.rule}
    if view.segments is not None or outcome not in made_of or not others:
        return view.segments
    return segments_of(query.but(colour=None, axes=others))


def sides_of(query: Query) -> Sides:
    """Give what is compared, and what the user should know about it."""
    segments = segments_of(query)
    omissions = _left_out_of_split(query, segments)
    queries = [query.within(segment.rule) for segment in segments]
    names = segment_names(segments, query.view, query.schema)
    sides = [
        Side(name, rows, segment.rule)
        for name, rows, segment in zip(names, queries, segments, strict=True)
        if segment.rule
    ]
    if not sides:
        raise UserError("Define a segment, or split by a dimension.")
    if len(sides) == 1:
        sides.append(Side(REST, query.but(without=(*query.view.without, sides[0].rule)), None))
    for side in sides:
        if total_size(side.query):
            continue
        if side.rule is None:
            raise UserError(
                f"“{sides[0].name}” holds all shown rows, so there is no rest to compare it with."
            )
        raise UserError(f"“{side.name}” is empty under these filters. Change or remove it.")
    overlaps = []
    for a, b in combinations(sides, 2):
        if not b.rule or are_disjoint(a.rule or (), b.rule, query.schema):
            continue
        shared = row_count(shared_rows(a, b))
        if shared == row_count(a.query) == row_count(b.query):
            raise UserError(f"“{a.name}” and “{b.name}” hold the same rows. Change or remove one.")
        if shared:
            overlaps.append(f"“{a.name}” and “{b.name}” share {shared:,.0f} rows.")
    return Sides(sides, overlaps, omissions)


def baseline_of(query: Query) -> int | None:
    """Give the index among the sides of the one that the others are set against, if any."""
    defined = [segment for segment in segments_of(query) if segment.rule]
    return baseline_index(defined, query.view, query.schema)


def shared_rows(first: Side, second: Side) -> Query:
    """The rows that are in both of two segments, neither of which is the rest."""
    return first.query.within(second.rule or ())
