"""Reads rules for rows as people write them. What could be meant in two ways is refused."""

import re
from collections.abc import Iterator, Sequence

from dashboard.model.errors import UserError, suggestion
from dashboard.model.restriction import EVERY_ROW, OWN_ADDRESS, RowRule, checked_rules
from dashboard.model.rights import EVERYONE, GROUP, OWNER, typed_entry
from dashboard.model.schema import Schema

_WHO = ("who", "user", "username", "login")
_REMARKS = ("name", "note", "notes", "comment", "comments")
"""The headings of columns that are there for the list's own readers."""
_FORMS = "Head the columns who, column and value. Or head them who, and then as the data's columns."

Line = tuple[str, str, str]


def tabled_rules(table: Sequence[Sequence[str]], schema: Schema) -> list[RowRule]:
    """Read a table of who, column and value, or one that has the data's columns beside `who`."""
    lines = {
        number: [cell.strip() for cell in line]
        for number, line in enumerate(table, 1)
        if any(map(str.strip, line))
    }
    if not lines:
        raise UserError("The list of rules is empty.")
    first = next(iter(lines))
    if len(lines[first]) > 1 and not any(map(_names_someone, lines[first])):
        header = lines.pop(first)
        # A user's name need not be an address.
        if len(header) == 3 and _column_called(header[1], schema) and not _has_who(header, lines):
            lines, header = {first: header} | lines, ["who", "column", "value"]
    else:
        header = ["who", "column", "value"]
    who = _who_index(header, list(lines.values()))
    rules = []
    for number, cells in lines.items():
        try:
            for line in _triples(header, who, cells, schema):
                rules += typed_rules(*line, schema)
        except UserError as error:
            raise UserError(f"Line {number}: {error}") from error
    return checked_rules(rules)


def _names_someone(cell: str) -> bool:
    return "@" in cell or cell.lower().startswith(GROUP) or cell.lower() == EVERYONE


def _has_who(header: Sequence[str], lines: dict[int, list[str]]) -> bool:
    cells = (cell for line in lines.values() for cell in line)
    return any(heading.lower() in _WHO for heading in header) or any(map(_names_someone, cells))


def _who_index(header: Sequence[str], lines: Sequence[Sequence[str]]) -> int:
    """Find the column that is headed `who`, or else the only one with addresses."""
    if headed := [index for index, heading in enumerate(header) if heading.lower() in _WHO]:
        return headed[0]
    named = {i for line in lines for i, cell in enumerate(line) if _names_someone(cell)}
    if len(named) > 1 and min(named) > 0:
        raise UserError(f"Several columns have addresses. {_FORMS}")
    return min(named, default=0)


def _triples(
    header: Sequence[str], who: int, cells: Sequence[str], schema: Schema
) -> Iterator[Line]:
    cells = [*cells, *[""] * (len(header) - len(cells))]
    headings = [*header, *[""] * (len(cells) - len(header))]
    others = [
        (heading, cell)
        for index, (heading, cell) in enumerate(zip(headings, cells, strict=True))
        if index != who and (heading or cell) and heading.lower() not in _REMARKS
    ]
    if stray := [cell for heading, cell in others if not heading]:
        raise UserError(f"“{stray[0]}” is a cell too many. Give each value a line of its own.")
    by_heading = {heading.lower(): cell for heading, cell in others}
    if by_heading.keys() == {"column", "value"}:
        yield cells[who], by_heading["column"], by_heading["value"]
        return
    if not others:
        raise UserError(f"It names no column. {_FORMS}")
    for heading, cell in others:
        if not _column_called(heading, schema):
            near = suggestion(heading, schema.by_name)
            raise UserError(f"The data has no column “{heading}”.{near} {_FORMS}")
        yield cells[who], heading, cell


def typed_rules(who: str, column: str, value: str, schema: Schema) -> list[RowRule]:
    """`who` can be several addresses, as a mail program copies them."""
    if not (names := [typed_entry(part) for part in re.split("[;\n]", who) if part.strip()]):
        raise UserError("The rule doesn't say who. Name an address, an @domain or group:NAME.")
    if OWNER in names:
        raise UserError("The owner sees every row, and needs no rule.")
    if not value:
        raise UserError(f"The rule for {names[0]} has no value. Write {EVERY_ROW} for every row.")
    if value == EVERY_ROW and column in ("", EVERY_ROW):
        column = ""
    elif not column:
        raise UserError(f"The rule for {names[0]} names no column.")
    else:
        column = schema.column(_column_called(column, schema) or column).name
    value = OWN_ADDRESS if value.lower() == OWN_ADDRESS else value
    return [RowRule(who=name, column=column, value=value) for name in names]


def _column_called(text: str, schema: Schema) -> str | None:
    if text in schema.by_name:
        return text
    alike = [name for name in schema.by_name if name.casefold() == text.casefold()]
    return alike[0] if len(alike) == 1 else None
