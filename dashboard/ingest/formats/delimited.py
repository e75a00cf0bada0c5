"""Reads CSV, TSV and their like from a UTF-8 file."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from dashboard.ingest.formats import delimiters
from dashboard.ingest.formats.delimiters import DELIMITERS
from dashboard.ingest.formats.direct import accept_as_plain, load_directly
from dashboard.ingest.formats.quoting import MAX_CELL, Mended, rows_of
from dashboard.ingest.formats.sifting import sifted_rows
from dashboard.ingest.reading import Fix, Note, Source, doubt
from dashboard.ingest.sheet import account
from dashboard.ingest.sheet.grid import choose_table, described, read_header, stage_grid
from dashboard.ingest.sheet.rows import HEAD_ROWS, NAMED_LINES, Grid, Lines, Row, filled_rows
from dashboard.ingest.staging import MAX_LINE_BYTES, Heading, Stage
from dashboard.model.errors import UserError

DIRECT_FROM_BYTES = 2_000_000
_LINES_PER_REPORT = 50_000


def stage_delimited(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    head = [line[: MAX_CELL // 10] for line in islice(lines_of(path), HEAD_ROWS)]
    dialect = delimiters.dialect_of(head, stage.options)
    mended = Mended()
    ruled = [] if stage.options.delimiter else delimiters.ruled_columns(head)
    skipped = 1 if head and delimiters.declared(head[0]) else 0

    def grid() -> Iterator[Row]:
        lines = lines_of(path, stage)
        if ruled:
            return (Row(n, [text[cut].strip() for cut in ruled]) for n, text in enumerate(lines, 1))
        return islice(rows_of(lines, dialect, mended, stage.check_width), skipped, None)

    headings = None
    notes = len(stage.notes)
    is_large = max(path.stat().st_size, stage.stack_bytes) >= DIRECT_FROM_BYTES
    if is_large and not (ruled or stage.options.table):
        start = list(islice(grid(), HEAD_ROWS + (stage.options.header_row or 0)))
        choice = choose_table(lambda: iter(start), stage.options, "line")
        body = read_header(choice, stage)
        plain = len(choice.tables) == 1 and mended == Mended() and not choice.header.question
        if plain and (loaded := load_directly(path, dialect, body, stage)):
            if accept_as_plain(loaded, body, stage):
                headings = body.header.headings
            elif loaded.line_per_row and (sifted := sifted_rows(loaded.rows, body, stage)):
                body.read_rows = partial(_under_header, grid)
                headings = stage_grid(choice, body, stage, "line", sifted)
    if headings is None:
        del stage.notes[notes:]
        choice = choose_table(grid, stage.options, "line")
        body = read_header(choice, stage)
        headings = stage_grid(choice, body, stage, "line")
    delimiter = dialect.delimiter
    name = (DELIMITERS | {" ": "space"}).get(dialect.delimiter, dialect.delimiter)
    if ruled:
        stage.notes.insert(notes, "The columns are where the dashes under their names are.")
    elif body.width > 1:
        stage.facts["the separator"] = name
        if delimiter != "," and not stage.options.delimiter:
            stage.notes.insert(notes, f"Cells are separated by a {name}.")
    stage.notes += _quoting_notes(mended)
    return headings, described(choice, body, stage, "line", format="text", delimiter=delimiter)


def _under_header(grid: Grid) -> Iterator[Row]:
    """The rows of a file whose first line is its header."""
    return islice(filled_rows(grid()), 1, None)


def lines_of(path: Path, stage: Stage | None = None) -> Iterator[str]:
    size = max(1, path.stat().st_size)
    read = 0
    with path.open(encoding="utf-8-sig", newline="") as file:
        for line, text in enumerate(iter(lambda: file.readline(MAX_LINE_BYTES + 1), ""), 1):
            if len(text) > MAX_LINE_BYTES:
                raise UserError(
                    f"Line {line:,} has over {MAX_LINE_BYTES:,} characters, which is the limit. "
                    "Perhaps the file has lost its line breaks."
                )
            read += len(text)
            if stage and line % _LINES_PER_REPORT == 0:
                stage.progress(0.3 * min(1, read / size), "Reading the file")
            yield text.replace("\0", "").removesuffix("\x1a") or "\n"


def _quoting_notes(mended: Mended) -> list[Note]:
    def where(lines: set[int]) -> str:
        return account.where(Lines(len(lines), sorted(lines)[:NAMED_LINES]), "line")

    notes: list[Note] = []
    if mended.wrapped:
        notes.append(f"Took off the quotation marks around whole rows ({where(mended.wrapped)}).")
    if mended.escaped:
        notes.append(f'Read \\" as a quotation mark ({where(mended.escaped)}).')
    if mended.stray:
        text = (
            f"A quotation mark opens a cell on {where(mended.stray)}, and isn't closed there. "
            "It is kept as part of the cell, and the next line is a row of its own."
        )
        notes.append(doubt(text, Fix(label="The cell goes on", settings={"stray_quotes": False})))
    return notes
