"""Tells where a part repeats earlier ones: in its rows, its identifiers or its days."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import time
from typing import Any, NamedTuple

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.names import of_identifier
from dashboard.ingest.options import EVERY_COLUMN
from dashboard.ingest.reading import Doubt, Fix, Part
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.spreading.steps import known
from dashboard.ingest.stacking.choosing import STACK_ANYWAY
from dashboard.ingest.staging import Stage
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import counted, listed, short_date
from dashboard.model.schema import Column, Schema

_SAMPLED_ROWS = 200_000
_MAX_COMPARED = 100
_MAX_IDENTIFIERS = 3
_NO_CHANCE = 0.001
"""Repeats that are less likely than this by chance are taken for the same rows."""
_MIN_TIMES_CHANCE = 3


class _Range(NamedTuple):
    low: Any
    high: Any

    def meets(self, other: "_Range") -> bool:
        return bool(self.low <= other.high and other.low <= self.high)


@dataclass(frozen=True)
class _Repeats:
    """How one part's values occur in earlier parts. In a long table it is of a sample."""

    rows: int
    distinct: int
    repeated: int
    checksum: int
    sampling_factor: int

    @property
    def amount(self) -> str:
        rows = counted(self.repeated * self.sampling_factor, "row")
        return f"about {rows}" if self.sampling_factor > 1 else rows


class Overlaps:
    """Examines `stored.rows`, in the columns that all of its parts fill."""

    def __init__(self, schema: Schema, parts: Sequence[Part], stage: Stage) -> None:
        self._schema = schema
        self._parts = parts
        self._stage = stage
        read = [c for c in schema.columns if not (c.made_by or c.derived)]
        read.sort(key=lambda c: (c.kind != "date", not _is_identifier(c)))
        periods = [c for c in schema.columns if c.made_by == "source" and c.kind == "date"]
        columns = [*read[:_MAX_COMPARED], *periods]
        self._ranges = _ranges(columns, stage)
        """For each part that has rows, the range of each column that it fills."""
        filled = [c for c in columns if all(c.name in r for r in self._ranges.values())]
        self._shared = [column for column in filled if not column.made_by]
        dates = [column for column in filled if column.kind == "date"]
        self._events = [c for c in dates if not self._is_constant_in_each_part(c)]
        """The dates of the rows themselves, unlike one that stamps a whole export."""
        self._stamps = [column for column in dates if column not in self._events]
        self._repeats_of: dict[str, dict[int, _Repeats]] = {}

    def repeats_whole(self, index: int) -> bool:
        """Whether all of a part's rows are there already, and that is no chance."""
        part = self._row_repeats(index)
        if not part or part.repeated < part.rows:
            return False
        others = (self._rows[earlier] for earlier in self._met_by(index) if earlier in self._rows)
        is_copy = any((o.rows, o.checksum) == (part.rows, part.checksum) for o in others)
        return is_copy or self._chance_of_repeat(index) ** part.distinct < _NO_CHANCE

    def repeats_mostly(self, index: int) -> bool:
        """Whether most of a part's rows, or of its identifiers, are there already."""
        identified = self._identifier_repeats(index)
        repeats = identified[1] if identified else self._telling_row_repeats(index)
        return repeats is not None and 2 * repeats.repeated > repeats.rows

    def has_all_columns(self, index: int) -> bool:
        """Whether the part fills no column beside those that it is compared in."""
        compared = {column.name for column in (*self._shared, *self._stamps)}
        return self._ranges[index].keys() <= compared

    def doubts(self, indexes: Collection[int]) -> list[Doubt]:
        """Give the strongest sign of doubling for each part. A key has replaced what it repeats."""
        doubts = []
        overlapping = []
        for index in indexes:
            if self._parts[index].key or index not in self._ranges:
                continue
            if doubt := self._of_rows(index) or self._of_identifiers(index):
                doubts.append(doubt)
            elif self._overlaps_in_days(index):
                overlapping.append(index)
        return [*doubts, self._of_days(overlapping)] if overlapping else doubts

    def _is_constant_in_each_part(self, column: Column) -> bool:
        return all(r[column.name].low == r[column.name].high for r in self._ranges.values())

    def _met_by(self, index: int, also_in: Sequence[Column] = ()) -> list[int]:
        """List the earlier parts that no date sets apart from this one.

        Snapshots are set apart by their stamps. A cumulative export has one too, so where the
        rows have dates of their own, only those count.
        """
        columns = [*(self._events or self._stamps), *also_in]
        ranges = self._ranges.get(index)
        return [
            earlier
            for earlier, others in sorted(self._ranges.items())
            if ranges
            and earlier < index
            and all(ranges[c.name].meets(others[c.name]) for c in columns)
        ]

    def _overlaps_in_days(self, index: int) -> bool:
        """The files of two regions can have the same days, if a category tells them apart."""
        categories = [column for column in self._shared if column.kind == "category"]
        has_dates = any(column.kind == "date" for column in self._shared)
        return has_dates and bool(self._met_by(index, categories))

    @cached_property
    def _rows(self) -> dict[int, _Repeats]:
        return self._repeats(f"hash({', '.join(c.field for c in self._shared)})", "true")

    def _row_repeats(self, index: int) -> _Repeats | None:
        return self._rows.get(index) if self._shared and self._met_by(index) else None

    def _chance_of_repeat(self, index: int) -> float:
        """Estimate how likely a new row is to equal an earlier one, from how often those do."""
        earlier = [repeats for number, repeats in self._rows.items() if number < index]
        rows = sum(repeats.rows for repeats in earlier)
        twins = rows - sum(repeats.distinct - repeats.repeated for repeats in earlier)
        return min(1, 2 * (max(0, twins) + 1) / max(1, rows))

    def _telling_row_repeats(self, index: int) -> _Repeats | None:
        repeats = self._row_repeats(index)
        if not (repeats and repeats.repeated):
            return None
        by_chance = self._chance_of_repeat(index) * repeats.rows
        return repeats if self._events or repeats.repeated > _MIN_TIMES_CHANCE * by_chance else None

    def _identifier_repeats(self, index: int) -> tuple[Column, _Repeats] | None:
        """Find a column that is unique within each part, and has values of earlier ones."""
        if not (self._events or self._met_by(index)):
            return None
        for column in list(filter(_is_identifier, self._shared))[:_MAX_IDENTIFIERS]:
            by_part = self._repeats(f"hash({column.field})", known(column))
            is_unique = all(part.distinct == part.rows for part in by_part.values())
            if is_unique and index in by_part and by_part[index].repeated:
                return column, by_part[index]
        return None

    def _repeats(self, value: str, where: str) -> dict[int, _Repeats]:
        if value not in self._repeats_of:
            factor = math.ceil(self._schema.rows / _SAMPLED_ROWS)
            results = self._stage.fetch(
                f"""SELECT {PART_FIELD}, sum(n), count(*), coalesce(sum(n) FILTER (is_later), 0),
                        sum(n * value::HUGEINT)
                    FROM (SELECT *,
                            {PART_FIELD} > min({PART_FIELD}) OVER (PARTITION BY value) AS is_later
                        FROM (SELECT {value} AS value, {PART_FIELD}, count(*) AS n FROM stored.rows
                            WHERE {where} AND hash(value) % {factor}::UBIGINT = 0 GROUP BY ALL))
                    GROUP BY 1"""
            )
            self._repeats_of[value] = {
                index: _Repeats(rows, distinct, repeated, checksum, factor)
                for index, rows, distinct, repeated, checksum in results
            }
        return self._repeats_of[value]

    def _of_rows(self, index: int) -> Doubt | None:
        part = self._parts[index]
        name = quoted(part.name)
        once = self._keyed(index, "Count them once", EVERY_COLUMN)
        flag = f"To count them once, give --key '{EVERY_COLUMN}'."
        if self.repeats_whole(index) and part.added and not part.may_repeat:
            return Doubt(
                text=f"All the rows of {name} are there already, and would count twice.",
                fixes=(once, STACK_ANYWAY),
                refuses="all",
                flag=f"{flag} To add them again, give --stack-anyway.",
            )
        repeats = (
            self._rows[index] if self.repeats_whole(index) else self._telling_row_repeats(index)
        )
        if not repeats:
            return None
        text = f"{name} has {repeats.amount} that earlier files have too. They count twice."
        return Doubt(text=text, fixes=(once,), flag=flag)

    def _of_identifiers(self, index: int) -> Doubt | None:
        if not (identified := self._identifier_repeats(index)):
            return None
        column, repeats = identified
        return Doubt(
            text=(
                f"{quoted(self._parts[index].name)} has {repeats.amount} with a value of "
                f"{quoted(column.name)} that earlier rows have too. Both are kept."
            ),
            fixes=(self._keyed(index, "Keep the newer", column.name),),
            flag=f"To keep the newer, give --key '{column.name}'.",
        )

    def _of_days(self, indexes: Sequence[int]) -> Doubt:
        names = listed([quoted(self._parts[index].name) for index in indexes])
        first, column = indexes[0], (self._events or self._stamps)[0]
        later, earlier = (self._ranges[i][column.name] for i in (first, self._met_by(first)[-1]))
        start, end = max(later.low, earlier.low), min(later.high, earlier.high)
        days = " to ".join(dict.fromkeys([short_date(start), short_date(end)]))
        text = (
            f"{names} and earlier rows overlap in {quoted(column.name)} ({days}). "
            "Whatever is in both counts twice."
        )
        if any(moment.time() != time() for moment in (*later, *earlier)):
            return Doubt(text=text, flag="A --key lets newer rows replace older ones.")
        return Doubt(
            text=text,
            fixes=(self._keyed(first, "Keep the newer rows of those days", column.name),),
            flag=f"To keep the newer days, give --key '{column.name}'.",
        )

    def _keyed(self, index: int, label: str, column: str) -> Fix:
        option = "added_key" if self._parts[index].added else "key"
        return Fix(label=label, settings={option: [column]})


def _is_identifier(column: Column) -> bool:
    return column.identifier or of_identifier(column.name)


def _ranges(columns: Sequence[Column], stage: Stage) -> dict[int, dict[str, _Range]]:
    """Only dates and categories get real ranges. Any other has one if it has a value."""
    ends = []
    for column in columns:
        field = column.field
        if column.kind == "category":
            value = f"nullif({field}, {len(column.labels)})"
            ends.append(f"min({value}), max({value})")
        elif column.kind == "date":
            ends.append(f"min({field}), max({field})")
        else:
            ends.append(f"nullif(count({field}), 0), 0")
    results = stage.fetch(f"SELECT {PART_FIELD}, {', '.join(ends)} FROM stored.rows GROUP BY 1")
    return {
        index: {
            column.name: _Range(low, high)
            for column, low, high in zip(columns, values[::2], values[1::2], strict=True)
            if low is not None
        }
        for index, *values in results
    }
