"""Reads the formats that declare their columns: Parquet, SPSS, Stata and DataFrames."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import duckdb

from dashboard.ingest.cells import cell_text, quoted
from dashboard.ingest.options import Source
from dashboard.ingest.staging import Heading, Stage, parquet
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed

if TYPE_CHECKING:
    import pandas as pd

_CELLS_AT_ONCE = 2_000_000


def stage_parquet(path: Path, stage: Stage) -> tuple[list[Heading], Source]:
    try:
        columns = stage.fetch(
            f"SELECT column_name, column_type FROM (DESCRIBE FROM {parquet(path)})"
        )
    except duckdb.Error as error:
        raise UserError("The Parquet file is damaged or incomplete.") from error
    return _stage_typed(parquet(path), columns, stage), Source(format="Parquet")


def stage_frame(frame: "pd.DataFrame", stage: Stage) -> tuple[list[Heading], Source]:
    """A named index becomes columns too."""
    frame = frame.reset_index(drop=not all(frame.index.names))
    names = [" - ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    if not names:
        raise UserError("The DataFrame has no columns.")
    stage.db.register("frame", frame.set_axis([f"f{i}" for i in range(len(names))], axis=1))
    kinds = [kind for (kind,) in stage.fetch("SELECT column_type FROM (DESCRIBE frame)")]
    return _stage_typed("frame", list(zip(names, kinds, strict=True)), stage), Source(
        format="DataFrame"
    )


def _stage_typed(source: str, columns: list[tuple[Any, ...]], stage: Stage) -> list[Heading]:
    stage.check_width(len(columns))
    cells = ", ".join(f"{_cell(f'#{i + 1}', kind)} AS r{i}" for i, (_, kind) in enumerate(columns))
    stage.db.execute(f"CREATE VIEW raw AS SELECT {cells} FROM {source}")
    return [Heading(name, typed=kind != "VARCHAR") for name, kind in columns]


def _cell(column: str, kind: str) -> str:
    if kind.endswith("[]"):
        return f"array_to_string({column}::VARCHAR[], '; ')"
    if kind in ("DOUBLE", "FLOAT"):
        return f"regexp_replace({column}::VARCHAR, '\\.0$', '')"
    return f"{column}::VARCHAR"


def stage_statistics(
    path: Path, program: Literal["spss", "stata"], stage: Stage
) -> tuple[list[Heading], Source]:
    # Loaded on demand: few files need it, and every command would wait for it.
    import pyreadstat

    name = "SPSS" if program == "spss" else "Stata"
    reader: Any = pyreadstat.read_sav if program == "spss" else pyreadstat.read_dta

    def read(**options: Any) -> Any:
        try:
            return reader(path, encoding=stage.options.encoding, output_format="dict", **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
            raise UserError(f"The {name} file is damaged or incomplete ({error}).") from error

    _, meta = read(metadataonly=True, user_missing=True)
    variables = meta.column_names
    step = max(1, _CELLS_AT_ONCE // max(1, len(variables)))

    def rows() -> Iterator[list[str]]:
        offset = 0
        while not meta.number_rows or offset < meta.number_rows:
            stage.progress(0.3 * offset / (meta.number_rows or offset + 1), "Reading the file")
            data, _ = read(row_offset=offset, row_limit=step)
            columns = [list(data[variable]) for variable in variables]
            yield from ([cell_text(cell) for cell in row] for row in zip(*columns, strict=True))
            if len(columns[0]) < step:
                break
            offset += step

    if not variables:
        raise UserError(f"The {name} file has no variables.")
    stage.load_rows(rows(), len(variables))
    for variable, ranges in meta.missing_ranges.items():
        codes = [" to ".join(dict.fromkeys(cell_text(r[e]) for e in ("lo", "hi"))) for r in ranges]
        stage.notes.append(f"{quoted(variable)}: the file declares {listed(codes)} to be missing.")
    if labelled := len(meta.variable_value_labels):
        stage.notes.append(f"The file has value labels for {counted(labelled, 'column')}.")
    headings = [
        Heading(
            variable,
            description=meta.column_names_to_labels.get(variable) or "",
            value_labels={
                cell_text(code): label
                for code, label in meta.variable_value_labels.get(variable, {}).items()
            },
            typed=True,
        )
        for variable in variables
    ]
    return headings, Source(format=name)
