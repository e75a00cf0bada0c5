"""The second step of reading: gives each row under the header a role, and records why."""

from collections.abc import Sequence

from dashboard.ingest.options import Options
from dashboard.ingest.sheet.account import TOO_LONG
from dashboard.ingest.sheet.balances import (
    judge_named_balances,
    judge_unmarked_balances,
    prove_balances,
)
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.corrections import Corrections
from dashboard.ingest.sheet.footnotes import find_notes, judge_the_rest
from dashboard.ingest.sheet.headings import find_headings
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.second_lines import find_second_lines
from dashboard.ingest.sheet.staged_columns import StagedColumns
from dashboard.ingest.sheet.totals import find_totals
from dashboard.ingest.sheet.unused_rows import find_unused


def give_roles(
    body: Body,
    titles: Sequence[Row],
    columns: StagedColumns,
    corrections: Corrections,
    options: Options,
) -> None:
    """A row stays data unless there is evidence against it."""
    for odd in body.odd if body.width > 1 else ():
        if odd.row.is_ruler and not all(
            body.shape[c].seen[odd.row.cells[c]] for c in odd.row.columns
        ):
            odd.becomes("ruler", "it is a line of dashes")
        elif body.repeats(odd.row):
            odd.becomes("header", "it repeats the header")
        elif odd.row.columns[0] >= body.width:
            odd.becomes("note", "it stands beside the table")
    corrections.apply()
    find_unused(body)
    # A closing balance is the sum of the rows above it too, so it is sought before the totals.
    prove_balances(body, columns)
    find_totals(body, columns, options.nested_totals)
    judge_named_balances(body)
    find_notes(body, titles)
    find_second_lines(body, options.second_lines)
    judge_unmarked_balances(body, columns)
    lone = [row for row in titles[-1:] if len(row.filled) == 1]
    find_headings(body, lone[0] if lone else None)
    judge_the_rest(body)
    for odd in body.odd:
        if odd.open and not odd.row.marks.trimmed and odd.row.columns[-1] >= body.width:
            odd.becomes("note", TOO_LONG)
