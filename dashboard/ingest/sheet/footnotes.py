"""Finds the notes under a table, and those that the pages of a printed one left among its rows."""

import re
from collections.abc import Sequence
from itertools import takewhile

from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_value
from dashboard.ingest.sheet.words import FOOTNOTE, TOTAL, beside_total, is_sentence

_NUMBERED = re.compile(r"[0-9]{1,2}\.? ")
_MARKED = "it starts as a note does"


def find_notes(body: Body, titles: Sequence[Row]) -> None:
    ending = list(takewhile(lambda odd: _may_be_note(odd, body), body.after_data()[::-1]))[::-1]
    spaced = len(body.gaps) > len(ending) + body.rows / 3
    closed = False
    for odd in ending:
        closed = closed or odd.role == "total" or (odd.row.gap > 0 and not spaced)
        if odd.open and odd.position and (why := _why_last(odd, body, closed, ending[0].position)):
            odd.becomes("note", why)
            closed = True
    for odd in (odd for odd in body.odd if odd.open and body.width > 1 and not odd.numbers):
        strip = body.shape[odd.row.columns[0]]
        lone = odd.is_lone and body.is_new(odd)
        telling = strip.values or strip.repeats or body.width > 2
        if (lone or not odd.is_lone) and any(_repeats(odd.row, title) for title in titles):
            odd.becomes("title", "it repeats the title")
        elif lone and telling and FOOTNOTE.match(odd.row.text):
            odd.becomes("note", _MARKED)


def _repeats(row: Row, title: Row) -> bool:
    """Whether the row is the title again, but for a page's number at the right."""
    if row.columns != title.columns or row.filled[0] != title.filled[0]:
        return False
    return re.sub("[0-9]", "", row.text) == re.sub("[0-9]", "", title.text)


def judge_the_rest(body: Body) -> None:
    """Judge the rows that stand alone where data hardly would. Only a stray sentence goes."""
    for odd in body.odd:
        lone = odd.open and not odd.switch and len(odd.row.filled) == 1
        if lone and body.is_new(odd) and body.is_rare(odd):
            strip = body.shape[odd.row.columns[0]]
            terse = strip.values or (strip.repeats and not any(map(is_sentence, strip.seen)))
            comment = not strip.values and odd.row.columns[0] > body.shape.columns[0]
            if terse and not comment and is_sentence(odd.row.text):
                odd.becomes("note", "it is a sentence, in a column that has none")
            else:
                odd.maybe = "note" if odd.position > body.last_full else "section"


def _may_be_note(odd: Odd, body: Body) -> bool:
    row = odd.row
    marked = bool(FOOTNOTE.match(odd.row.text))
    if not odd.open:
        return odd.role != "data"
    if len(row.filled) == 1:
        return body.width > 1 or (marked and not is_value(row.text))
    ragged = not row.marks.trimmed and len(row.cells) != body.width
    sparse = len(row.filled) <= min(max(2, len(body.usual) / 2), len(body.usual) - 1)
    set_off = (marked or row.filled[0].endswith(":")) and row.gap > 0
    known = any(body.shape[column].seen[row.cells[column]] > 1 for column in odd.labels)
    return not known and (ragged or sparse or set_off)


def _why_last(odd: Odd, body: Body, closed: bool, data_rows: int) -> str:
    """Say why a last row is a note, if it is. `closed` says that the table has ended above it."""
    row = odd.row
    text = odd.row.text
    if body.width == 1:
        return _MARKED if closed else ""
    lone = len(row.filled) == 1
    new = body.is_new(odd)
    above = [other.cell(row.columns[-1]) for other in body.head[:data_rows]]
    if FOOTNOTE.match(text) and (lone or closed or new) and text not in above:
        return _MARKED
    if _NUMBERED.match(text) and is_sentence(row.filled[-1]) and not any(map(is_sentence, above)):
        return "it is a numbered sentence"
    if not new:
        return ""
    if closed:
        return "it stands alone after the table's end"
    totals = TOTAL.fullmatch(text) or (beside_total(text) and re.search("[0-9]", text))
    if (
        lone
        and totals
        and not any(text in other.row.cells for other in body.odd if other is not odd)
    ):
        return "it says that it is a total"
    stops = text.endswith((".", "。")) and not any(cell.endswith((".", "。")) for cell in above)
    if lone and stops and is_sentence(text):
        return "it is a sentence, under the table"
    return ""
