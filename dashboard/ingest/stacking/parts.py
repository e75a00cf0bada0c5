"""Stages each file or sheet by itself, as a report with its own titles and totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.naming import named_columns
from dashboard.ingest.columns.regrouping import regrouped
from dashboard.ingest.formats.readers import stage_file
from dashboard.ingest.options import Options, RowEdit
from dashboard.ingest.reading import Doubt, Fix, Note, Source, doubt
from dashboard.ingest.sheet.shown import first_rows
from dashboard.ingest.stacking.files import InputFile, numbered
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.errors import Unfinished, UserError

_SAMPLE_CELLS = 20_000
_MIN_SAMPLE_ROWS = 50
_SHARE_OF_PROGRESS = 0.5


@dataclass(eq=False)
class StagedPart:
    file: InputFile
    stage: Stage
    source: Source
    headings: dict[int, Heading]
    relation: str
    """Has column i as `r{i}`."""
    samples: dict[int, list[str]]
    """The first cells of each column, without the empty ones."""
    cells: dict[int, str] = field(default_factory=dict)
    """SQL for the columns that are written otherwise than in the file."""

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def names(self) -> list[str]:
        return [heading.name for heading in self.headings.values()]

    def index_of(self, name: str) -> int | None:
        return next((i for i, heading in self.headings.items() if heading.name == name), None)

    def cell(self, index: int) -> str:
        return self.cells.get(index, f"r{index}")


def staged_parts(files: Sequence[InputFile], stage: Stage) -> list[StagedPart]:
    parts: list[StagedPart] = []
    stage.stack_bytes = sum(file.path.stat().st_size for file in files if file.path.is_file())
    for number, file in enumerate(files):
        position = number / len(files), 1 / len(files)
        try:
            part = _staged_on_likely_sheet(file, stage, position)
        except Unfinished:
            raise
        except UserError as error:
            if not is_accompanying(file):
                raise UserError(f"{quoted(file.name)}: {error}") from error
            stage.notes.append(doubt(f"Left out {quoted(file.name)}: {error}"))
            continue
        if stage.options.all_sheets and part.source.format == "workbook" and file.sheet is None:
            parts += _sheets(part, stage, position, is_only_file=len(files) == 1)
        else:
            parts.append(part)
    # Two archives, or two folders on a user's computer, can have files of one name.
    for part, name in zip(parts, numbered([part.name for part in parts]), strict=True):
        part.file = part.file.but(name=name)
    return parts


def is_accompanying(file: InputFile) -> bool:
    """Whether it only came along, as a workbook's sheets and the notes in an archive do."""
    return bool(file.workbook or (file.archive and file.name.lower().endswith(".txt")))


def _staged_on_likely_sheet(
    file: InputFile, stage: Stage, position: tuple[float, float]
) -> StagedPart:
    """The chosen sheet is read in each file that has it."""
    sheet = None if stage.options.all_sheets else stage.options.sheet
    try:
        return _staged(file, sheet, stage, position)
    except UserError as error:
        if sheet is None or isinstance(error, Unfinished):
            raise
    part = _staged(file, None, stage, position)
    if part.source.sheet:
        text = f"It has no sheet {quoted(sheet)}, so {quoted(part.source.sheet)} is read."
        part.stage.notes.append(doubt(text))
    return part


def _sheets(
    likeliest: StagedPart, stage: Stage, position: tuple[float, float], is_only_file: bool
) -> Iterator[StagedPart]:
    workbook, source = likeliest.file, likeliest.source
    for sheet in source.sheets:
        name = sheet if is_only_file else f"{workbook.name}: {sheet}"
        if sheet in source.hidden_sheets:
            stage.notes.append(f"Left out the hidden sheet {quoted(name)}.")
            continue
        file = workbook.but(name=name, sheet=sheet, workbook=workbook.name)
        try:
            part = _staged(file, sheet, stage, position)
        except Unfinished:
            raise
        except UserError as error:
            stage.notes.append(doubt(f"Left out the sheet {quoted(name)}: {error}"))
            continue
        part.stage.notes = [n for n in part.stage.notes if not str(n).startswith("Read the sheet")]
        yield part


def _staged(
    file: InputFile, sheet: str | None, whole: Stage, position: tuple[float, float]
) -> StagedPart:
    start, share = position

    def progress(fraction: float, step: str) -> None:
        done = start + share * min(1, fraction / _SHARE_OF_PROGRESS)
        whole.progress(_SHARE_OF_PROGRESS * done, f"Reading {quoted(file.name)}")

    rows = tuple(_corrections(whole.options, file.name))
    stage = whole.for_part(whole.options.but(sheet=sheet, rows=rows), progress)
    headings, source = stage_file(file.path, stage)
    source = source if source.rows else source.but(rows=first_rows(headings, stage))
    headings = regrouped(headings, stage)
    # Edits go by the table's names, which the file's columns don't have yet.
    options, stage.options = stage.options, stage.options.but(edits=())
    named = named_columns(headings, stage) if stage.rows else {}
    stage.options = options
    samples = _samples(list(named), stage)
    return StagedPart(file, stage, source, named, stage.set_raw_aside(), samples)


def _samples(indexes: Sequence[int], stage: Stage) -> dict[int, list[str]]:
    if not indexes:
        return {}
    limit = max(_MIN_SAMPLE_ROWS, _SAMPLE_CELLS // len(indexes))
    rows = stage.fetch(f"SELECT {', '.join(f'r{i}' for i in indexes)} FROM raw LIMIT {limit}")
    columns = (
        [clean(cell) for cell in dict.fromkeys(cells) if cell] for cells in zip(*rows, strict=True)
    )
    return {i: list(filter(None, cells)) for i, cells in zip(indexes, columns, strict=True)}


def _corrections(options: Options, name: str) -> Iterator[RowEdit]:
    """A correction holds for its own file. One that names none holds wherever it finds its row."""
    for edit in options.rows:
        if edit.file == name:
            yield edit.but(file="")
        elif not edit.file:
            yield edit.but(optional=True)


def about_file(note: Note, name: str) -> Note:
    """Tie the corrections that a note's buttons make to the file that it is about."""

    def tied(fix: Fix) -> Fix:
        rows, forget = ([edit.but(file=name) for edit in edits] for edits in (fix.rows, fix.forget))
        unnamed = [edit.but(optional=optional) for edit in fix.forget for optional in (True, False)]
        return fix.but(rows=rows, forget=[*forget, *unnamed])

    return note.but(fixes=[tied(fix) for fix in note.fixes]) if isinstance(note, Doubt) else note
