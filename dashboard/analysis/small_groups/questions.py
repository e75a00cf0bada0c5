"""Makes a table of questions safe.

How a large enough group rated something is a figure of that group, even if only one of them chose
a step. Any other column may say who people are, so each of its cells is a group.
"""

from collections.abc import Sequence
from functools import partial

from dashboard.analysis.small_groups.people import (
    TooFew,
    has_too_few,
    parts_are_large,
    populations,
)
from dashboard.analysis.small_groups.pooling import is_collapsed, pooled, without_remainders
from dashboard.analysis.tables.questions import (
    chosen_cells,
    chosen_columns,
    chosen_rows,
    questions,
)
from dashboard.model.dimensions.ratings import opinion_scales, ratings
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Rule
from dashboard.query.query import Query

_MAX_ATTRIBUTES = 12
"""Each pair of them is checked."""


def is_answer(query: Query, name: str) -> bool:
    """Only a scale or a tick is sure to be one. "Which team are you in?" is worded as one, too."""
    return name in query.schema.derive(opinion_scales) or name in query.schema.options


def guarded_table(query: Query, with_banners: bool = True) -> Query:
    """Keep the questions that enough people answered, and merge the banners' small categories."""
    view, schema = query.view, query.schema
    has_outcome = chosen_cells(view) == "outcome"
    names = [name for name in chosen_rows(query) if _has_enough_answers(query, name)]
    items = _items(query, names)
    if not items:
        raise TooFew(query)
    columns = chosen_columns(query) if with_banners else ()
    banners = [name for name in columns if schema.column(name).kind not in ("text", "multi")]
    answered = dict.fromkeys(rule for item in items for rule in _bases(query, item))

    def bases(rows: Query) -> list[Query]:
        shown = populations(rows, has_outcome)
        return [*shown, *(shown[-1].within(rule) for rule in answered)]

    segments = [segment.rule for segment in view.segments or () if segment.rule]
    attributes = [item for item in items if has_outcome or not is_answer(query, item)]
    has_segments = view.tables.segments and with_banners and not attributes
    tables = view.tables.but(
        rows=names,
        all_rows=False,
        columns=banners,
        segments=has_segments and parts_are_large(bases(query), segments),
        # Counts and shares of a row would be figures of those who gave one answer.
        cells="outcome" if has_outcome else "column",
    )
    query = pooled(query.but(tables=tables, crosstab=None), banners, bases)
    query = without_remainders(query, banners, bases)
    return _with_large_cells(query, attributes, banners, has_outcome)


def _with_large_cells(
    query: Query, attributes: Sequence[str], banners: Sequence[str], has_outcome: bool
) -> Query:
    """Merge the rows that are groups, and leave out a question that nothing is then left of."""
    crossed = [name for name in attributes if name not in query.schema.options]
    if len(crossed) > _MAX_ATTRIBUTES:
        raise UserError(
            f"This is not shown, since it has over {_MAX_ATTRIBUTES} questions that are no scales."
        )
    rows, by = partial(populations, with_outcome=has_outcome), query.groupings(banners)
    safe = pooled(query, attributes, rows, by)
    safe = without_remainders(safe, list(dict.fromkeys([*crossed, *banners])), rows, by)

    def is_lost(item: str) -> bool:
        # A rating's nets, and an option's Yes, go by its categories as they were.
        must_stay = item in query.schema.options or item in query.schema.derive(ratings)
        is_merged = safe.view.settings_of(item) != query.view.settings_of(item)
        return is_merged and (must_stay or is_collapsed(query, safe, item))

    tables = query.view.tables
    names = [name for name in tables.rows or () if not any(map(is_lost, _items(query, [name])))]
    if not names:
        raise TooFew(query)
    return safe.but(tables=tables.but(rows=names))


def _items(query: Query, names: Sequence[str]) -> list[str]:
    asked = questions(query.schema, names, query.schema.derive(ratings))
    return [item for question in asked for item in question.items]


def _has_enough_answers(query: Query, name: str) -> bool:
    items = _items(query, [name])
    if any(query.schema.column(item).kind == "text" for item in items):
        return False
    rows = populations(query, with_outcome=False)[-1]
    return not has_too_few(rows.within(rule) for item in items for rule in _bases(query, item))


def _bases(query: Query, item: str) -> list[Rule]:
    """Give the rows that answered an item, and those on its scale, unless they are all rows."""
    column, bases = query.schema.column(item), list[Rule]()
    if column.missing:
        bases.append((Condition(dimension=item, keys=(None,), negated=True),))
    if rating := query.schema.derive(ratings).get(item):
        answers = {key for category in query.dimension(item).categories for key in category.keys}
        if not answers <= {*rating.scale.steps, None}:
            bases.append((Condition(dimension=item, keys=rating.scale.steps),))
    return bases
