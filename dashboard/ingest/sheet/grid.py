"""Stages the table in a grid of cells, and accounts for every row that is left out."""

import json
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.names import of_identifier
from dashboard.ingest.options import Options
from dashboard.ingest.reading import Fix, Note, Source, doubt
from dashboard.ingest.sheet import account, sections
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.chosen_header import HeaderChoice, locate_header
from dashboard.ingest.sheet.corrections import Corrections, chosen_role
from dashboard.ingest.sheet.header import Header, find_header
from dashboard.ingest.sheet.look_alikes import LookAlikes
from dashboard.ingest.sheet.roles import give_roles
from dashboard.ingest.sheet.rows import Grid, Row
from dashboard.ingest.sheet.scan import positioned_rows, scan
from dashboard.ingest.sheet.shown import shown_rows
from dashboard.ingest.sheet.staged_columns import StagedColumns
from dashboard.ingest.sheet.tables import Block, find_tables, likeliest
from dashboard.ingest.sheet.titles import usual_length
from dashboard.ingest.sheet.wording import text_of
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

_MAX_TABLES = 50
_MAX_OFFERED = 3


@dataclass(frozen=True)
class Choice:
    """The table to read, among those of its sheet."""

    block: Block
    tables: Sequence[Block]
    number: int | None
    header: HeaderChoice
    """Where the user's header row is in this file."""


def choose_table(grid: Grid, options: Options, word: str, tables: Sequence[Block] = ()) -> Choice:
    """Choose the table to read. `word` is what the file calls a row: "line" or "row"."""
    if not (tables := tables or find_tables(grid)):
        raise UserError("The file is empty.")
    if (options.table or 0) > len(tables):
        raise UserError(
            f"There is no table {options.table}: the sheet has {counted(len(tables), 'table')}."
        )
    number = options.table or likeliest(tables) + 1
    block = tables[number - 1]
    header = HeaderChoice(options.header_row)
    if header.line and options.header_text:
        header = locate_header(block.grid, header.line, options.header_text, block.head[0], word)
    if not header.line or header.line == block.head[0].line:
        return Choice(block, tables, number, header)
    if not (from_header := find_tables(block.grid, header.line)):
        raise UserError(f"Row {header.line} can't be the header: it is empty, or past the end.")
    return Choice(from_header[0], from_header, 1, header)


def read_header(choice: Choice, stage: Stage) -> Body:
    """The table's body, which has yet to be scanned."""
    block = choice.block
    corrected = partial(chosen_role, edits=stage.options.rows)
    header = find_header(block.head, choice.header.line, corrected)
    head = block.head[header.depth :]
    width = len(header.headings)
    if block.head[0].marks.trimmed:
        width = max(width, len(block.head[0].cells))
        # A cell that stands apart from the table makes no column.
        while block.beyond[width] or any(rows > 2 for c, rows in block.beyond.items() if c > width):
            width += 1
    elif full := [row for row in block.head if len(row.filled) > 1 and not row.is_ruler]:
        width = max(width, usual_length(full))
    width = max(width, 1)
    stage.check_width(width)
    _name_every_column(header, head, width, stage)
    return Body(header, head, partial(block.rows, header.depth), width, stage.options)


def stage_grid(
    choice: Choice,
    body: Body,
    stage: Stage,
    word: str,
    sifted: Iterable[tuple[int, Row]] | None = None,
) -> list[Heading]:
    """Stage the rows of data, and give the columns' headings.

    With `sifted`, all rows are staged already, and these are the only ones that may be no data.
    """
    block = choice.block
    options = stage.options
    look_alikes = LookAlikes(options.rows)
    if sifted is None:
        stage.load_rows(scan(body, positioned_rows(body), look_alikes), body.width)
    else:
        deque(scan(body, sifted, look_alikes), maxlen=0)
    corrections = Corrections(options.rows, body, look_alikes)
    give_roles(
        body, block.titles, StagedColumns(stage, body.routine_subtotals), corrections, options
    )
    stage.options = options.but(rows=corrections.settled())
    stage.notes += [
        *filter(None, [choice.header.question]),
        *corrections.notes(word),
        *_other_tables(choice, options, word),
        *account.above(
            [row for row in block.titles if row is not body.first_heading],
            body,
            word,
            bool(choice.header.line),
        ),
        *body.header.notes,
        *account.left_out(body, word),
        *account.kept_in_doubt(body, word),
    ]
    stage.left_out = {odd.role for odd in body.odd} - {"data"}
    return [*body.header.headings, *_keep_data(body, sections.levels(body), stage)]


def described(choice: Choice, body: Body, stage: Stage, word: str, **facts: object) -> Source:
    """Describe the source, and tell the stage what was decided."""
    stage.laid_out = True
    if choice.header.line and not choice.header.question:
        text = text_of(body.header.rows[0])
        stage.options = stage.options.but(header_row=choice.header.line, header_text=text)
    stage.facts |= account.facts(body)
    if len(choice.tables) > 1:
        stage.facts["the table"] = f"number {choice.number}"
    return Source.model_validate(
        facts
        | {
            "tables": [table.phrase(word) for table in choice.tables[:_MAX_TABLES]],
            "table": choice.number,
            "header_row": body.header.rows[0].line if body.header.rows else 0,
            "rows": shown_rows(choice.block, choice.tables, body),
        }
    )


def _name_every_column(header: Header, head: Sequence[Row], width: int, stage: Stage) -> None:
    """R writes no name for the column of row labels, which is the first."""
    names = header.headings
    if len(header.rows) == 1 and len(names) == width - 1 and not header.rows[0].marks.trimmed:
        full = all(len(row.cells) == width for row in head) and any(row.cells[-1] for row in head)
        labels = {row.cells[0] for row in head} - {""}
        counting = all(label.isdecimal() for label in labels)
        ids = of_identifier(names[0].name) or (not counting and "name" in names[0].name.lower())
        if full and len(labels) == len(head) and not ids:
            names.insert(0, Heading(""))
            text = "The header is one name short, so the first column is taken for row labels."
            stage.notes.append(doubt(text))
    names += [Heading("")] * (width - len(names))


def _other_tables(choice: Choice, options: Options, word: str) -> list[Note]:
    others = [(n, t) for n, t in enumerate(choice.tables, 1) if n != choice.number]
    if not others:
        return []
    phrases = listed([table.phrase(word) for _, table in others], limit=_MAX_OFFERED)
    text = f"Read the table of {choice.block.phrase(word)}, and not that of {phrases}."
    fixes = [Fix(label=f"Read table {n}", settings={"table": n}) for n, _ in others[:_MAX_OFFERED]]
    return [text if options.table or options.header_row else doubt(text, *fixes)]


def _keep_data(body: Body, levels: Sequence[sections.Level], stage: Stage) -> list[Heading]:
    """Leaves only the rows of data in `raw`. Gives the headings of the columns that it adds."""
    gone = [odd.position for odd in body.odd if odd.role not in ("data", "excluded")]
    gone = sorted([*gone, *body.routine_subtotals])
    excluded = (odd.position for odd in body.odd if odd.role == "excluded")
    stage.excluded = [position - bisect_left(gone, position) for position in excluded]
    if not (gone or levels):
        return []
    cells = [f"r{column}" for column in range(body.width)]
    added = []
    joined = ""
    for depth, level in enumerate(levels):
        stage.db.execute(
            f"""CREATE OR REPLACE TABLE level{depth} AS
                SELECT unnest(?::JSON::BIGINT[]) AS row_index,
                    unnest(?::JSON::VARCHAR[]) AS value""",
            [json.dumps(list(level.values)), json.dumps(list(level.values.values()))],
        )
        joined += f" ASOF LEFT JOIN level{depth} ON body.row_index >= level{depth}.row_index"
        if level.column is None:
            cells.append(f"level{depth}.value")
            added.append(Heading(level.name))
        else:
            cells[level.column] = f"coalesce(nullif(r{level.column}, ''), level{depth}.value)"
        name = level.name if level.column is None else body.header.headings[level.column].name
        stage.notes.append(f"Each row has its section's heading in the column {quoted(name)}.")
    stage.rewrite(cells, stage.without(gone, joined))
    return added
