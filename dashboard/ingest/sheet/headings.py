"""Finds the section headings: rows that stand alone above the rows that they are about."""

from collections.abc import Sequence
from itertools import product

from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.sections import MAX_LEVELS

_Why = tuple[str, bool]
"""The evidence, if there is any, and whether it is beyond doubt."""


def find_headings(body: Body, title: Row | None) -> None:
    """Mark the headings. `title` is the row above the header, which may be the first of them."""
    if body.width < 2 or not body.complete:
        return
    inner = [
        odd for odd in body.odd if odd.open and not odd.switch and odd.position < body.last_full
    ]
    lone = [odd for odd in inner if len(odd.row.filled) == 1]
    # As "Cost centre:" and "East" are, or a code and its name.
    pairs = [odd for odd in inner if _is_pair(odd, body)]
    for rows, announcing in product((lone, pairs), (True, False)):
        is_heading = _announces if announcing else _is_new
        headings = [odd for odd in rows if odd.open and is_heading(odd, body)]
        paged = {odd.position - 1 for odd in body.odd if odd.role == "header"}
        titled = bool(title and headings) and all(odd.position in paged for odd in headings)
        why, sure = _why(body, headings, titled, len(headings) == sum(odd.open for odd in rows))
        if not why:
            continue
        for odd in headings:
            odd.becomes("section", why)
            odd.maybe = None if sure else "data"
            # The rows below have the heading's value already.
            odd.heading = None if announcing else odd.row.columns[0]
        if titled and not announcing:
            body.first_heading = title


def _is_pair(odd: Odd, body: Body) -> bool:
    measured = any(body.shape[column].numbers for column in odd.numbers)
    return len(odd.row.filled) == 2 and len(body.usual) > 3 and not measured and body.is_rare(odd)


def _is_new(odd: Odd, body: Body) -> bool:
    return body.is_new(odd) if len(odd.row.filled) == 1 else _is_new_pair(odd, body)


def _is_new_pair(odd: Odd, body: Body) -> bool:
    first, second = odd.row.columns
    labelled = odd.row.cells[first].endswith(":")
    telling = body.shape[first].repeats or body.shape[second].repeats
    return labelled or (telling and not body.known(odd))


def _announces(odd: Odd, body: Body) -> bool:
    """Whether the next row has its label, and the row before had another."""
    before, after = (body.row_at(odd.position + step) for step in (-1, 1))
    label = odd.row.filled[-1]
    changes = before is None or odd.row.filled[-1] not in before.cells
    return bool(after and len(after.filled) > 2 and label in after.cells and changes)


def _are_sparse_records(rows: Sequence[Odd], body: Body) -> bool:
    """Whether rows that nothing sets off stand as records with one cell do, and headings don't."""
    column = rows[0].row.columns[0]
    strip = body.shape[column]
    positions = {odd.position for odd in rows}
    closed = {odd.position + 1 for odd in body.odd if odd.role in ("subtotal", "header")}
    set_off = any(odd.row.gap or odd.position in closed for odd in rows[1:])
    if set_off or not strip.seen or any(odd.row.columns != [column] for odd in rows):
        return False
    if any(
        positions.issuperset(range(position, position + MAX_LEVELS + 1)) for position in positions
    ):
        return True
    if column > body.shape.columns[0]:
        # Right of the records' names or dates, it is a status or a comment.
        recurring = len({odd.row.text for odd in rows}) < len(rows)
        return len(rows) == 1 or recurring or strip.repeats or strip.is_optional
    # Among names, a last one with no rows under it is no heading, and nor are those like it.
    last = body.by_position.get(body.last_full + 1)
    trailing = last and last.open and last.row.columns == [column]
    return bool(trailing) and not (strip.values or strip.repeats)


def _why(body: Body, headings: Sequence[Odd], titled: bool, all_alike: bool) -> _Why:
    if not headings:
        return "", False
    if titled:
        return "it stands alone, above the header and its rows", True
    if all(body.stands_out(odd.row) or odd.row.marks.across for odd in headings):
        return "it stands alone, and is merged, bold or further left", True
    if _are_sparse_records(headings, body):
        return "", False
    apart = {odd.position for odd in body.odd if odd.role != "data"}
    ends = apart | {-1, *(odd.position for odd in headings)}
    several = len(headings) > 1
    strips = [body.shape[odd.row.columns[0]] for odd in headings]
    set_off = several and all(odd.row.gap or odd.position - 1 in ends for odd in headings)
    telling = all(strip.values or strip.repeats or not strip.seen for strip in strips)
    if not (all_alike and apart.issuperset(range(headings[0].position))):
        if set_off and telling:
            return "it stands alone, after a gap or a subtotal", False
        return "", False
    if not any(strip.seen for strip in strips):
        return "it stands alone, in a column that the rows below leave blank", True
    if set_off and (body.gaps or apart):
        return "it stands alone, after a gap or a subtotal", True
    rare = body.is_rare(headings[0])
    if telling and sum([several, rare, _is_new(headings[0], body)]) > 1:
        return "it stands alone, and is unlike the rest of its column", several
    grouping = several and len(headings) <= body.rows / 3 and len(body.usual) > 2
    if rare and grouping:
        return "it stands alone, above rows that are filled", False
    return "", False
