"""The distinct values of one staged column, and the form in which it will be stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from dashboard.ingest.cells import clean, clean_sql, quoted
from dashboard.ingest.options import ColumnEdit
from dashboard.ingest.reading import Fix
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column

MAX_DISTINCT = 50_000
SAMPLED_ROWS = 2 * MAX_DISTINCT
_BATCH_CELLS = 300_000
_BATCH_COLUMNS = 250


class Ahead:
    """Tallies a short table's columns many at a time, since each query takes a while to start."""

    def __init__(self, stage: Stage, indexes: Sequence[int]) -> None:
        self._stage = stage
        self._indexes = indexes
        self._counts: dict[str, dict[str, int]] = {}

    def counts(self, index: int) -> dict[str, int]:
        if f"r{index}" not in self._counts:
            start = self._indexes.index(index)
            step = _BATCH_CELLS // self._stage.rows
            self._counts = {
                f"r{i}": {} for i in self._indexes[start : start + min(step, _BATCH_COLUMNS)]
            }
            for cell, value, rows in self._stage.fetch(
                f"""SELECT cell, value, count(*) AS n
                    FROM (SELECT {", ".join(self._counts)} FROM raw)
                    UNPIVOT (value FOR cell IN (COLUMNS(*)))
                    GROUP BY cell, value ORDER BY n DESC, hash(value)"""
            ):
                self._counts[cell][value] = rows
        return self._counts[f"r{index}"]


@dataclass
class Tally:
    stage: Stage
    index: int
    heading: Heading
    edit: ColumnEdit = field(default_factory=lambda: ColumnEdit(column=""))
    ahead: "Ahead | None" = None
    abridged: dict[str, int] | None = None
    """A sample that was chosen to stand for the column, in place of counting all its cells."""
    raw: dict[str, int] = field(init=False)
    """Rows for each cell as the file has it: all of them if `complete`, else a sample."""
    complete: bool = field(init=False)

    def __post_init__(self) -> None:
        if self.abridged:
            self.raw = self.abridged
            self.complete = False
            return
        if self.ahead and self.stage.rows <= MAX_DISTINCT:
            self.raw = self.ahead.counts(self.index)
            self.complete = True
            return
        # The first rows show that a column is too varied for a fraction of the cost of all.
        start = f"(FROM raw LIMIT {SAMPLED_ROWS})"
        self.raw = self.distinct(self.cell, source=start)
        if len(self.raw) <= MAX_DISTINCT and self.stage.rows > SAMPLED_ROWS:
            self.raw = self.distinct(self.cell)
        self.complete = len(self.raw) <= MAX_DISTINCT

    @property
    def exact(self) -> bool:
        """Whether the counts are of all rows, and only ordinary plain numbers were left out."""
        return self.complete or (bool(self.abridged) and self.stage.rows <= SAMPLED_ROWS)

    @property
    def cell(self) -> str:
        return f"r{self.index}"

    @property
    def cleaned_cell(self) -> str:
        return f"({clean_sql(self.cell)})"

    @cached_property
    def values(self) -> Counter[str]:
        """The rows for each cleaned value, without the empty cells."""
        values: Counter[str] = Counter()
        for cell, rows in self.raw.items():
            values[clean(cell)] += rows
        del values[""]
        return values

    def distinct(
        self, value: str, where: str = "true", limit: int = MAX_DISTINCT, source: str = "raw"
    ) -> dict[str, int]:
        """Rows for each result of the SQL `value`, stopping one past `limit`."""
        return dict(
            self.stage.fetch(
                f"""SELECT value, count(*) AS n
                    FROM (SELECT {value} AS value FROM {source} WHERE {where})
                    WHERE value IS NOT NULL GROUP BY value
                    ORDER BY n DESC, hash(value) LIMIT {limit + 1}"""
            )
        )

    def column(self, kind: str, **facts: object) -> Column:
        heading = self.heading
        return Column.model_validate(
            {
                "name": heading.name,
                "kind": kind,
                "field": f"c{self.index}",
                "topic": heading.topic,
                "description": heading.description,
                "parents": heading.parents if kind == "category" else (),
                "adds": heading.adds if kind == "number" else None,
                **facts,
            }
        )

    def note(self, text: str) -> str:
        return f"{quoted(self.heading.name)}: {text}"

    def fix(self, label: str, **changes: object) -> Fix:
        return Fix(label=label, columns=(ColumnEdit(column=self.edit.column).but(**changes),))


@dataclass(frozen=True)
class Conversion:
    """A column of the stored table, and the SQL that makes it from `raw`."""

    column: Column
    sql: str
    manner: str = ""
    """How the cells were read, if there is more to say than the column's kind."""
