"""Says in notes what became of every row that is no data, and which guesses are in doubt."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Role
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.roles import TOO_LONG
from dashboard.ingest.sheet.rows import Lines, Row
from dashboard.ingest.sheet.words import UNIT
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

_NOUNS: dict[Role, tuple[str, str]] = {
    "title": ("a title", "titles"),
    "header": ("1 row repeating the header", "rows repeating the header"),
    "units": ("a row of units or labels", "rows of units or labels"),
    "section": ("a section heading", "section headings"),
    "subtotal": ("a subtotal", "subtotals"),
    "total": ("a totals line", "totals lines"),
    "note": ("a footnote", "footnotes"),
    "ruler": ("a ruler line", "ruler lines"),
    "unused": ("an unused row", "unused rows"),
}
_MOST_FIXED = 200


def where(lines: Lines, word: str) -> str:
    more = [f"{lines.count - len(lines.first):,} more"] * (lines.count > len(lines.first))
    numbers = [*map(str, lines.first), *more]
    return f"{word}{'s' if lines.count > 1 else ''} {listed(numbers, most=21)}"


def _of(rows: Sequence[Row], word: str) -> str:
    return where(Lines(len(rows), [row.line for row in rows[:20]]), word)


def _noun(role: Role, count: int) -> str:
    return _NOUNS[role][0] if count == 1 else f"{count:,} {_NOUNS[role][1]}"


def above(titles: Sequence[Row], word: str) -> list[Note]:
    text = next((row.text for row in titles if not row.is_ruler), "")
    return [
        f"Left out {counted(len(titles), word)} above the table ({_of(titles, word)})"
        + (f", starting {quoted(text)}." if text else ".")
    ] * bool(titles)


def left_out(body: Body, word: str) -> list[Note]:
    long = [odd.row for odd in body.odd if odd.why == TOO_LONG]
    if len(long) > body.rows / 10:
        raise UserError(
            f"The table has {counted(body.width, 'column')}, but there are more cells on "
            f"{_of(long, word)}. Check the separator and the header row."
        )
    notes: list[Note] = []
    if (units := body.header.units) and not body.header.notes:
        what = f"{_noun('units', len(units))} ({_of(units, word)})"
        text, fix = f"Left out {what}: {quoted(units[0].text)}.", [Odd(0, units[0])]
        sure = any(map(UNIT.fullmatch, units[0].filled))
        notes.append(text if sure else doubt(text, _fix("It is data", fix, "data")))
    if empty := body.empty.count:
        what = f"{counted(empty, 'row')} with nothing in {'them' if empty > 1 else 'it'}"
        notes.append(f"Left out {what} ({where(body.empty, word)}).")
    gone = [odd for odd in body.odd if odd.role != "data" and odd.why != TOO_LONG]
    for role in _NOUNS:
        if own := [odd for odd in gone if odd.role == role]:
            text = f"Left out {_noun(role, len(own))} ({_of([odd.row for odd in own], word)})"
            text += "." if role in ("header", "ruler") else f": {quoted(own[0].row.text)}."
            unsure = [odd for odd in own if odd.maybe]
            if unsure and role in ("subtotal", "total"):
                text += " The rows that were read don't add up to that."
            notes.append(doubt(text, _fix("They are data", unsure, "data")) if unsure else text)
    if long:
        what = "with more cells than there are columns, perhaps from a stray separator"
        notes.append(doubt(f"Left out {counted(len(long), 'row')} {what} ({_of(long, word)})."))
    if body.outside.count:
        notes.append(f"Left out the cells beside the table in {where(body.outside, word)}.")
    return notes + _short(body, gone, word)


def _short(body: Body, gone: Sequence[Odd], word: str) -> list[Note]:
    lines = {o.row.line for o in gone if len(o.row.cells) < body.width and not o.row.marks.trimmed}
    short = Lines(body.short.count - len(lines), [n for n in body.short.first if n not in lines])
    return [
        f"The last cells are absent from {counted(short.count, 'row')} ({where(short, word)}), "
        "and count as missing."
    ] * (short.count > 0)


def kept_in_doubt(body: Body, word: str) -> list[Note]:
    notes: list[Note] = []
    hidden_too = body.hidden_too
    for role, (one, several) in _NOUNS.items():
        if own := [odd for odd in body.odd if odd.role == "data" and odd.maybe == role]:
            what, label = (
                (one, f"It is {one}") if len(own) == 1 else (several, f"They are {several}")
            )
            place = _of([odd.row for odd in own], word)
            text = f"Kept {counted(len(own), 'row')} that may be {what} ({place})"
            notes.append(doubt(f"{text}: {quoted(own[0].row.text)}.", _fix(label, own, role)))
    if body.hidden.count:
        rows = f"{counted(body.hidden.count, 'row')} that the sheet hides or filters out"
        text = f"{'Counted' if hidden_too else 'Left out'} {rows} ({where(body.hidden, word)})."
        label = "Leave them out" if hidden_too else "Count them"
        notes.append(doubt(text, Fix(label=label, settings={"hidden_rows": not hidden_too})))
    return notes


def _fix(label: str, rows: Sequence[Odd], role: Role) -> Fix:
    return Fix(label=label, rows=tuple(odd.edit(role) for odd in rows[:_MOST_FIXED]))


def facts(body: Body) -> dict[str, str]:
    """Which kinds of row were left out. How many is no matter of reading."""
    kinds = [_NOUNS[role][1] for role in _NOUNS if any(odd.role == role for odd in body.odd)]
    header = counted(len(body.header.rows), "row") + " and units" * bool(body.header.units)
    return {"the header": header, "the rows left out": listed(kinds, most=9) or "none"}
