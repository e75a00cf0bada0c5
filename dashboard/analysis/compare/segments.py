"""The segments of a view, and their counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from dashboard.analysis import category_edits
from dashboard.model.edits import composition
from dashboard.model.errors import UserError
from dashboard.model.phrases import labelled_keys, listed, named_like_outcome, rule_phrase
from dashboard.model.profiles.hierarchy import Hierarchy
from dashboard.model.view import MAX_SEGMENTS, Rule, Segment, View
from dashboard.query.query import Query

REST = "the rest"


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
    name = min(
        filter(None, [query.view.colour, *query.view.axes]), key=named_like_outcome, default=None
    )
    if query.view.segments is not None or name is None:
        return query.view.segments or ()
    return split_by(query, name)


def split_by(query: Query, name: str) -> tuple[Segment, ...]:
    """A segment for each of the largest categories, in their order. Missing is none."""
    dimension = query.dimension(name)
    sizes = dict(zip(dimension.categories, query.margin(name), strict=True))
    present = [c for c in category_edits.ordered(query, name) if sizes[c] and c.role == "value"]
    largest = sorted(present, key=lambda category: -sizes[category])[:MAX_SEGMENTS]
    return tuple(Segment(rule=(dimension.condition([c]),)) for c in present if c in largest)


def segment_names(query: Query, segments: Sequence[Segment]) -> list[str]:
    names: list[str] = []
    for segment in segments:
        name = segment.name or _described(query, segment.rule) or f"Segment {len(names) + 1}"
        names.append(composition.free_name(name, {*names, REST}))
    return names


def _described(query: Query, rule: Rule) -> str:
    """A label alone where it speaks for itself, as "Month-to-month" does and "Yes" doesn't."""
    if len(rule) != 1 or rule[0].negated:
        return rule_phrase(rule, query.view, query.schema, 3)
    name = rule[0].dimension
    labels = [text for text, _ in labelled_keys(name, rule[0].keys, query.view, query.schema)]
    telling = all(
        len(text) > 3 and text.isprintable() and not any(map(str.isdigit, text)) for text in labels
    )
    telling &= None not in rule[0].keys and not {"True", "False", "None"} & {
        t.title() for t in labels
    }
    return f"{'' if telling else name + ': '}{listed(labels, 'or', 3)}"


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
    totals = [side.query.crosstab([]) for side in sides]
    for side, total in zip(sides, totals, strict=True):
        if not total.total and side.rule is None:
            raise UserError(
                f"“{sides[0].name}” holds all shown rows, so there is no rest to compare it with."
            )
        if not total.total:
            raise UserError(f"“{side.name}” is empty under these filters. Change or remove it.")
    overlaps = []
    for (a, rows_a), (b, rows_b) in combinations(
        zip(sides, (t.rows.sum() for t in totals), strict=True), 2
    ):
        shared = (
            a.query.within(b.rule).crosstab([]).rows.sum()
            if b.rule and not _disjoint(query, a.rule or (), b.rule)
            else 0
        )
        if shared == rows_a == rows_b:
            raise UserError(f"“{a.name}” and “{b.name}” hold the same rows. Change or remove one.")
        if shared:
            overlaps.append(f"“{a.name}” and “{b.name}” share {shared:,.0f} rows.")
    return sides, overlaps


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
    names = list(dict.fromkeys(condition.dimension for rule in rules for condition in rule or ()))
    hierarchy = Hierarchy(view.rollups)
    for name in names:
        own = composition.find(view, name)
        names += [
            each for each in (own.inputs if own else hierarchy.members(name)) if each not in names
        ]
    return names
