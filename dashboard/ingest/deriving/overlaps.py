"""Tells where a part repeats earlier ones: in its rows, its identifiers or its days."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.names import of_identifier
from dashboard.ingest.options import EVERY_COLUMN
from dashboard.ingest.reading import Doubt, Fix, Part
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.spreading.steps import known
from dashboard.ingest.stacking.choosing import STACK_ANYWAY
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions.time_columns import time_columns
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column, Schema

_SAMPLED_ROWS = 200_000
_MIN_DISTINCT_SHARE = 0.95
"""Where rows or values are so seldom alike within a part, a repeat across parts is no chance."""
_MIN_TELLING_ROWS = 5
_MIN_REPEATED_SHARE = 0.1
_MAX_IDENTIFIERS = 3
_MAX_SEPARATING = 40


@dataclass(frozen=True)
class _Repeats:
    """How one part's values occur in earlier parts. In a long table it is of a sample."""

    rows: int
    distinct: int
    repeated: int
    checksum: int
    sampling_factor: int

    @property
    def is_telling(self) -> bool:
        return self.rows >= _MIN_TELLING_ROWS and self.distinct >= _MIN_DISTINCT_SHARE * self.rows

    @property
    def amount(self) -> str:
        rows = counted(self.repeated * self.sampling_factor, "row")
        return f"About {rows}" if self.sampling_factor > 1 else rows


class Overlaps:
    """Examines `stored.rows`. A part that has a key has replaced what it repeats."""

    def __init__(self, schema: Schema, parts: Sequence[Part], stage: Stage) -> None:
        self._schema = schema
        self._parts = parts
        self._stage = stage
        self._read = [c for c in schema.columns if not (c.made_by or c.derived)]
        dates = [c for c in time_columns(schema) if c.kind == "date"]
        dates += [c for c in self._read if c.kind == "date" and c not in dates]
        self._dates = [c for c in dates if not c.made_by] or [
            c for c in dates if c.made_by == "source"
        ]
        self._ranges = self._measure_ranges()
        self._rows: dict[int, _Repeats] | None = None

    def repeats_whole(self, index: int) -> bool:
        """Whether all of a part's rows are there already, and that is no chance."""
        if not self._suspects([index]) or not (part := self._repeated_rows().get(index)):
            return False
        is_copy = any(
            (other.rows, other.checksum) == (part.rows, part.checksum)
            for number, other in self._repeated_rows().items()
            if number < index
        )
        return is_copy or (part.repeated == part.rows and part.is_telling)

    def meets_earlier(self, index: int) -> bool:
        """Whether no date or category sets a part apart from some earlier one."""
        return bool(self._met_by(index))

    def doubts(self, indexes: Collection[int]) -> list[Doubt]:
        """Give the strongest sign of doubling for each of these parts."""
        doubts = []
        overlapping = []
        for index in self._suspects(indexes):
            if doubt := self._of_rows(index) or self._of_identifiers(index):
                doubts.append(doubt)
            elif self._dates or self._has_namesake(index):
                overlapping.append(index)
        return [*doubts, self._of_days(overlapping)] if overlapping else doubts

    def _measure_ranges(self) -> dict[int, dict[str, tuple[Any, Any]]]:
        categories = [c for c in self._read if c.kind == "category"][:_MAX_SEPARATING]
        ranges = self._ranges_of(self._dates)
        self._ranges = ranges
        # A category can only set apart the parts that their dates don't.
        if self._suspects(range(len(self._parts))):
            for index, of_categories in self._ranges_of(categories).items():
                ranges[index] |= of_categories
        return ranges

    def _ranges_of(self, columns: Sequence[Column]) -> dict[int, dict[str, tuple[Any, Any]]]:
        ends = "".join(f", min({c.field}), max({c.field})" for c in columns)
        rows = self._stage.fetch(f"SELECT {PART_FIELD}{ends} FROM stored.rows GROUP BY 1")
        return {
            index: {c.name: (values[2 * i], values[2 * i + 1]) for i, c in enumerate(columns)}
            for index, *values in rows
        }

    def _suspects(self, indexes: Collection[int]) -> list[int]:
        return [i for i in indexes if not self._parts[i].key and self._met_by(i)]

    def _met_by(self, index: int) -> list[int]:
        def meet(first: tuple[Any, Any], second: tuple[Any, Any]) -> bool:
            return None in (*first, *second) or (first[0] <= second[1] and second[0] <= first[1])

        ranges = self._ranges.get(index)
        return [
            earlier
            for earlier, others in sorted(self._ranges.items())
            if ranges is not None
            and earlier < index
            and all(meet(ranges[n], others[n]) for n in ranges)
        ]

    def _has_namesake(self, index: int) -> bool:
        return self._parts[index].name in (part.name for part in self._parts[:index])

    def _repeated_rows(self) -> dict[int, _Repeats]:
        if self._rows is None:
            self._rows = self._repeats(f"hash({', '.join(c.field for c in self._read)})", "true")
        return self._rows

    def _repeats(self, value: str, where: str) -> dict[int, _Repeats]:
        factor = math.ceil(self._schema.rows / _SAMPLED_ROWS)
        rows = self._stage.fetch(
            f"""SELECT {PART_FIELD}, sum(n), count(*), coalesce(sum(n) FILTER (is_later), 0),
                    sum(n * value::HUGEINT)
                FROM (SELECT *,
                        {PART_FIELD} > min({PART_FIELD}) OVER (PARTITION BY value) AS is_later
                    FROM (SELECT {value} AS value, {PART_FIELD}, count(*) AS n FROM stored.rows
                        WHERE {where} AND hash(value) % {factor}::UBIGINT = 0 GROUP BY ALL))
                GROUP BY 1"""
        )
        return {index: _Repeats(*figures, sampling_factor=factor) for index, *figures in rows}  # type: ignore[misc]

    def _of_rows(self, index: int) -> Doubt | None:
        part, repeats = self._parts[index], self._repeated_rows().get(index)
        name = quoted(part.name)
        if self.repeats_whole(index):
            return Doubt(
                text=f"All the rows of {name} are there already, and would count twice.",
                fixes=(self._keyed(index, "Count them once", EVERY_COLUMN), STACK_ANYWAY),
                refuses="all" if part.added and not part.may_repeat else "",
                flag="To add them again, give --stack-anyway.",
            )
        if not (repeats and repeats.repeated and (repeats.is_telling or self._dates)):
            return None
        if not self._dates and repeats.repeated < _MIN_REPEATED_SHARE * repeats.rows:
            return None
        return Doubt(
            text=f"{repeats.amount} of {name} repeat earlier rows exactly, and count twice.",
            fixes=(self._keyed(index, "Count them once", EVERY_COLUMN),),
            flag=f"To count them once, give --key '{EVERY_COLUMN}'.",
        )

    def _of_identifiers(self, index: int) -> Doubt | None:
        named = [c for c in self._read if c.identifier or of_identifier(c.name)]
        for column in named[:_MAX_IDENTIFIERS]:
            repeats = self._repeats(f"hash({column.field})", known(column)).get(index)
            if repeats and repeats.repeated and repeats.distinct == repeats.rows:
                return Doubt(
                    text=(
                        f"{repeats.amount} of {quoted(self._parts[index].name)} have values of "
                        f"{quoted(column.name)} that earlier rows have too. Both are kept."
                    ),
                    fixes=(self._keyed(index, "Keep the newer", column.name),),
                    flag=f"To keep the newer, give --key '{column.name}'.",
                )
        return None

    def _of_days(self, indexes: Sequence[int]) -> Doubt:
        names = listed([quoted(self._parts[index].name) for index in indexes])
        first = indexes[0]
        column = self._dates[0] if self._dates else None
        earlier = self._ranges[self._met_by(first)[-1]]
        ends: list[Any] = [None]
        if column:
            ends = [*self._ranges[first][column.name], *earlier[column.name]]
        if column is None or None in ends:
            return Doubt(text=f"{names} may repeat earlier rows, which would then count twice.")
        start, end = max(ends[0], ends[2]), min(ends[1], ends[3])
        text = (
            f"{names} and earlier rows overlap in {quoted(column.name)}, as from "
            f"{_spoken(start)} to {_spoken(end)}. Whatever is in both counts twice."
        )
        has_times = any(moment.time() != datetime.min.time() for moment in ends)
        if column.made_by or has_times:
            return Doubt(text=text, flag="A --key lets newer rows replace older ones.")
        fix = self._keyed(first, "Keep the newer rows of those days", column.name)
        return Doubt(
            text=text, fixes=(fix,), flag=f"To keep the newer days, give --key '{column.name}'."
        )

    def _keyed(self, index: int, label: str, column: str) -> Fix:
        return Fix(
            label=label, settings={"added_key" if self._parts[index].added else "key": [column]}
        )


def _spoken(day: datetime) -> str:
    return f"{day.day} {day:%b %Y}"
