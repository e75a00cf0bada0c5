"""Which questions a table has, and which columns of the data each is made of."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.analysis.opening import WHO_OR_WHERE
from dashboard.analysis.relations import informative
from dashboard.model.dimensions.ratings import Rating
from dashboard.model.phrases import listed, named_like_outcome, shared_start
from dashboard.model.schema import Column, Schema
from dashboard.model.short_names import with_a_blank
from dashboard.model.view import CellContent, View
from dashboard.query.query import Query

_PERSONAL = re.compile(r"\b(gender|sex|age)\b", re.IGNORECASE)
_MIN_SHARED_START = 4
_JOINTS = " -–:_"


@dataclass(frozen=True)
class Question:
    title: str
    kind: Literal["single", "multi", "grid"]
    items: Mapping[str, str]
    """Its columns, and what each is called within it."""

    @property
    def key(self) -> str:
        return next(iter(self.items))


def _asked(schema: Schema, names: Iterable[str]) -> list[str]:
    """Put each multi-select in the place of its options."""
    whole = {o: c.name for c in schema.columns if c.kind == "multi" for o in schema.options_of(c)}
    return list(dict.fromkeys(whole.get(name, name) for name in names))


def all_questions(query: Query) -> list[str]:
    """In the file's order."""
    start = query.view.raked and query.view.raked.start
    names = (name for name in informative(query) if not (start and name == start.column))
    return _asked(query.schema, names)


def chosen_columns(query: Query) -> tuple[str, ...]:
    """The user's; or those of the view that say who or where, unless it has segments."""
    view = query.view
    if view.tables.columns is not None or view.crosstab:
        return view.tables.columns if view.tables.columns is not None else (view.crosstab or ())[1:]
    if view.segments and view.tables.segments:
        return ()
    shown = [name for name in dict.fromkeys([view.colour, *view.axes]) if name]
    shown.sort(key=lambda name: named_like_outcome(name) or _is_outcome(view, name))
    known = dict.fromkeys([*shown, *(view.slicers or ())])
    telling = [n for n in known if len(n) < 30 and WHO_OR_WHERE.search(n)]
    telling = [n for n in telling if query.schema.column(n).informative]
    telling = sorted(telling, key=lambda n: n not in shown[:1] and not _PERSONAL.search(n))[:2]
    return tuple([n for n in query.schema.by_name if n in telling] or shown[:1])


def _is_outcome(view: View, name: str) -> bool:
    return name in view.outcome_columns


def chosen_rows(query: Query) -> Sequence[str]:
    """The user's, or the axes that aren't columns. With none of those, all questions."""
    view, schema = query.view, query.schema
    if view.tables.all_rows:
        return all_questions(query)
    if view.tables.rows is not None or view.crosstab:
        return view.tables.rows if view.tables.rows is not None else (view.crosstab or ())[:1]
    columns = chosen_columns(query)
    return _asked(schema, (name for name in view.axes if name not in columns)) or all_questions(
        query
    )


def chosen_cells(view: View) -> CellContent:
    """A link from the two-way table under Records had four figures."""
    cells = view.tables.cells or ("four" if view.crosstab else "column")
    return "column" if cells == "outcome" and not view.outcome else cells


def questions(schema: Schema, names: Sequence[str], rated: Mapping[str, Rating]) -> list[Question]:
    """A topic's name stands for its columns. Items of one scale are gathered into a grid."""
    gathered: dict[tuple[str, bool], list[Column]] = {}
    for name in names:
        parts = [] if name in schema.by_name else [c for c in schema.columns if c.topic == name]
        for column in parts or [schema.column(name)]:
            rating = rated.get(column.name)
            gridded = rating is not None and not rating.recommends
            members = gathered.setdefault(
                (rating.first if rating and gridded else column.name, gridded), []
            )
            if column not in members:
                members.append(column)
    return [_question(schema, columns) for columns in gathered.values()]


def _question(schema: Schema, columns: Sequence[Column]) -> Question:
    first, names = columns[0], [column.name for column in columns]
    if first.kind == "multi":
        return Question(first.name, "multi", schema.options_of(first))
    if len(columns) == 1:
        return Question(first.name, "single", {first.name: first.name})
    title, labels = _with_a_blank(first, names) or _without_shared_start(first, names)
    return Question(title, "grid", dict(zip(names, labels, strict=True)))


def _with_a_blank(first: Column, names: Sequence[str]) -> tuple[str, Sequence[str]] | None:
    """Split names that differ only in their middle into a title with a blank, and those middles."""
    blanked = None if first.topic else with_a_blank(names)
    return blanked if blanked and len(set(blanked[1])) == len(names) else None


def _without_shared_start(first: Column, names: Sequence[str]) -> tuple[str, Sequence[str]]:
    """Split names into the topic or the words that they start with, and the rest of each."""
    if first.topic and all(name.startswith(first.topic) for name in names):
        start = first.topic
    elif len(start := shared_start(names)) < _MIN_SHARED_START:
        start = ""
    # As Google Forms writes a grid: "How was it? [Speed]".
    closing = {"[": "]", "(": ")"}.get(start.rstrip()[-1:], "")
    if not all(name.endswith(closing) for name in names):
        closing = ""
    labels = [name[len(start) :].removesuffix(closing).strip(_JOINTS) or name for name in names]
    title = start.rstrip()[:-1] if closing else start
    return first.topic or title.strip(_JOINTS) or listed(names), labels
