"""Writes tables as CSV, a piece at a time."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import chain, islice

from dashboard.model.dimensions.bins import plain_number
from dashboard.model.table import Cell, Table

_BATCH_CELLS = 40_000
_QUOTED = re.compile(r'[,"\r\n]')
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def batch_size(table: Table) -> int:
    """The rows in each piece of a file."""
    return max(1, _BATCH_CELLS // max(1, len(table.header)))


def batches(table: Table, header: bool) -> Iterator[list[Sequence[Cell]]]:
    rows = chain([table.header] if header else [], table.rows)
    return iter(lambda: list(islice(rows, batch_size(table))), [])


def csv_text(table: Table, guarded: bool) -> Iterator[str]:
    """`guarded` puts an apostrophe before text that a spreadsheet would take for a formula."""
    for batch in batches(table, header=True):
        written = {cell: _field(cell, guarded) for cell in {*chain.from_iterable(batch)}}
        # A row of one empty field must not be a blank line.
        yield "".join((",".join(map(written.__getitem__, row)) or '""') + "\n" for row in batch)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else "" if cell is None else plain_number(cell)


def _field(cell: Cell, guarded: bool) -> str:
    if not isinstance(cell, str):
        return cell_text(cell)
    text = f"'{cell}" if guarded and _FORMULA.match(cell) else cell
    return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text


def sheet_name(number: int, title: str) -> str:
    """Make a name of 31 characters at most, without the signs that Excel refuses there."""
    plain = " ".join(re.sub(r"[^\w ,.()&%+-]|[^\x00-\uffff]", " ", title).split())
    return f"{number} {plain}"[:31].rstrip()
