"""Finds the values of a column that has too many to list."""

from collections.abc import Sequence

from dashboard.model.counts import Floats
from dashboard.model.dimensions.bins import Span
from dashboard.model.schema import Column
from dashboard.model.view import Condition
from dashboard.query.query import Query
from dashboard.query.sql import Sql, all_of, bound


def matching(query: Query, name: str, words: Sequence[str], limit: int) -> dict[str, float]:
    """The commonest values that hold all of `words`, in any case, with their sizes."""
    predicate = f"contains(lower({query.schema.column(name).field}), lower({{}}))"
    return query.text_sizes(name, limit, all_of(Sql.of(predicate, bound(word)) for word in words))


def sizes_of(query: Query, name: str, texts: Sequence[str]) -> dict[str, float]:
    if not texts:
        return {}
    predicate = f"{query.schema.column(name).field} IN ({{}})"
    sizes = query.text_sizes(name, where=Sql.of(predicate, Sql.joined(", ", map(bound, texts))))
    return {text: sizes.get(text, 0) for text in texts}


def distinct_numbers(query: Query, column: Column, limit: int) -> Floats:
    """A number's values, ascending. It stops at one more than `limit`."""
    clauses = f"GROUP BY d0 ORDER BY d0 LIMIT {limit + 1:d}"
    known = Sql(f"{column.field} IS NOT NULL")
    [values] = query.engine.cached(
        query.compiler.select([Sql(f"{column.field} AS d0")], clauses, known)
    )
    return values.astype(float)


def absent_values(query: Query, column: Column, keys: Sequence[str]) -> list[str]:
    """List the texts, or single numbers, among `keys` that no shown row has."""
    compiler = query.compiler
    rows = compiler.rule((Condition(dimension=column.name, keys=tuple(keys)),))
    select = compiler.select([Sql(f"DISTINCT {column.field}")], where=rows)
    present = set(query.engine.cached(select)[0].tolist())
    if column.kind != "number":
        return [key for key in keys if key not in present and key not in column.labels]
    spans = {key: Span.parse(key) for key in keys}
    return [key for key, s in spans.items() if not s or (s.low == s.high and s.low not in present)]
