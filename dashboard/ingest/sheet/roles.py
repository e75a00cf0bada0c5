"""The second step of reading: gives each row under the header a role, and records why."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import RowEdit
from dashboard.ingest.reading import Note, doubt
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.footnotes import find_notes, judge_the_rest
from dashboard.ingest.sheet.headings import find_headings
from dashboard.ingest.sheet.odd import Odd, text_of, words_of
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.sums import Amounts
from dashboard.ingest.sheet.totals import find_totals
from dashboard.ingest.sheet.unused_rows import find_unused

TOO_LONG = "it has more cells than there are columns"


def give_roles(
    body: Body, titles: Sequence[Row], amounts: Amounts, edits: Sequence[RowEdit], notes: list[Note]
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
    for edit in edits:
        _correct(edit, body, notes)
    find_unused(body)
    find_totals(body, amounts)
    find_notes(body, titles)
    lone = [row for row in titles[-1:] if len(row.filled) == 1]
    find_headings(body, lone[0] if lone else None)
    judge_the_rest(body)
    for odd in body.odd:
        if odd.open and not odd.row.marks.trimmed and odd.row.columns[-1] >= body.width:
            odd.becomes("note", TOO_LONG)


def _correct(edit: RowEdit, body: Body, notes: list[Note]) -> None:
    if any(text_of(row) == edit.text for row in (*body.header.rows, *body.header.units)):
        return
    if odd := _meant(edit, body.odd):
        odd.becomes(edit.role, "you chose it")
        odd.chosen = True
        if edit.role == "section":
            odd.heading = (odd.labels or odd.row.columns)[0]
    else:
        text = (
            f"You gave a role to the row {quoted(edit.text)}, which this file doesn't single out."
        )
        notes.append(doubt(text))


def _meant(edit: RowEdit, rows: Sequence[Odd]) -> Odd | None:
    """The row with its text, or else the only one with its words."""
    same = [odd for odd in rows if text_of(odd.row) == edit.text]
    same = same or [odd for odd in rows if edit.words and words_of(odd.row) == edit.words]
    here = [odd for odd in same if odd.row.line == edit.line]
    return here[0] if here else same[0] if len(same) == 1 else None
