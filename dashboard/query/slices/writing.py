"""Writes a slice: a table file with one audience's rows, and without the hidden columns."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb

from dashboard.ingest.options import Options
from dashboard.ingest.source_table import write_rows
from dashboard.ingest.staging import Stage, literal
from dashboard.ingest.table_file import Provenance, write_about
from dashboard.model.cluster_names import names_an_entity, singular_noun
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import Unfinished, if_it_applies
from dashboard.model.progress import ignore_progress
from dashboard.model.reconcile import reconcile
from dashboard.model.restriction import SlicePlan
from dashboard.model.schema import Column
from dashboard.model.view import View
from dashboard.model.weights import UNUSED
from dashboard.query.clusters.people import people_column
from dashboard.query.compiler import has_value
from dashboard.query.query import Query
from dashboard.query.slices import profiling
from dashboard.query.slices.profiling import VISIBLE
from dashboard.query.slices.rows import audience_rows
from dashboard.query.sql import Sql
from dashboard.settings import Settings


def write_slice(whole: Query, plan: SlicePlan, folder: Path, settings: Settings) -> Path | None:
    """Write the table file into `folder`, within a query's memory. None if it would have no row."""
    budget = replace(settings, import_memory_mb=settings.query_memory_mb)
    stage = Stage(folder, Options(), budget, ignore_progress)
    try:
        return _Slicing(whole, plan, stage).write()
    except duckdb.OutOfMemoryException as error:
        raise Unfinished(
            "Preparing your rows needs more memory than PARSETS_QUERY_MEMORY_MB allows."
        ) from error
    finally:
        stage.db.close()


class _Slicing:
    def __init__(self, whole: Query, plan: SlicePlan, stage: Stage) -> None:
        self._plan, self._stage, self._whole = plan, stage, whole
        self._schema = whole.stored_schema
        self._hidden = plan.restriction.hidden_columns(self._schema)
        self._columns = [c for c in self._schema.columns if c.name not in self._hidden]
        self._technical: set[str] = set()
        """The names of the columns that are there for counting, and are no data to look at."""
        self._stand_ins: dict[str, str] = {}

    def write(self) -> Path | None:
        stage = self._stage
        stage.db.execute(f"ATTACH {literal(str(self._whole.engine.path))} AS stored (READ_ONLY)")
        self._take_rows()
        [(rows,)] = stage.fetch(f"SELECT count(*) FROM {VISIBLE}")
        if not rows:
            return None
        self._add_weights()
        cluster, people = self._kept_cluster(), self._kept_people()
        stage.db.execute("DETACH stored")
        conversions = profiling.conversions(self._columns, stage)
        described = write_rows(conversions, VISIBLE, rows, stage, has_parts=False)
        columns = [
            column.but(identifier=True) if column.name in self._technical else column
            for column in described.columns
        ]
        doubts = {f"“{column.name}” {UNUSED}" for column in columns}
        schema = described.but(
            columns=columns,
            weight=self._schema.weight,
            cluster=cluster,
            people=people,
            notes=[note for note in self._schema.notes if note in doubts],
        )
        write_about(stage.db, profiling.with_scales_of(self._schema, schema), Provenance())
        return stage.table_path

    def _take_rows(self) -> None:
        """Copy the audience's rows, with the owner's dimensions that are let through."""
        restriction = self._plan.restriction
        defining = View(dataset="", composed=restriction.composed, rollups=restriction.rollups)
        defined, _ = reconcile(defining, self._schema)
        query = self._whole.but(composed=defined.composed, rollups=defined.rollups)
        self._columns += [
            column.but(derived=False)
            for column in query.schema.columns[len(self._schema.columns) :]
            if column.name in restriction.let_through
        ]
        fields = [Sql("n"), *(Sql(column.field) for column in self._columns)]
        select = query.compiler.select(
            fields, where=audience_rows(query.compiler, self._plan.audience)
        )
        self._run(Sql.of(f"CREATE TABLE {VISIBLE} AS {{}}", select))

    def _add_weights(self) -> None:
        names = self._plan.weight_names({column.name for column in self._columns})
        for view in self._plan.weighted:
            if not view.raking or names[view.raking] in self._technical:
                continue
            # Targets that the data can't meet any more leave readers without them, as the owner is.
            with if_it_applies():
                query = replace(self._whole, view=view)
                field = query.schema.column(view.raking.name).field
                values = query.compiler.select([Sql("n"), Sql(f"{field} AS value")])
                self._add_technical(names[view.raking], values)

    def _kept_cluster(self) -> str | None:
        """A slice guesses its own, unless that is hidden. Intervals would then be too narrow."""
        clusters = self._whole.own_clusters if self._hidden else None
        if clusters and clusters.column.name in self._hidden:
            return self._kept(clusters.column)
        return self._schema.cluster

    def _kept_people(self) -> str:
        column = people_column(self._whole) if self._plan.restriction.smallest_group else None
        return self._kept(column) if column else ""

    def _kept(self, column: Column) -> str:
        """Give the column's name in the slice. A hidden one is kept as running numbers."""
        name, field = column.name, column.field
        if name not in self._hidden:
            return name
        if name not in self._stand_ins:
            firsts = f"""SELECT n, min(n) OVER (PARTITION BY {field}) AS first_row
                FROM {VISIBLE} JOIN (SELECT rowid AS n, {field} FROM stored.rows) USING (n)
                WHERE {has_value(column).text}"""
            numbers = f"SELECT n, dense_rank() OVER (ORDER BY first_row) AS value FROM ({firsts})"
            noun = singular_noun(name) if names_an_entity(name) else "person"
            unnamed = free_name(f"Unnamed {noun} no.", {column.name for column in self._columns})
            self._add_technical(unnamed, Sql(numbers))
            self._stand_ins[name] = unnamed
        return self._stand_ins[name]

    def _add_technical(self, name: str, values: Sql) -> None:
        """Add a number column from `values`, which has a row's number `n` and its `value`."""
        field = f"technical{len(self._technical)}"
        self._stage.db.execute(f"ALTER TABLE {VISIBLE} ADD COLUMN {field} DOUBLE")
        update = (
            f"UPDATE {VISIBLE} SET {field} = value FROM ({{}}) AS new WHERE {VISIBLE}.n = new.n"
        )
        self._run(Sql.of(update, values))
        self._columns.append(Column(name=name, kind="number", field=field, derived=True))
        self._technical.add(name)

    def _run(self, sql: Sql) -> None:
        values: Sequence[object] = [list(v) if isinstance(v, tuple) else v for v in sql.values]
        self._stage.db.execute(sql.text, values)
