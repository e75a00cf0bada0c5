"""Finds the row that the user chose as the header, which a newer file may have on another line."""

from dataclasses import dataclass

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Likeness, RowEdit
from dashboard.ingest.reading import Doubt, Fix, doubt
from dashboard.ingest.sheet.corrections import MAX_ANSWERS, row_label
from dashboard.ingest.sheet.look_alikes import LookAlikes
from dashboard.ingest.sheet.rows import Grid, Row, filled_rows
from dashboard.ingest.sheet.wording import LIKENESSES, Wording


@dataclass(frozen=True)
class HeaderChoice:
    line: int | None
    """The header's line. None leaves it to be guessed."""
    question: Doubt | None = None


def locate_header(grid: Grid, line: int, text: str, guess: Row, word: str) -> HeaderChoice:
    """Find the header that was on `line` and said `text`. `guess` is what would be read unasked."""
    edit = RowEdit(role="header", line=line, text=text)
    wording = Wording.of_edit(edit)
    look_alikes = LookAlikes([edit])
    in_place: Likeness = "words" if wording.words else "text"
    wanted = wording.key(in_place)
    for row in filled_rows(grid()):
        if row.line == line and Wording.of_row(row.cleaned()).key(in_place) == wanted:
            return HeaderChoice(line)
        look_alikes.consider(row.index, row)
    matches = next(filter(None, (look_alikes.matching(wording, way) for way in LIKENESSES)), [])
    if len(matches) == 1:
        return HeaderChoice(matches[0].row.line)
    rows = [odd.row for odd in matches or look_alikes.resembling(wording)]
    rows = sorted(rows, key=lambda row: abs(row.line - line))[:MAX_ANSWERS]
    answers = [_answer(row, word) for row in rows or [guess]]
    answers.append(Fix(label="Find the header by itself", settings={"header_row": None}))
    has = "several rows" if matches else "no row"
    question = (
        f"Last time you chose {quoted(text)} as the header. This file has {has} with those words, "
        f"and is read from {word} {(rows or [guess])[0].line}. Which is the header?"
    )
    return HeaderChoice(rows[0].line if rows else None, doubt(question, *answers))


def _answer(row: Row, word: str) -> Fix:
    return Fix(label=row_label(row, word), settings={"header_row": row.line})
