"""The rows that the preview shows, each with its role."""

from collections.abc import Sequence
from typing import Any

from dashboard.ingest.reading import SHOWN_COLUMNS, ShownRow
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.tables import Block
from dashboard.ingest.sheet.wording import edit_of
from dashboard.ingest.staging import Heading, Stage

_FIRST_ROWS = 25
_LAST_ROWS = 3
_FIRST_ODD_ROWS = 40
_LAST_ODD_ROWS = 5
_OTHER_TABLES = 10
_ROWS_OF_OTHER_TABLES = 3
_CELL_CHARACTERS = 80


def shown_rows(block: Block, tables: Sequence[Block], body: Body) -> tuple[ShownRow, ...]:
    """The first and last rows, those between that are no data, and the start of other tables."""
    shown: dict[int, tuple[Row, dict[str, Any]]] = {}

    def add(odd: Odd) -> None:
        facts = {
            "role": odd.role,
            "why": odd.why,
            "doubted": bool(odd.maybe) or odd.asked,
            "edit": edit_of(odd.row, odd.role),
        }
        shown[odd.row.index] = odd.row, facts

    for number, other in enumerate(tables[:_OTHER_TABLES], 1):
        if other is not block and other.grid is block.grid:
            for row in other.head[:_ROWS_OF_OTHER_TABLES]:
                shown[row.index] = (
                    row,
                    {
                        "role": "other",
                        "why": "it is another table",
                        "table": number if row is other.head[0] else None,
                    },
                )
    for row in block.titles[-_FIRST_ROWS:]:
        if row is body.first_heading:
            role = "section"
        elif row.is_ruler:
            role = "ruler"
        else:
            role = "title"
        shown[row.index] = row, {"role": role, "why": "it stands above the header"}
    for row in body.header.rows:
        add(Odd(0, row, "header", body.header.why))
    for row in body.header.units:
        add(Odd(0, row, "units", "it has words where the rows below have values"))
    for row in body.head[:_FIRST_ROWS]:
        add(Odd(0, row))
    doubted = [odd for odd in body.odd if odd.maybe or odd.chosen or odd.asked][:_FIRST_ODD_ROWS]
    apart = [odd for odd in body.odd if odd.role != "data"]
    for odd in (
        *body.odd[:_FIRST_ROWS],
        *doubted,
        *apart[:_FIRST_ODD_ROWS],
        *apart[-_LAST_ODD_ROWS:],
        *body.odd[-_LAST_ROWS:],
    ):
        if (
            odd.position < _FIRST_ROWS
            or odd.role != "data"
            or odd.why
            or odd.maybe
            or odd.asked
            or odd.position >= body.rows - _LAST_ROWS
        ):
            add(odd)
    for row, facts in shown.values():
        if row.marks.hidden and not body.hidden_too:
            facts |= {"role": "unused", "why": "the sheet hides it", "edit": None}
    return tuple(
        ShownRow(
            line=row.line,
            cells=_cut(row.cells),
            after_more=index > 0 and index - 1 not in shown,
            **facts,
        )
        for index, (row, facts) in sorted(shown.items())
    )


def first_rows(headings: Sequence[Heading], stage: Stage) -> tuple[ShownRow, ...]:
    """The first rows of a source whose rows are all data."""
    names = ShownRow(line=0, cells=_cut([h.name for h in headings]), role="header")
    cells = ", ".join(f"coalesce(r{i}, '')" for i in range(len(names.cells)))
    rows = stage.fetch(f"SELECT {cells} FROM raw LIMIT {_FIRST_ROWS}")
    return names, *(ShownRow(line=n, cells=_cut(row)) for n, row in enumerate(rows, 1))


def _cut(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(cell[:_CELL_CHARACTERS] for cell in cells[:SHOWN_COLUMNS])
