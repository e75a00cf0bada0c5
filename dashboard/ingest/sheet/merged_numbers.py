"""Gives a merged cell's value to each cell that it covers, but counts a merged amount once."""

from dashboard.ingest.columns import names
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_timely


def unmerged(row: Row, body: Body) -> list[str]:
    """The row's cells. Takes the amounts that were merged down out of the row itself."""
    if body.repeat_merged:
        return row.spread()
    amounts = [c for c in row.marks.continued if _is_amount(row, c, body)]
    across = [(a, b) for a, b in row.marks.across if is_number(row.cell(a)) and a < body.width - 1]
    # A row that has nothing else is no row without its amount.
    if len(amounts) < len(row.filled):
        for column in amounts:
            row.cells[column] = ""
    if amounts or across:
        body.merged_numbers.add(row.line)
    cells = row.spread()
    for first, last in across:
        cells[first + 1 : last + 1] = [""] * (last - first)
    return cells


def _is_amount(row: Row, column: int, body: Body) -> bool:
    """Whether a number that is merged down is an amount, and no year or code of a group."""
    cell = row.cell(column)
    if column >= body.width or not is_number(cell):
        return False
    name = body.header.headings[column].name
    if names.of_amount(name):
        return True
    coded = names.of_code(name) or names.of_identifier(name) or is_timely(cell)
    return not (coded or column == row.columns[0])
