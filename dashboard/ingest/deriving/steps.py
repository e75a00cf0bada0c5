"""Runs a table's lookups and formulas, and keeps a copy of each table that is looked up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dashboard.ingest.cells import quoted
from dashboard.ingest.deriving.formula_columns import add_formula
from dashboard.ingest.deriving.lookups import look_up, offered_columns, with_key
from dashboard.ingest.deriving.typed import TypedTable
from dashboard.ingest.options import Lookup
from dashboard.ingest.reading import Doubt
from dashboard.ingest.staging import Stage
from dashboard.model.errors import Unfinished, UserError
from dashboard.model.schema import Schema


class Steps:
    def __init__(self, stage: Stage, table_of: Callable[[Lookup], TypedTable]) -> None:
        self._stage = stage
        self._table_of = table_of
        self._tables: dict[str, TypedTable] = {}

    def run(self, table: TypedTable, after_spread: bool | None) -> TypedTable:
        """Run the steps that belong before a spread, or after it, or with None all of them."""
        stage = self._stage
        for lookup in stage.options.lookups:
            if after_spread in (None, lookup.after_spread):
                with self._failing_alone(lookup.name, "lookup in"):
                    other = self._tables[lookup.name] = self._table_of(lookup)
                    keyed = with_key(lookup, table, other, stage)
                    stage.options = stage.options.with_lookup(keyed)
                    table = look_up(keyed, table, other, stage)
        for formula in stage.options.formulas:
            if after_spread in (None, formula.after_spread):
                with self._failing_alone(formula.name, "formula for"):
                    table = add_formula(formula, table, stage)
        return table

    @contextmanager
    def _failing_alone(self, name: str, kind: str) -> Iterator[None]:
        """The preview goes on without a step that fails, so that the step can be mended there."""
        try:
            yield
        except Unfinished:
            raise
        except UserError as error:
            text = f"The {kind} {quoted(name)} fails. {error}"
            self._stage.notes.append(Doubt(text=text, refuses="all"))

    @property
    def lookup_columns(self) -> dict[str, tuple[str, ...]]:
        return {
            name: tuple(column.name for column in offered_columns(table))
            for name, table in self._tables.items()
        }

    def store_copies(self) -> dict[str, Schema]:
        """Write the tables that were looked up into `stored`, and describe them."""
        stage = self._stage
        for lookup in stage.options.lookups:
            if lookup.name not in self._tables:
                # It ran before a spread that isn't repeated now, and will run again with that.
                with self._failing_alone(lookup.name, "lookup in"):
                    self._tables[lookup.name] = self._table_of(lookup)
        for number, table in enumerate(self._tables.values()):
            stage.db.execute(
                f"CREATE TABLE stored.lookup{number} AS SELECT {table.fields} FROM {table.relation}"
            )
        return {
            name: table.schema.but(notes=(), reading=()) for name, table in self._tables.items()
        }
