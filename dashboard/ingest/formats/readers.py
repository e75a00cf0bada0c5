"""Hands a file to the reader of its format."""

from pathlib import Path

from dashboard.ingest.cubes.graph import is_rdf
from dashboard.ingest.cubes.table import stage_cube
from dashboard.ingest.formats.containers import READABLE, cube_files, unpack
from dashboard.ingest.formats.delimited import stage_delimited
from dashboard.ingest.formats.encoding import as_utf8
from dashboard.ingest.formats.json_records import looks_like_json, stage_json
from dashboard.ingest.formats.statistics_files import stage_statistics
from dashboard.ingest.formats.typed_files import stage_parquet
from dashboard.ingest.formats.workbook import stage_sheets, stage_workbook
from dashboard.ingest.reading import Source
from dashboard.ingest.staging import Heading, Stage
from dashboard.ingest.workbooks import markup
from dashboard.model.errors import UserError

_HEAD_CHARACTERS = 4096


def stage_file(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    """Put the file's cells, as text, in the stage's view `raw`."""
    if not path.is_file():
        raise UserError(
            f"“{path}” is a folder." if path.is_dir() else f"There is no file “{path}”."
        )
    path, kind = unpack(path, stage)
    if kind == "cubes":
        return stage_cube(cube_files(path), stage)
    if kind == "text" and is_rdf(path):
        return stage_cube({"": path}, stage)
    if kind not in ("workbook", "text"):
        _refuse_sheet(stage)
    match kind:
        case "workbook":
            return stage_workbook(path, stage)
        case "parquet":
            return stage_parquet(path, stage)
        case "spss" | "stata":
            return stage_statistics(path, kind, stage)
    path, encoding = as_utf8(markup.out_of_archive(path, stage.folder / "page.html"), stage)
    with path.open(encoding="utf-8-sig") as file:
        head = file.read(_HEAD_CHARACTERS)
    if looks_like_json(head):
        headings, source = stage_json(path, head, stage)
    elif markup.looks_like_markup(head):
        if "<rdf:RDF" in head:
            raise UserError("The file is RDF/XML. Save the cube as Turtle or N-Triples.")
        if not (sheets := markup.sheets(path)):
            raise UserError(f"The file is a web page or XML without a table. Use {READABLE}.")
        headings, source = stage_sheets(sheets, stage)
    else:
        _refuse_sheet(stage)
        headings, source = stage_delimited(path, stage)
    stage.facts["the encoding"] = encoding
    return headings, source.but(encoding=encoding)


def _refuse_sheet(stage: Stage) -> None:
    if stage.options.sheet is not None:
        raise UserError("A sheet was named, but the file is no workbook.")
