"""Makes a table of questions safe.

How a large enough group answered is a figure of that group, even if only one of them chose an
answer. A column that says who people are is different: each of its cells is a group.
"""

from collections.abc import Sequence

from dashboard.analysis.compare.sentences import is_question
from dashboard.analysis.small_groups.people import (
    TooFew,
    has_too_few,
    parts_are_large,
    populations,
)
from dashboard.analysis.small_groups.pooling import pooled, without_remainders
from dashboard.analysis.tables.questions import (
    chosen_cells,
    chosen_columns,
    chosen_rows,
    questions,
)
from dashboard.model.dimensions.ratings import ratings
from dashboard.model.errors import UserError
from dashboard.model.view import Condition, Rule
from dashboard.query.query import Query


def is_answer(query: Query, name: str) -> bool:
    return name in query.schema.derive(ratings) or is_question(query.schema.column(name))


def guarded_table(query: Query, with_banners: bool = True) -> Query:
    """Keep the questions that enough people answered, and merge the banners' small categories."""
    view, schema = query.view, query.schema
    has_outcome = chosen_cells(view) == "outcome"
    names = [name for name in chosen_rows(query) if _has_enough_answers(query, name)]
    items = _items(query, names)
    if not items:
        raise TooFew(query)
    if has_outcome and any(item in schema.derive(ratings) for item in items):
        raise UserError("This is not shown, since an outcome by a scale's nets can't be guarded.")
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
    return pooled(
        query, attributes, lambda rows: populations(rows, has_outcome), query.groupings(banners)
    )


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
