"""What the Profiles tab asks about numbers: some of their rows, their means, their histograms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.model.counts import Floats, Ints, ratio
from dashboard.model.profiles.brushes import Range
from dashboard.query.query import Query
from dashboard.query.sql import Sql, among, bound


@dataclass(frozen=True)
class Rows:
    numbers: Ints
    """Each row's place in the table."""
    labels: list[str]
    colours: Ints
    """Each row's category of the colouring dimension."""
    values: Floats
    """A row for each row, and a column for each number. NaN is missing."""


@dataclass(frozen=True)
class Moments:
    """Weighted sums over groups of rows: a row for each group, and a column for each number."""

    colours: Ints
    rows: Floats
    weights: Floats
    """The weights of the rows that have a value."""
    sums: Floats
    squares: Floats
    """The squared distances from `centres`, which stay accurate for large numbers."""
    centres: Floats

    def means(self, groups: Ints | slice = slice(None)) -> Floats:
        return _divided(self.sums[groups].sum(axis=0), self.weights[groups].sum(axis=0))

    @property
    def variances(self) -> Floats:
        squares = _divided(self.squares.sum(axis=0), self.weights.sum(axis=0))
        return np.maximum(squares - (self.means() - self.centres) ** 2, 0)


def sampled(query: Query, names: Sequence[str], colour: str | None, limit: int) -> Rows:
    """Up to `limit` rows. They are the same on every run, and stay while a filter keeps them."""
    return _rows(query, names, colour, f"ORDER BY hash(n) LIMIT {limit:d}")


def numbered(query: Query, names: Sequence[str], numbers: Sequence[int]) -> Rows:
    """These rows, in this order, whether or not the filters keep them."""
    part = among(Sql("rowid"), numbers).text
    rows = _rows(query.but(filters=(), without=()), names, None, "ORDER BY n", part)
    order = np.searchsorted(rows.numbers, numbers)
    labels = [rows.labels[i] for i in order]
    return Rows(rows.numbers[order], labels, rows.colours[order], rows.values[order])


def moments(query: Query, names: Sequence[str], colour: str | None) -> Moments:
    columns, weight = [query.schema.column(name) for name in names], query.compiler.weight
    centres = [c.quantiles[len(c.quantiles) // 2] if c.quantiles else 0 for c in columns]
    total = query.compiler.total
    fields = [Sql.of("{} AS colour", _code(query, colour)), Sql("count(*)")]
    for column, centre in zip(columns, centres, strict=True):
        fields += [
            total(weight, f"{column.field} IS NOT NULL"),
            total(f"{weight} * {column.field}"),
            total(Sql.of(f"{weight} * pow({column.field} - {{}}, 2)", bound(centre))),
        ]
    codes, rows, *sums = query.engine.cached(query.compiler.select(fields, "GROUP BY colour"))
    table = np.nan_to_num(np.array(sums, dtype=float)).reshape(len(names), 3, len(rows)).T
    weights, totals, squares = (table[:, part] for part in range(3))
    return Moments(
        _categories(query, colour, codes), rows, weights, totals, squares, np.array(centres)
    )


def extremes(query: Query, name: str) -> Range | None:
    field = query.schema.number_column(name).field
    [low], [high] = query.engine.cached(query.compiler.select([Sql(f"min({field}), max({field})")]))
    return None if np.isnan(low) else (float(low), float(high))


def histograms(query: Query, cuts: Sequence[tuple[str, Range, int]]) -> list[Floats]:
    """For each number, range and count of equal bins, the weight in each bin."""
    fields = [query.compiler.total(query.compiler.weight)]
    for i, (name, (low, high), bins) in enumerate(cuts):
        field = query.schema.column(name).field
        fields.append(
            Sql.of(
                f"CASE WHEN {field} BETWEEN {{}} AND {{}} THEN "
                f"least(floor(({field} - {{}}) / {{}} * {bins} + 1e-9), {bins - 1}) END AS b{i}",
                *map(bound, (low, high, low, high - low)),
            )
        )
    sets = ", ".join(f"(b{i})" for i in range(len(cuts)))
    sizes, *bin_columns = query.engine.cached(
        query.compiler.select(fields, f"GROUP BY GROUPING SETS ({sets})")
    )
    return [
        np.bincount(
            bin_column[~np.isnan(bin_column)].astype(int), sizes[~np.isnan(bin_column)], bins
        ).astype(float)
        for bin_column, (_, _, bins) in zip(bin_columns, cuts, strict=True)
    ]


def _rows(
    query: Query, names: Sequence[str], colour: str | None, rest: str, part: str = "true"
) -> Rows:
    naming = next((c for c in query.schema.columns if c.identifier and c.kind != "date"), None)
    fields = [Sql("n"), Sql(naming.field if naming else "n"), _code(query, colour)]
    fields += [Sql(query.schema.column(name).field) for name in names]
    aliased = (Sql.of(f"{{}} AS v{i}", field) for i, field in enumerate(fields))
    numbers, cells, codes, *values = query.engine.cached(
        query.compiler.select(aliased, rest, part=part)
    )
    labels = [f"Row {number + 1:,}" for number in numbers.tolist()]
    for i, cell in enumerate(cells.tolist() if naming else ()):
        if naming and naming.kind == "category":
            cell = (*naming.labels, None)[cell]
        if isinstance(cell, str) and cell:
            labels[i] = cell
        elif naming and isinstance(cell, float) and not np.isnan(cell):
            labels[i] = f"{naming.name} {cell:.15g}"
    table = np.array(values, dtype=float).reshape(len(names), len(numbers)).T
    return Rows(numbers, labels, _categories(query, colour, codes), table)


def _code(query: Query, colour: str | None) -> Sql:
    return query.grouping(colour).sql if colour else Sql("CAST(0 AS INTEGER)")


def _categories(query: Query, colour: str | None, codes: Ints) -> Ints:
    return query.grouping(colour).category_of_code[codes] if colour else codes.astype(np.int64)


def _divided(above: Floats, below: Floats) -> Floats:
    return np.where(below > 0, ratio(above, below), np.nan)
