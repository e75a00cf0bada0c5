"""Judges the rows that hold next to nothing: section headings, notes, and unused rows."""

import math
import re
from collections.abc import Sequence
from itertools import takewhile

from dashboard.ingest.cells import NO_VALUE
from dashboard.ingest.columns.numbers import MARKS, number
from dashboard.ingest.sheet.body import Body, Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import is_value
from dashboard.ingest.sheet.words import FOOTNOTE, TOTAL, beside_total, is_sentence

_RARE = 0.02
_NUMBERED = re.compile(r"[0-9]{1,2}\.? ")


def find_unused(body: Body) -> None:
    """Rows prepared for data that never came: a formula or a checkbox was filled down."""

    def idle(odd: Odd) -> bool:
        cells = [
            cell for column, cell in enumerate(odd.row.cells) if cell and column not in counting
        ]
        zeros = all(map(_is_nothing, cells)) and bool(cells)
        typed = [c for c in body.shape.columns if not odd.row.cell(c)]
        return (
            odd.open
            and (zeros or (odd.row.marks.computed and not odd.row.marks.totalling))
            and len(typed) > 1
        )

    # The rows may have been numbered in advance.
    counting = [c for c in body.usual[:1] if body.shape[c].numbers and not body.shape[c].repeats]
    run = list(
        takewhile(
            idle, (o for o in body.after_data()[::-1] if o.role == "data" and not _is_text(o))
        )
    )
    blank = (
        set.intersection(*({c for c in body.shape.columns if not o.row.cell(c)} for o in run))
        if run
        else set()
    )
    used = [row for row in body.head[: run[-1].place if run else 0] if len(row.filled) > 1]
    required = [c for c in blank if used and all(row.cell(c) for row in used)]
    if len(required) > 1 and (len(run) > 1 or run[0].row.marks.computed):
        for odd in run:
            odd.becomes("unused", "it holds only what was filled down in advance")


def find_notes(body: Body, titles: Sequence[Row]) -> None:
    ending = list(takewhile(lambda odd: _may_be_note(odd, body), body.after_data()[::-1]))[::-1]
    closed = False
    for odd in ending:
        closed = (
            closed
            or odd.role == "total"
            or (odd.row.gap > 0 and len(body.gaps) <= len(ending) + body.rows / 3)
        )
        if odd.open and odd.place and (why := _why_last_note(odd, body, closed, ending)):
            odd.becomes("note", why)
            closed = True
    repeated = {row.text for row in titles}
    for odd in (odd for odd in body.odd if odd.open and _is_text(odd) and body.width > 1):
        strip = body.shape[odd.row.columns[0]]
        if odd.row.text in repeated and odd.row.text not in strip.seen:
            odd.becomes("title", "it repeats the title")
        elif (
            FOOTNOTE.match(odd.row.text)
            and (strip.values or strip.repeats or body.width > 2)
            and _is_new(odd, body)
        ):
            odd.becomes("note", "it starts as a note does")


def find_sections(body: Body, title: Row | None) -> None:
    """`title` is the row above the header, which may be the first section's heading."""
    lone = [odd for odd in body.odd if odd.open and len(odd.row.filled) == 1 and body.width > 1]
    data = [
        odd.place for odd in body.after_data() if odd.role == "data" and len(odd.row.filled) > 1
    ]
    last = data[-1] if data else body.rows - len(body.after_data()) - 1
    found = [odd for odd in lone if odd.place < last and _is_new(odd, body)]
    paged = {odd.place for odd in body.odd if odd.role == "header"}
    titled = bool(title and found) and all(odd.place + 1 in paged for odd in found)
    why, sure = _why_sections(body, found, titled, len(found) == sum(o.place < last for o in lone))
    for odd in found if why and body.complete else ():
        odd.becomes("section", why)
        odd.heading, odd.maybe = odd.row.columns[0], None if sure else "data"
    for odd in (odd for odd in lone if odd.open and _is_new(odd, body) and _is_rare(odd, body)):
        strip = body.shape[odd.row.columns[0]]
        if is_sentence(odd.row.text) and (
            strip.values or (strip.repeats and not any(map(is_sentence, strip.seen)))
        ):
            odd.becomes("note", "it is a sentence, in a column that has none")
        else:
            odd.maybe = "section" if odd.place < last else "note"
    body.first_heading = title if titled and why else None


def _why_sections(
    body: Body, found: Sequence[Odd], titled: bool, all_new: bool
) -> tuple[str, bool]:
    """The evidence, if any, and whether it is beyond doubt."""
    if not found:
        return "", False
    apart = {odd.place for odd in body.odd if odd.role != "data"}
    starts = {odd.place for odd in found}
    opening = titled or all(place in apart for place in range(found[0].place))
    strips = [body.shape[odd.row.columns[0]] for odd in found]
    if titled:
        return "it stands alone, above the header and its rows", True
    plain = not any(row.marks.bold for row in body.shape.rows[:3])
    if all((odd.row.marks.bold and plain) or odd.row.marks.across for odd in found):
        return "it stands alone, merged or in bold", True
    set_off = all(o.row.gap or not o.place or o.place - 1 in apart | starts for o in found[:200])
    telling = all(strip.values or strip.repeats or not strip.seen for strip in strips)
    if not (opening and all_new):
        return "it stands alone, after a gap or a subtotal" * (
            set_off and telling and len(found) > 1
        ), False
    if all(not strip.seen for strip in strips):
        return "it stands alone, in a column that the rows below leave blank", True
    if len(found) > 1 and set_off and len(body.gaps) + len(apart) > 0:
        return "it stands alone, after a gap or a subtotal", True
    rare = _is_rare(found[0], body)
    if telling and (len(found) > 1 or rare):
        return "it stands alone, and is unlike the rest of its column", len(found) > 1
    grouping = 1 < len(found) <= body.rows / 3 and len(body.usual) > 2
    return "it stands alone, above rows that are filled" * (rare and grouping), False


def _is_nothing(cell: str) -> bool:
    zero = any(number(cell, mark) == 0 for mark in MARKS)
    return (
        zero
        or cell.upper() in ("FALSE", "FALSCH", "FAUX", "FALSO", "☐")
        or bool(NO_VALUE.fullmatch(cell))
    )


def _is_text(odd: Odd) -> bool:
    return (
        len(odd.row.filled) == 1
        and bool(odd.labels)
        and not is_value(odd.row.text)
        and not _is_nothing(odd.row.text)
    )


def _is_new(odd: Odd, body: Body) -> bool:
    """Whether its first cell is unlike those of its column, which an id on its own is not."""
    cell, strip = odd.row.filled[0], body.shape[odd.row.columns[0]]
    own = len(odd.row.filled) > 1 and odd.place < len(body.head)
    if strip.seen[cell] > own or (strip.values and is_value(cell)) or NO_VALUE.fullmatch(cell):
        return False
    form = re.sub("[0-9]+", "0", cell)
    return form == cell or sum(form == re.sub("[0-9]+", "0", other) for other in strip.seen) <= own


def _is_rare(odd: Odd, body: Body) -> bool:
    """Whether a row of data would hardly leave all its other cells blank."""
    others = [body.shape[c] for c in body.usual if not odd.row.cell(c)]
    chance = math.prod((s.rows - s.seen.total() + 0.5) / (s.rows + 1) for s in others)
    return len(others) > 1 and chance < _RARE


def _may_be_note(odd: Odd, body: Body) -> bool:
    if not odd.open or len(odd.row.filled) == 1:
        return (
            odd.role != "data"
            or body.width > 1
            or (not is_value(odd.row.text) and bool(FOOTNOTE.match(odd.row.text)))
        )
    ragged = not odd.row.marks.trimmed and len(odd.row.cells) != body.width
    marked = bool(FOOTNOTE.match(odd.row.text)) or odd.row.filled[0].endswith(":")
    sparse = len(odd.row.filled) <= max(2, len(body.usual) / 2) and len(odd.row.filled) < len(
        body.usual
    )
    known = any(body.shape[c].seen[odd.row.cells[c]] > 1 for c in odd.labels)
    return not known and (ragged or sparse or (marked and bool(odd.row.gap)))


def _why_last_note(odd: Odd, body: Body, closed: bool, ending: Sequence[Odd]) -> str:
    """`closed` says that the table has ended, with a gap, a total or a note."""
    row, strip = odd.row, body.shape[odd.row.columns[0]]
    text, lone = row.text, len(row.filled) == 1
    if body.width == 1:
        return "it starts as a note does, after a gap" * closed
    if FOOTNOTE.match(text) and (lone or closed or _is_new(odd, body)) and strip.seen[text] == 0:
        return "it starts as a note does"
    if (
        _NUMBERED.match(text)
        and is_sentence(row.filled[-1])
        and not any(
            is_sentence(cell)
            for other in body.head[: ending[0].place]
            for cell in [other.cell(row.columns[-1])]
        )
    ):
        return "it is a numbered sentence"
    if not _is_new(odd, body):
        return ""
    elsewhere = any(
        text in other.row.cells for other in body.odd if other.open and other is not odd
    )
    if (
        lone
        and not elsewhere
        and (TOTAL.fullmatch(text) or (beside_total(text) and re.search("[0-9]", text)))
    ):
        return "it says that it is a total"
    if closed:
        return "it stands alone after the table's end"
    worded = [other for other in ending if other.open and other.row.text.endswith((".", "。"))]
    prose = any(cell.endswith(".") for cell in strip.seen)
    return "it is a sentence, under the table" * (
        lone and odd in worded and is_sentence(text) and not prose
    )
