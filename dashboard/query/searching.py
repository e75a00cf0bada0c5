"""Finds values in a column of free text, which has too many to list."""

from collections.abc import Sequence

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
    found = query.text_sizes(name, where=Sql.of(predicate, Sql.joined(", ", map(bound, texts))))
    return {text: found.get(text, 0) for text in texts}
