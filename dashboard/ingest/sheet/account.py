"""Says in notes what became of every row that is no data, and which guesses are in doubt."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Role
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import UNPROVEN, Odd
from dashboard.ingest.sheet.rows import NAMED_LINES, Lines, Row
from dashboard.ingest.sheet.wording import edit_of
from dashboard.ingest.sheet.words import UNIT
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

TOO_LONG = "it has more cells than there are columns"

_NOUNS: dict[Role, tuple[str, str]] = {
    "title": ("a title", "titles"),
    "header": ("1 row repeating the header", "rows repeating the header"),
    "units": ("a row of units or labels", "rows of units or labels"),
    "section": ("a section heading", "section headings"),
    "subtotal": ("a subtotal", "subtotals"),
    "total": ("a totals line", "totals lines"),
    "balance": ("a balance", "balances"),
    "continuation": ("the second line of a record", "second lines of records"),
    "note": ("a footnote", "footnotes"),
    "ruler": ("a ruler line", "ruler lines"),
    "unused": ("an unused row", "unused rows"),
}
_MAX_FIXED = 200


def where(lines: Lines, word: str) -> str:
    numbers = [str(line) for line in lines.first]
    if lines.count > len(lines.first):
        numbers.append(f"{lines.count - len(lines.first):,} more")
    return f"{word}{'s' if lines.count > 1 else ''} {listed(numbers, limit=NAMED_LINES + 1)}"


def lines_of(rows: Sequence[Row], word: str) -> str:
    return where(Lines(len(rows), [row.line for row in rows[:NAMED_LINES]]), word)


def _noun(role: Role, count: int) -> str:
    return _NOUNS[role][0] if count == 1 else f"{count:,} {_NOUNS[role][1]}"


def deed(role: Role, row: str) -> str:
    """What the user did in giving `role` to the row with this text."""
    if role in ("data", "excluded"):
        return f"{'counted' if role == 'data' else 'left out'} the row {row}"
    return f"marked the row {row} as {'a header' if role == 'header' else _NOUNS[role][0]}"


def above(titles: Sequence[Row], body: Body, word: str, chosen: bool) -> list[Note]:
    """The note on the rows above the header. `chosen` says that the user chose the header."""
    if not titles:
        return []
    start = next((row.text for row in titles if not row.is_ruler), "")
    text = f"Left out {counted(len(titles), word)} above the table ({lines_of(titles, word)})"
    text += f", starting {quoted(start)}." if start else "."
    full = (row for row in titles if len(row.filled) >= max(2, body.width) and not row.is_ruler)
    if chosen or not (rival := next(full, None)):
        return [text]
    label = f"{word.title()} {rival.line} is the header"
    return [doubt(text, Fix(label=label, settings={"header_row": rival.line}))]


def left_out(body: Body, word: str) -> list[Note]:
    long = [odd.row for odd in body.odd if odd.why == TOO_LONG]
    if len(long) > body.rows / 10:
        raise UserError(
            f"The table has {counted(body.width, 'column')}, but there are more cells on "
            f"{lines_of(long, word)}. Check the separator and the header row."
        )
    notes: list[Note] = []
    if (units := body.header.units) and not body.header.notes:
        what = f"{_noun('units', len(units))} ({lines_of(units, word)})"
        text = f"Left out {what}: {quoted(units[0].text)}."
        fix = [Odd(0, units[0])]
        sure = any(map(UNIT.fullmatch, units[0].filled))
        notes.append(text if sure else doubt(text, _fix("It is data", fix, "data")))
    if empty := body.empty.count:
        what = f"{counted(empty, 'row')} with nothing in {'them' if empty > 1 else 'it'}"
        notes.append(f"Left out {what} ({where(body.empty, word)}).")
    gone = [odd for odd in body.odd if odd.role != "data" and odd.why != TOO_LONG]
    for role in _NOUNS:
        if rows := [odd for odd in gone if odd.role == role and not odd.chosen]:
            notes.append(_guessed(rows, role, body, word))
    notes += _chosen(body, word)
    if long:
        what = "with more cells than there are columns, perhaps from a stray separator"
        notes.append(
            doubt(f"Left out {counted(len(long), 'row')} {what} ({lines_of(long, word)}).")
        )
    if body.outside.count:
        notes.append(f"Left out the cells beside the table in {where(body.outside, word)}.")
    return notes + _short(body, gone, word)


def _guessed(rows: Sequence[Odd], role: Role, body: Body, word: str) -> Note:
    """The note on the rows that were left out in one role. It quotes one that is in doubt."""
    unsure = [odd for odd in rows if odd.maybe]
    count = len(rows) + (len(body.routine_subtotals) if role == "subtotal" else 0)
    lines = Lines(count, [odd.row.line for odd in rows[:NAMED_LINES]])
    text = f"Left out {_noun(role, count)} ({where(lines, word)})"
    example = quoted((unsure or rows)[0].row.text)
    text += "." if role in ("header", "ruler") else f": {example}."
    if not unsure:
        return text
    if unsure[0].why == UNPROVEN:
        text += " The rows that were read don't add up to that."
    elif unsure[0].switch == "nested_totals":
        text += " They look like data, but each is the sum of its parts."
    return doubt(text, _fix("They are data", unsure, "data"))


def _chosen(body: Body, word: str) -> list[Note]:
    """The notes on the user's own corrections, and on the totals that they change."""
    notes: list[Note] = []
    chosen = [odd for odd in body.odd if odd.chosen and not odd.presumed]
    for verb, rows in (
        ("Left out", [odd.row for odd in chosen if odd.role != "data"]),
        ("Counted", [odd.row for odd in chosen if odd.role == "data"]),
    ):
        if rows:
            what = f"{counted(len(rows), 'row')}, as you chose ({lines_of(rows, word)})"
            notes.append(f"{verb} {what}: {quoted(rows[0].text)}.")
    if totals := [odd.row for odd in body.odd if odd.overstates]:
        names = listed([quoted(row.text) for row in totals], limit=3)
        verb = "includes" if len(totals) == 1 else "include"
        notes.append(
            f"In the file, {names} ({lines_of(totals, word)}) still {verb} what you left out, "
            "so the sums here differ."
        )
    return notes


def _short(body: Body, gone: Sequence[Odd], word: str) -> list[Note]:
    lines = {o.row.line for o in gone if len(o.row.cells) < body.width and not o.row.marks.trimmed}
    short = Lines(body.short.count - len(lines), [n for n in body.short.first if n not in lines])
    if short.count <= 0:
        return []
    return [
        f"The last cells are absent from {counted(short.count, 'row')} ({where(short, word)}), "
        "and count as missing."
    ]


def kept_in_doubt(body: Body, word: str) -> list[Note]:
    notes: list[Note] = []
    hidden_too = body.hidden_too
    for role, (one, several) in _NOUNS.items():
        if doubtful := [odd for odd in body.odd if odd.role == "data" and odd.maybe == role]:
            what, label = (
                (one, f"It is {one}") if len(doubtful) == 1 else (several, f"They are {several}")
            )
            lines = lines_of([odd.row for odd in doubtful], word)
            text = f"Kept {counted(len(doubtful), 'row')} that may be {what} ({lines})"
            notes.append(
                doubt(f"{text}: {quoted(doubtful[0].row.text)}.", _fix(label, doubtful, role))
            )
    if body.merged_numbers.count:
        text = (
            "A number that is merged over several cells counts once, in the first of them "
            f"({where(body.merged_numbers, word)})."
        )
        notes.append(doubt(text, Fix(label="Repeat it in each", settings={"repeat_merged": True})))
    if body.hidden.count:
        rows = f"{counted(body.hidden.count, 'row')} that the sheet hides or filters out"
        text = f"{'Counted' if hidden_too else 'Left out'} {rows} ({where(body.hidden, word)})."
        label = "Leave them out" if hidden_too else "Count them"
        notes.append(doubt(text, Fix(label=label, settings={"hidden_rows": not hidden_too})))
    return notes


def _fix(label: str, rows: Sequence[Odd], role: Role) -> Fix:
    if switch := rows[0].switch:
        return Fix(label=label, settings={switch: role != "data"})
    return Fix(label=label, rows=tuple(edit_of(odd.row, role) for odd in rows[:_MAX_FIXED]))


def facts(body: Body) -> dict[str, str]:
    """Which kinds of row were left out. How many is no matter of reading."""
    guessed = {odd.role for odd in body.odd if not odd.chosen}
    kinds = [_NOUNS[role][1] for role in _NOUNS if role in guessed]
    header = counted(len(body.header.rows), "row")
    if body.header.units:
        header += " and units"
    return {"the header": header, "the rows left out": listed(kinds, limit=9) or "none"}
