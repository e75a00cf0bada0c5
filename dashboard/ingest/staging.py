"""The working database of one import. Every reader leaves the file's cells in its view `raw`."""

import csv
import glob
import itertools
import json
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import duckdb

from dashboard import memory
from dashboard.ingest.options import DateOrder, DecimalMark, Options, Role
from dashboard.ingest.reading import Note
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property
from dashboard.model.progress import Progress
from dashboard.model.schema import Schema
from dashboard.settings import Settings

MAX_LINE_BYTES = 8_000_000
# The oldest allowed DuckDB's format. The default is the newest, which a rollback can't read.
STORAGE = "STORAGE_VERSION 'v2.0.0'"
_FEW_CASES = 12
"""Up to here a CASE is as quick as an ENUM, which takes three statements to make."""
_REPORT_SECONDS = 0.25
_LARGE_BLOCK_BYTES = 262_144
_SMALL_BLOCK_BYTES = 16_384
_LARGE_BLOCKS_FROM_ROWS = 200_000
_SMALL_BLOCKS_FROM_COLUMNS = 200
# The size of a row group in a staged Parquet file.
_GROUP_CELLS = 2_500_000
_MIN_GROUP_ROWS = 2048
_MAX_GROUP_ROWS = 122_880

Declared = Literal["text", "number", "list", "duration", "time"]


@dataclass(frozen=True)
class Heading:
    """What the file says about one column. Column i is `r{i}` in `raw`."""

    name: str
    topic: str | None = None
    description: str = ""
    value_labels: Mapping[str, str] = field(default_factory=dict)
    typed: bool = False
    """The file stores numbers as numbers, so a point in one is a decimal point."""
    declared: Declared | None = None
    """The type that the source gives the whole column. A list's cells are JSON."""
    coded: bool = False
    """Its cells are the labels of a code list, whatever they look like."""
    parents: tuple[tuple[str, str], ...] = ()
    adds: bool | None = None
    """These two are as in a `Column`."""
    level: str | None = None
    """The level of measurement that SPSS declares: nominal, ordinal or scale."""
    is_weight: bool = False
    """The file says that its rows are weighted by this column."""
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    """These two are what stacked files have shown, for cells that can be read either way."""


class Stage:
    def __init__(
        self, folder: Path, options: Options, settings: Settings, progress: Progress
    ) -> None:
        self.folder = folder
        self.options = options
        self.settings = settings
        self.progress = progress
        self.notes: list[Note] = []
        self.facts: dict[str, str] = {}
        """What was decided, in words that can be compared with those of another reading."""
        self.laid_out = False
        """The cells come from a sheet or a text, which people may have laid out for reading."""
        self.left_out: set[Role] = set()
        """The kinds of row in the table that are no data."""
        self.excluded: list[int] = []
        """The positions in `raw` of the rows that the user has unticked, until they are dropped."""
        self.stack_bytes = 0
        """The size of all the files that this one is stacked with, and its own."""
        self.precedent: Schema | None = None
        """The table that the rows will be added to, whose columns they are read like."""
        self.db = duckdb.connect(
            config={
                "memory_limit": f"{settings.import_memory_mb}MB",
                "temp_directory": str(folder / "spill"),
                "autoinstall_known_extensions": False,
            }
        )
        if settings.memory_mb:
            self.db.execute(memory.fitting_threads(settings.import_memory_mb))
        self.db.execute("SET TimeZone = 'UTC'")
        # In a notebook without ipywidgets, DuckDB refuses to track progress.
        with suppress(duckdb.InvalidInputException):
            self.db.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
        self._numbers = itertools.count(1)

    def for_part(self, options: Options, progress: Progress) -> "Stage":
        """Make a stage for one of several files, in the same database."""
        part = copy(self)
        vars(part).pop("rows", None)
        part.folder = self.folder / self.new_name("part")
        part.folder.mkdir()
        part.options = options
        part.progress = progress
        part.notes = []
        part.facts = {}
        part.left_out = set()
        part.excluded = []
        return part

    def new_name(self, kind: str) -> str:
        """Give a name that no table, view, type or file of this import has."""
        return f"{kind}{next(self._numbers)}"

    def set_raw_aside(self) -> str:
        """Rename `raw`, and give its new name."""
        name = self.new_name("raw")
        self.db.execute(f"ALTER VIEW raw RENAME TO {name}")
        return name

    def take_as_long(self, database: str) -> None:
        """Make `long` the rows of an attached table file, with their `rowid`."""
        self.db.execute(f"CREATE OR REPLACE VIEW long AS SELECT *, rowid FROM {database}.rows")

    def take_as_raw(self, relation: str, rows: int) -> None:
        self.db.execute(f"CREATE OR REPLACE VIEW raw AS FROM {relation}")
        self.rows = rows

    @cached_property
    def rows(self) -> int:
        """The number of rows in `raw`. Ask only once the reader is done."""
        return int(self.fetch("SELECT count(*) FROM raw")[0][0])

    @property
    def table_path(self) -> Path:
        """The table file that is being written."""
        return self.folder / "table.duckdb"

    @property
    def width(self) -> int:
        return len(self.fetch("DESCRIBE raw"))

    def fetch(self, sql: str, *params: Any) -> list[tuple[Any, ...]]:
        return self.db.execute(sql, params).fetchall()

    def run(self, sql: str, params: Sequence[Any], step: str, start: float, end: float) -> None:
        """Run a long statement, reporting its progress as the stretch from `start` to `end`."""
        finished = threading.Event()

        def report() -> None:
            while not finished.wait(_REPORT_SECONDS):
                self.progress(start + (end - start) * max(0, self.db.query_progress()) / 100, step)

        self.progress(start, step)
        reporter = threading.Thread(target=report, daemon=True)
        reporter.start()
        try:
            self.db.execute(sql, params)
        finally:
            finished.set()
            reporter.join()

    def attach(self, rows: int, columns: int) -> None:
        """Attach a new table file as `stored`."""
        # Writing takes a block of memory for each column, and a small table needs few blocks.
        long_and_narrow = rows > _LARGE_BLOCKS_FROM_ROWS and columns < _SMALL_BLOCKS_FROM_COLUMNS
        block = _LARGE_BLOCK_BYTES if long_and_narrow else _SMALL_BLOCK_BYTES
        path = literal(str(self.table_path))
        self.db.execute(f"ATTACH {path} AS stored (BLOCK_SIZE {block}, {STORAGE})")

    def check_width(self, columns: int) -> None:
        if columns > self.settings.max_columns:
            raise UserError(
                f"The table has {columns:,} columns, and the limit is "
                f"{self.settings.max_columns:,} (PARSETS_MAX_COLUMNS)."
            )

    def load_rows(self, rows: Iterable[Sequence[str]], width: int) -> None:
        """Stage `rows`, each of which has `width` cells."""
        self.check_width(width)
        path = self.folder / "rows.csv"
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
            writer.writerow(["name"] * width)
            writer.writerows(rows)
        self.load_csv(path, ",", width, start=0.3)
        path.unlink()

    def load_csv(self, path: Path, delimiter: str, width: int, start: float = 0.05) -> None:
        """Stage a well-formed UTF-8 file, skipping its first line."""
        staged = self.folder / "raw.parquet"
        columns = ", ".join(f"'r{i}': 'VARCHAR'" for i in range(width))
        self.run(
            f"""COPY (FROM read_csv(?, delim = ?, columns = {{{columns}}}, header = true,
                    quote = '"', escape = '"', auto_detect = false, strict_mode = true,
                    compression = 'none', hive_partitioning = false,
                    max_line_size = {MAX_LINE_BYTES}, buffer_size = {2 * MAX_LINE_BYTES}))
                TO {_target(staged, width)}""",
            [glob.escape(str(path)), delimiter],
            "Reading the file",
            start,
            0.5,
        )
        self.db.execute(f"CREATE OR REPLACE VIEW raw AS FROM {parquet(staged)}")

    def select(self, cells: Sequence[str]) -> None:
        """Make `raw` these expressions of what it was."""
        columns = ", ".join(f"{cell} AS r{index}" for index, cell in enumerate(cells))
        self.db.execute(f"CREATE VIEW raw AS SELECT {columns} FROM {self.set_raw_aside()}")

    def rewrite(self, cells: Sequence[str], source: str) -> None:
        """Make `raw` a copy of costly expressions. `source` is what follows FROM."""
        columns = ", ".join(f"{cell} AS r{index}" for index, cell in enumerate(cells))
        staged = self.saved(f"SELECT {columns} FROM {source}", len(cells), "Reading the file", 0.5)
        self.db.execute(f"CREATE OR REPLACE VIEW raw AS FROM {staged}")

    def saved(self, select: str, width: int, step: str, fraction: float) -> str:
        """Write the result of a costly query to a file, and give the relation that reads it."""
        staged = self.folder / f"{self.new_name('saved')}.parquet"
        self.run(f"COPY ({select}) TO {_target(staged, width)}", [], step, fraction, fraction)
        return parquet(staged)

    def variable(self, value: str, *params: Any) -> str:
        """Work out a value once, and give the SQL that stands for it."""
        name = self.new_name("variable")
        self.db.execute(f"SET VARIABLE {name} = ({value})", params)
        return f"getvariable('{name}')"

    def list_variable(self, values: Sequence[object], sql_type: str) -> str:
        return self.variable(f"?::JSON::{sql_type}[]", json.dumps(list(values)))

    def by_code(self, code: str, results: Sequence[object], sql_type: str) -> str:
        """SQL that gives `results[code]`, or NULL for a code after the last."""
        return f"{self.list_variable(results, sql_type)}[{code}::BIGINT + 1]"

    def drop_excluded(self) -> None:
        """Drop the unticked rows, once the labels that only they had are filled down."""
        if not self.excluded:
            return
        if len(self.excluded) == self.rows:
            raise UserError("Every row is left out. Keep at least one.")
        self.rewrite([f"r{index}" for index in range(self.width)], self.without(self.excluded))
        self.rows -= len(self.excluded)
        self.excluded = []

    def without(self, row_indexes: Sequence[int], joined: str = "") -> str:
        """A source for `rewrite` that lacks these rows. `joined` can use `body.row_index`."""
        self.db.execute(
            "CREATE OR REPLACE TABLE gone AS SELECT unnest(?::JSON::BIGINT[]) AS row_index",
            [json.dumps(row_indexes)],
        )
        return f"""(SELECT *, row_number() OVER () - 1 AS row_index FROM raw) AS body {joined}
            WHERE body.row_index NOT IN (FROM gone) ORDER BY body.row_index"""

    def lookup(self, value: str, results: Mapping[str, object], sql_type: str) -> str:
        """SQL that gives `results[value]`, or NULL. An ENUM makes it a hash lookup in row order."""
        if not results:
            return f"NULL::{sql_type}"
        cells = [None if result is None else str(result) for result in results.values()]
        texts = "".join([*results, *filter(None, cells)])
        if value.isidentifier() and len(results) <= _FEW_CASES and texts.isprintable():
            cases = (
                f"WHEN {literal(key)} THEN {'NULL' if cell is None else literal(cell)}::{sql_type}"
                for key, cell in zip(results, cells, strict=True)
            )
            return f"(CASE {value} {' '.join(cases)} END)"
        name = self.new_name("lookup")
        self.db.execute(
            """CREATE OR REPLACE TEMP TABLE pairs AS
                SELECT unnest(?::JSON::VARCHAR[]) AS value, unnest(?::JSON::VARCHAR[]) AS result""",
            [json.dumps(list(results)), json.dumps(cells)],
        )
        self.db.execute(f"CREATE TYPE {name} AS ENUM (SELECT value::VARCHAR FROM pairs)")
        self.db.execute(
            f"""SET VARIABLE {name} =
                (SELECT list(result::{sql_type} ORDER BY value::VARCHAR::{name}) FROM pairs)"""
        )
        return f"getvariable('{name}')[enum_code(TRY_CAST({value} AS {name}))::BIGINT + 1]"


def _target(path: Path, width: int) -> str:
    rows = max(_MIN_GROUP_ROWS, min(_MAX_GROUP_ROWS, _GROUP_CELLS // width))
    return f"{literal(str(path))} (FORMAT parquet, ROW_GROUP_SIZE {rows})"


def literal(text: str) -> str:
    """Quote text for a statement that takes no parameters. DuckDB's only escape is `''`."""
    return "'" + text.replace("'", "''") + "'"


def text_literal(text: str) -> str:
    """Write a user's text as SQL that holds none of its characters."""
    return f"decode(unhex('{text.encode(errors='replace').hex()}'))"


def parquet(path: Path) -> str:
    return f"read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"
