"""Deals a table's clusters into folds, which are one more key of a GROUP BY."""

import threading
from dataclasses import dataclass, replace

from cachetools import LRUCache, cached

from dashboard.ingest.stored_hashes import FOLD_COUNT
from dashboard.model.cluster_names import cluster_column
from dashboard.model.errors import UserError
from dashboard.model.schema import Column, Schema
from dashboard.model.sums import Folds
from dashboard.model.view import NO_CLUSTER
from dashboard.query.clusters.guessing import guess_cluster
from dashboard.query.clusters.repeats import value_count, whole_table
from dashboard.query.compiler import has_value
from dashboard.query.engine import Engine
from dashboard.query.grouping import Grouping
from dashboard.query.sql import Sql, first_match

_MIN_FOLDS = 8
_MAX_CELLS = 2_000_000
"""Groups times folds. A larger result gets fewer folds, and so somewhat wider intervals."""
_LARGE_PRIME = 2**31 - 1
_MIN_ANONYMOUS = 31


@dataclass(frozen=True)
class Clusters:
    column: Column
    count: int
    """How many the whole table has. Each row without a value is one more, and isn't counted."""
    is_guessed: bool
    folds: Folds
    fold: Sql
    """A row's fold."""

    @property
    def grouping(self) -> Grouping:
        return Grouping.of_codes("", self.fold, self.folds.count)

    @property
    def are_anonymous(self) -> bool:
        """Whether they are so many customers, say, that one of them is no finding."""
        return self.is_guessed and self.count >= _MIN_ANONYMOUS

    def for_groups(self, group_count: int) -> "Clusters":
        """Join folds until so many groups fit the memory."""
        count = self.folds.count
        while count * group_count > _MAX_CELLS and count > _MIN_FOLDS:
            count = max(_MIN_FOLDS, count // 2)
        if count * group_count > _MAX_CELLS:
            raise UserError(
                f"{group_count:,} groups are too many to allow for the rows of one "
                f"“{self.column.name}” belonging together. Ask for fewer, or turn that off "
                "(--cluster none)."
            )
        if count == self.folds.count:
            return self
        return replace(self, folds=Folds(count, False), fold=Sql.of(f"({{}}) % {count}", self.fold))


def _own_cluster(engine: Engine, schema: Schema) -> Column | None:
    """The column that the dataset was stored with as its cluster, or else a guess."""
    if schema.cluster == NO_CLUSTER:
        return None
    return schema.by_name.get(schema.cluster or "") or guess_cluster(engine, schema)


@cached(LRUCache(32), lambda engine, _, name: (engine.path, name), threading.Lock())
def clusters_of(engine: Engine, schema: Schema, name: str | None) -> Clusters | None:
    """`name` is the view's cluster."""
    if name == NO_CLUSTER:
        return None
    column = cluster_column(schema, name) if name else _own_cluster(engine, schema)
    if column is None:
        return None
    is_guessed = column.name != schema.cluster and column == guess_cluster(engine, schema)
    return replace(folded_by(engine, schema, column), is_guessed=is_guessed)


def folded_by(engine: Engine, schema: Schema, column: Column) -> Clusters:
    count = value_count(engine, schema, column)
    folds = Folds(max(1, min(count, FOLD_COUNT)), are_clusters=count <= FOLD_COUNT)
    if not folds.are_clusters:
        # Codes are in order of frequency, so without a hash the folds would be too evenly filled.
        fold = Sql(engine.hashed(column.field, FOLD_COUNT))
    elif column.kind == "category":
        fold = Sql(column.field)
    else:
        fold = _index_among_values(engine, schema, column)
    if column.missing:
        of_row = engine.hashed("n", folds.count)
        fold = Sql.of(f"CASE WHEN {{}} THEN {{}} ELSE {of_row} END", has_value(column), fold)
    return Clusters(column, count, False, folds, fold)


def _index_among_values(engine: Engine, schema: Schema, column: Column) -> Sql:
    """Values of any kind go by their hashes, which need no quoting."""
    key = engine.hashed(column.field, _LARGE_PRIME)
    select = whole_table(engine, schema).select([Sql(f"DISTINCT {key}")], where=has_value(column))
    keys = sorted(engine.cached(select)[0].tolist())
    return first_match(((Sql(f"{key} = {k:d}"), i) for i, k in enumerate(keys)), Sql("0"))
