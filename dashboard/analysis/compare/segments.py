"""The segments of a view, and their counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, compress

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes, row_count, total_size
from dashboard.model.dimensions.dimension import Category
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.kinship import ingredients
from dashboard.model.phrases import labelled_keys, listed, named_like_outcome, rule_phrase
from dashboard.model.view import MAX_SEGMENTS, Condition, Rule, Segment, View
from dashboard.query.query import Query

REST = "the rest"
_MIN_STEPS_FOR_NETS = 5
"""The steps of a shorter scale, such as a priority, are groups in their own right."""


@dataclass(frozen=True)
class Side:
    """A segment, or the rest beside a single one."""

    name: str
    query: Query
    rule: Rule | None
    """None for the rest."""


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
    dimension = query.dimension(name)
    sizes = dict(zip(dimension.categories, category_sizes(query, name), strict=True))
    groups: dict[object, list[Category]] = {}
    for category in category_edits.ordered(query, name):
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


def left_out_of_split(query: Query) -> list[str]:
    """A sentence, if the segments are only the largest categories of a dimension."""
    segments = segments_of(query)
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


def segment_names(query: Query, segments: Sequence[Segment]) -> list[str]:
    names: list[str] = []
    for segment in segments:
        name = segment.name or _described(query, segment.rule) or f"Segment {len(names) + 1}"
        names.append(composition.free_name(name, {*names, REST}))
    return names


def _described(query: Query, rule: Rule) -> str:
    if labels := speaking_labels(query, rule):
        return listed(labels, "or", 3)
    if len(rule) != 1 or rule[0].negated:
        return rule_phrase(rule, query.view, query.schema, 3)
    return f"{rule[0].dimension}: {listed(_labels(query, rule[0]), 'or', 3)}"


def speaking_labels(query: Query, rule: Rule) -> list[str]:
    """Its labels if they speak for themselves, as "Month-to-month" does and "Yes" doesn't."""
    if len(rule) != 1 or rule[0].negated or None in rule[0].keys:
        return []
    labels = _labels(query, rule[0])
    telling = all(
        len(text) > 3 and text.isprintable() and not any(map(str.isdigit, text)) for text in labels
    )
    return labels if telling and not {"True", "False", "None"} & set(map(str.title, labels)) else []


def _labels(query: Query, condition: Condition) -> list[str]:
    labelled = labelled_keys(condition.dimension, condition.keys, query.view, query.schema)
    return [text for text, _ in labelled]


def sides_of(query: Query) -> tuple[list[Side], list[str]]:
    """What is compared, and a sentence for each pair that overlaps."""
    segments = segments_of(query)
    sides = [
        Side(name, query.within(segment.rule), segment.rule)
        for name, segment in zip(segment_names(query, segments), segments, strict=True)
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
        if not b.rule or _disjoint(query, a.rule or (), b.rule):
            continue
        shared = row_count(shared_rows(a, b))
        if shared == row_count(a.query) == row_count(b.query):
            raise UserError(f"“{a.name}” and “{b.name}” hold the same rows. Change or remove one.")
        if shared:
            overlaps.append(f"“{a.name}” and “{b.name}” share {shared:,.0f} rows.")
    return sides, overlaps


def shared_rows(first: Side, second: Side) -> Query:
    """The rows that are in both of two segments, neither of which is the rest."""
    return first.query.within(second.rule or ())


def _disjoint(query: Query, a: Rule, b: Rule) -> bool:
    """Known without counting: both keep other labels of one column."""
    return any(
        x.dimension == y.dimension
        and not (x.negated or y.negated)
        and set(x.keys).isdisjoint(y.keys)
        for x in a
        for y in b
        if query.schema.column(x.dimension).kind == "category"
    )


def defining(view: View, rules: Iterable[Rule | None]) -> list[str]:
    """The dimensions that `rules` name, and those that any of these is built from."""
    return ingredients(view, [c.dimension for rule in rules for c in rule or ()])
