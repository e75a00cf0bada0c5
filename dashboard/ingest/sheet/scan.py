"""Goes once through the rows under the header, and keeps only those that may be no data."""

from collections import deque
from collections.abc import Iterable, Iterator

from dashboard.ingest.cells import clean
from dashboard.ingest.sheet.body import LABEL_COLUMNS, Body
from dashboard.ingest.sheet.look_alikes import LookAlikes
from dashboard.ingest.sheet.merged_numbers import unmerged
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import OF_SHEET, OF_TEXT, Row
from dashboard.ingest.sheet.words import NO_LABEL

TAIL_ROWS = 40
_MAX_FULL_ROWS = 20_000


def scan(
    body: Body, rows: Iterable[tuple[int, Row]], look_alikes: LookAlikes
) -> Iterator[list[str]]:
    """The cells to stage of each row. Most rows cost only a few quick tests."""
    width = body.width
    tail = deque[tuple[int, Row]](maxlen=TAIL_ROWS)
    firsts = {names[0] for names in body.names}
    corrected = look_alikes.wanted
    odd_rows: dict[int, Row] = {}
    announced = False
    for position, row in rows:
        cells = row.cells
        body.rows = position + 1
        if row.gap:
            body.gaps.append(position)
            body.empty.add(row.line - row.gap, row.gap)
        first = next(filter(None, cells))
        marked = row.marks is not OF_TEXT and row.marks is not OF_SHEET
        # Comments can speak of totals in any number of rows, but then lack no label.
        worded = body.is_worded(row) and (
            len(odd_rows) < _MAX_FULL_ROWS or not NO_LABEL.isdisjoint(cells)
        )
        odd = position < 2 or announced or worded or clean(first).casefold() in firsts
        uneven = len(cells) != width or not NO_LABEL.isdisjoint(cells) or first[0] in "-=_─"
        if corrected:
            look_alikes.consider(position, row)
        if odd or marked or uneven or body.stands_out(row):
            unlike = _is_unlike(row, body)
            announced = unlike and len(cells) - cells.count("") <= 2 < width
            if marked or len(cells) != width:
                cells = (unmerged(row, body) + [""] * width)[:width]
            if odd or unlike:
                odd_rows[position] = row.cleaned()
        tail.append((position, row))
        yield cells
    odd_rows |= {position: row.cleaned() for position, row in tail}
    body.odd = [Odd(position, row) for position, row in sorted(odd_rows.items())]


def positioned_rows(body: Body) -> Iterator[tuple[int, Row]]:
    """All rows under the header with their positions, but for hidden ones that aren't counted."""
    position = 0
    for row in body.read_rows():
        if row.marks.hidden:
            body.hidden.add(row.line)
            if not body.hidden_too:
                continue
        yield position, row
        position += 1


def _is_unlike(row: Row, body: Body) -> bool:
    marks = row.marks
    cells = row.cells
    width = body.width
    if len(cells) < width and not marks.trimmed:
        body.short.add(row.line)
    if len(cells) > width and any(map(clean, cells[width:])):
        if marks.trimmed and any(map(clean, cells[:width])):
            body.outside.add(row.line)
        return True
    if marks.totalling or marks.computed or row.is_ruler:
        return True
    if not body.complete:
        return False
    blanks = len(body.blanks(row))
    sparse = blanks and (width <= LABEL_COLUMNS or 2 * blanks >= len(body.labelling))
    lacking = 2 * (len(cells) - cells.count("")) <= len(body.usual)
    lacking = lacking or not all(map(row.cell, body.usual[:1]))
    if width > 1 and (sparse or lacking or body.stands_out(row)):
        body.sparse += 1
        return body.complete
    return False
