"""Finds the lines of text that continue the record above them, as bank statements have."""

from collections import defaultdict
from collections.abc import Sequence

from dashboard.ingest.sheet.body import MAX_SPARSE, Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import Shape
from dashboard.model.errors import UserError

MAX_CELLS = 2
MIN_LACKING = 2
"""A second line lacks so many of the cells that every record has, one of them a figure or date."""
MAX_RECURRING = 0.2
"""With more of their texts among the records' own, the lines are further items, as an order's."""
MAX_OTHER_SHORT = 0.2
"""Short rows with figures, for each that has only text."""
MIN_FOLLOWED = 0.8
"""In the first column, where headings stand too, nearly every record must have a second line."""

_WHY = "it has only text, and stands under a record that has the figures"


def find_second_lines(body: Body, wanted: bool | None) -> None:
    """`wanted` is the user's word on whether such lines are left out."""
    if wanted is False:
        return
    short = [odd for odd in body.odd if odd.open and len(odd.row.filled) <= MAX_CELLS]
    records = Shape([row for row in body.shape.rows if len(row.filled) > MAX_CELLS])
    always = [column for column in records.columns if records[column].filled == 1]
    if len(records.rows) < 2 or not always:
        return
    amounts = [column for column in records.columns if records[column].numbers]
    priced = all(any(map(row.cell, amounts)) for row in records.rows)
    by_first_column: dict[int, list[Odd]] = defaultdict(list)
    for odd in short:
        if _is_only_text(odd.row, records, always, priced):
            by_first_column[odd.row.columns[0]].append(odd)
    texts_only = sum(map(len, by_first_column.values()))
    # Where other rows have gaps too, these are records with few answers.
    if len(short) - texts_only > MAX_OTHER_SHORT * texts_only:
        return
    for column, texts in by_first_column.items():
        lines = [odd for odd in texts if _follows_record(odd, body)]
        # Headings start above the first record.
        if body.is_first(texts[0]) or len(lines) < MIN_FOLLOWED * len(texts):
            continue
        recurring = sum(odd.row.cells[column] in records[column].seen for odd in lines)
        if recurring > MAX_RECURRING * len(lines):
            continue
        if column <= always[0] and not _follow_each(lines, body):
            continue
        if wanted and not body.complete:
            raise UserError(
                f"Over {MAX_SPARSE:,} rows lack cells, which is too many to find all second lines. "
                "Export the file with one line for each record."
            )
        sure = len(lines) > 1 and body.complete and _are_unlike(lines, records, always)
        for odd in lines:
            if sure or wanted:
                odd.becomes("continuation", _WHY)
            odd.maybe = None if wanted else "data" if sure else "continuation"
            odd.switch = "second_lines"


def _is_only_text(row: Row, records: Shape, always: Sequence[int], priced: bool) -> bool:
    """`priced` says that every record has an amount, in one column or another."""
    if any(records[column].values for column in row.columns):
        return False
    lacking = [records[column] for column in always if not row.cell(column)]
    others = sum(not strip.numbers for strip in lacking)
    amounts = max(len(lacking) - others, priced)
    return others + amounts >= MIN_LACKING and (priced or any(strip.values for strip in lacking))


def _follows_record(odd: Odd, body: Body) -> bool:
    """Whether it stands under a record or another such line, in the type of the data."""
    above = body.by_place.get(odd.place - 1)
    attached = above is None or above.role in ("data", "excluded", "balance")
    return attached and not body.stands_out(odd.row)


def _follow_each(lines: Sequence[Odd], body: Body) -> bool:
    places = {odd.place for odd in lines}
    followed = sum(place - 1 not in places for place in places)
    return followed > 1 and followed >= MIN_FOLLOWED * (body.rows - len(places))


def _are_unlike(lines: Sequence[Odd], records: Shape, always: Sequence[int]) -> bool:
    """Whether they can't be further members of a list, such as the people of a team."""
    strip = records[lines[0].row.columns[0]]
    dated = any(records[column].values and not records[column].numbers for column in always)
    forms = {_form(text) for text in strip.seen}
    foreign = sum(_form(odd.row.filled[0]) not in forms for odd in lines)
    return dated or strip.repeats or 2 * foreign >= len(lines)


def _form(text: str) -> tuple[int, bool, bool]:
    return len(text.split()), any(map(str.isdigit, text)), text[0].islower()
