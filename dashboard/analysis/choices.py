"""What a dropdown of a dimension's categories lists, with their counts."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes, total_size
from dashboard.analysis.small_groups.filters import hidden_counts
from dashboard.model.dimensions.dimension import Category, grouped, key_label
from dashboard.model.view import Condition, Key
from dashboard.query.query import Query
from dashboard.query.searching import matching, sizes_of

MAX_LISTED = 500
_MAX_STRAYS_COUNTED = 30


@dataclass(frozen=True)
class Choice:
    label: str
    keys: tuple[Key, ...]
    size: float | None
    ticked: bool


@dataclass(frozen=True)
class Choices:
    listed: list[Choice]
    complete: bool
    """Whether all that match are listed."""


def choices(query: Query, name: str, ticked: Sequence[Key] = (), search: str = "") -> Choices:
    """The categories that match `search`, counted under the query's filters.

    Of too many, the commonest are listed, and any that are ticked.
    """
    # A sum of money would be taken for a count.
    query = query.but(measure=query.view.measure if query.view.weight else None)
    column, keys, words = query.schema.column(name), set(ticked), folded(search).split()
    if column.kind in ("text", "multi"):
        sizes = _texts(query, name, ticked, search.split())
    else:
        margin = dict(
            zip(query.dimension(name).categories, category_sizes(query, name), strict=True)
        )
        sizes = {category: margin[category] for category in category_edits.ordered(query, name)}
    hidden = set()
    if query.smallest_group:
        hidden = set(compress(query.dimension(name).categories, hidden_counts(query, name)))
    candidates = [
        Choice(c.label, c.keys, None if c in hidden else size, keys.issuperset(c.keys))
        for c, size in sizes.items()
    ]
    # A typed range, or part of what has since been merged, is no category, and stands first.
    shown = {key for choice in candidates if choice.ticked for key in choice.keys}
    strays = [key for key in ticked if key not in shown]
    candidates[:0] = (
        Choice(key_label(column, key), (key,), _size(query, name, key, len(strays)), True)
        for key in strays
    )
    candidates = [
        choice for choice in candidates if _matches(choice, words, column.kind == "category")
    ]
    unticked = sorted(
        (c for c in candidates if not c.ticked), key=lambda choice: -(choice.size or 0)
    )
    cut = {choice.keys for choice in unticked[MAX_LISTED:]}
    return Choices([choice for choice in candidates if choice.keys not in cut], not cut)


def _texts(
    query: Query, name: str, ticked: Sequence[Key], words: list[str]
) -> dict[Category, float]:
    column, groups = query.schema.column(name), query.view.settings_of(name).groups
    named = [key for key in dict.fromkeys([*ticked, *(k for g in groups for k in g.keys)]) if key]
    # Enough to show that there are more, whichever of them are ticked or merged.
    size_of_text = matching(query, name, words, MAX_LISTED + len(named) + 1) | sizes_of(
        query, name, named
    )
    sizes: dict[Key, float] = {
        text: size_of_text[text]
        for text in sorted(size_of_text, key=lambda t: (-size_of_text[t], t))
    }
    if column.missing:
        sizes[None] = _size(query, name, None) or 0
    categories, _ = grouped({key: key_label(column, key) for key in sizes}, groups)
    return {category: sum(sizes.get(key, 0) for key in category.keys) for category in categories}


def _size(query: Query, name: str, key: Key, among: int = 1) -> float | None:
    """Each takes a scan, so it is left out for one among many."""
    if among > _MAX_STRAYS_COUNTED or query.smallest_group:
        return None
    return total_size(query.within((Condition(dimension=name, keys=(key,)),)))


def _matches(choice: Choice, words: Sequence[str], by_members: bool) -> bool:
    if not words:
        return True
    texts = map(folded, [choice.label, *filter(None, choice.keys if by_members else ())])
    return any(all(word in text for word in words) for text in texts)


def folded(text: str) -> str:
    """Without case and accents, so that "sud" finds "Süd"."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return parts if parts.isascii() else "".join(c for c in parts if not unicodedata.combining(c))
