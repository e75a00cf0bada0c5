"""Gives each column a name of its own."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed


def named_columns(headings: Sequence[Heading], stage: Stage) -> dict[int, Heading]:
    """The columns that have a name or a value, by index."""
    names = {i: " ".join(clean(h.name).splitlines()) for i, h in enumerate(headings)}
    empty = {i for i in names if not names[i] and not Tally(stage, i, headings[i]).values}
    if empty:
        numbers = listed([str(i + 1) for i in sorted(empty)])
        stage.notes.append(f"Left out {counted(len(empty), 'empty column')} (number {numbers}).")
    named: dict[int, Heading] = {}
    typed = set(names.values())
    taken: set[str] = set()
    for index in (i for i in names if i not in empty):
        name = names[index]
        if not name or name in taken:
            name = _free(name or f"Column {len(named) + 1}", typed | taken)
            if names[index]:
                stage.notes.append(
                    f"A further column {quoted(names[index])} is named {quoted(name)}."
                )
            elif any(typed):
                stage.notes.append(f"Column {index + 1} has no name, and is named {quoted(name)}.")
        taken.add(name)
        named[index] = replace(headings[index], name=name)
    if unused := [quoted(e.column) for e in stage.options.edits if e.column not in taken]:
        text = f"The file has no column {listed(unused, 'or')} to change."
        stage.notes.append(text)
    return named


def with_distinct_names(conversions: list[Conversion]) -> list[Conversion]:
    taken: set[str] = set()
    for column in (c.column for c in conversions if not c.column.derived):
        if column.name in taken:
            raise UserError(f"Two columns would be named {quoted(column.name)}. Rename one.")
        taken.add(column.name)
    for i, conversion in enumerate(conversions):
        if conversion.column.derived:
            name = _free(conversion.column.name, taken)
            taken.add(name)
            conversions[i] = replace(conversion, column=conversion.column.but(name=name))
    return conversions


def _free(name: str, taken: set[str]) -> str:
    candidates = (f"{name} ({n})" if n > 1 else name for n in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
