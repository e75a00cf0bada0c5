"""Finds the rows that a later part replaces, by that part's key."""

from collections.abc import Callable, Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.deriving.keys import joined_with_blanks_sql, key_column, loose_sql
from dashboard.ingest.deriving.typed import TypedTable, text_sql
from dashboard.ingest.options import EVERY_COLUMN
from dashboard.ingest.reading import Part
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.stacking.stack import united
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError
from dashboard.model.phrases import listed
from dashboard.model.schema import Column


def replaced_rows(tables: Sequence[TypedTable], parts: Sequence[Part], stage: Stage) -> list[str]:
    """Give for each table the SQL that is true of its replaced rows, and keeps the rows' order.

    Rows of one part never replace each other, so the lines of an order are replaced together.
    """
    gone: list[list[str]] = [[] for _ in tables]
    for key in dict.fromkeys(part.key for part in parts if part.key):
        keyed = [index for index, part in enumerate(parts) if part.key == key]
        values = [_key_sql(key, table, tables, loose_sql, stage) for table in tables]
        if all(value is None for value in values):
            raise UserError(f"No file has the key {listed([quoted(name) for name in key])}.")
        newest = _newest_parts(tables, values, keyed, stage)
        written = [_key_sql(key, table, tables, text_sql, stage) for table in tables]
        if key != (EVERY_COLUMN,) and _confuses_keys(tables, values, written, newest, stage):
            stage.notes.append(
                f"Some values of {listed([quoted(name) for name in key])} differ only in case, "
                "spaces or leading zeros, so all are matched as they are written."
            )
            values, newest = written, _newest_parts(tables, written, keyed, stage)
        for indexes, table, value in zip(gone, tables, values, strict=True):
            if value:
                indexes.append(
                    f"""SELECT row_index FROM {table.relation} JOIN {newest} ON key = {value}
                        WHERE {PART_FIELD} < newest"""
                )
    return [_as_bits(indexes, table, stage) for indexes, table in zip(gone, tables, strict=True)]


def _newest_parts(
    tables: Sequence[TypedTable], values: Sequence[str | None], keyed: Sequence[int], stage: Stage
) -> str:
    """Make a table of the keys in the `keyed` parts, each with the last of those that has it."""
    selects = [
        f"SELECT {value} AS key, {PART_FIELD} FROM {table.relation} "
        f"WHERE {PART_FIELD} IN ({', '.join(map(str, keyed))})"
        for table, value in zip(tables, values, strict=True)
        if value
    ]
    newest = stage.new_name("newest")
    stage.db.execute(
        f"""CREATE TEMP TABLE {newest} AS
            SELECT key, max({PART_FIELD}) AS newest FROM {united(selects)} GROUP BY key"""
    )
    return newest


def _confuses_keys(
    tables: Sequence[TypedTable],
    loose: Sequence[str | None],
    written: Sequence[str | None],
    newest: str,
    stage: Stage,
) -> bool:
    """Whether a newer row matches two keys of one part that are only loosely the same."""
    return any(
        stage.fetch(
            f"""SELECT 1 FROM {table.relation} JOIN {newest} ON key = {value}
                WHERE {PART_FIELD} < newest GROUP BY key, {PART_FIELD}
                HAVING min({exact}) <> max({exact}) LIMIT 1"""
        )
        for table, value, exact in zip(tables, loose, written, strict=True)
        if value
    )


def check_key(key: Sequence[str], table: TypedTable, name: str) -> tuple[str, ...]:
    """Give the key by the names that the table has, which `name` stands for in a refusal."""
    if tuple(key) == (EVERY_COLUMN,) and EVERY_COLUMN not in table.schema.by_name:
        return tuple(key)
    return tuple(key_column(column, table.schema, name).name for column in key)


def _key_sql(
    key: Sequence[str],
    table: TypedTable,
    tables: Sequence[TypedTable],
    sql_of: Callable[[Column, Stage], str],
    stage: Stage,
) -> str | None:
    """None for a table that lacks a column of the key."""
    if tuple(key) == (EVERY_COLUMN,):
        shared = set.intersection(*(set(other.schema.by_name) for other in tables))
        key = [c.name for c in tables[0].schema.columns if c.name in shared and not c.derived]
    try:
        columns = [key_column(name, table.schema, "") for name in key]
    except UserError:
        return None
    return joined_with_blanks_sql([sql_of(column, stage) for column in columns]) if key else None


def _as_bits(indexes: Sequence[str], table: TypedTable, stage: Stage) -> str:
    """Give the SQL that is true of the rows whose numbers the queries in `indexes` select.

    It looks up one bit for each row, because a join would lose the order of the rows.
    """
    if not indexes or not table.schema.rows:
        return "false"
    [(last,)] = stage.fetch(f"SELECT max(row_index) FROM {table.relation}")
    bits = stage.variable(f"SELECT bitstring_agg(row_index, 0, {last}) FROM {united(indexes)}")
    return f"coalesce(get_bit({bits}, least(row_index, {last})::INT) = 1, false)"
