"""Keys as text, by which rows of different tables are matched whatever their columns' types."""

from collections.abc import Sequence

from dashboard.ingest.deriving.typed import text_sql
from dashboard.ingest.stacking.matching import plain_name
from dashboard.ingest.staging import Stage
from dashboard.model.errors import UserError, suggestion
from dashboard.model.schema import Column, Schema

_SEPARATOR = "chr(31)"


def key_column(name: str, schema: Schema, table: str) -> Column:
    """Find a column whatever the case and spacing of its name. `table` names the table."""
    alike = [column for column in schema.columns if plain_name(column.name) == plain_name(name)]
    if name not in schema.by_name and len(alike) != 1:
        raise UserError(
            f"There is no column “{name}” in {table}.{suggestion(name, schema.by_name)}"
        )
    return schema.by_name.get(name) or alike[0]


def loose_sql(column: Column, stage: Stage) -> str:
    """SQL for a value without its case, its spaces and the zeros before a whole number."""
    if column.kind in ("number", "date"):
        return f"replace({text_sql(column, stage)}, ' ', '')"
    if column.kind != "category":
        return _loosened(column.field)
    labels = stage.list_variable(column.labels, "VARCHAR")
    loose = stage.variable(f"list_transform({labels}, lambda label: {_loosened('label')})")
    return f"{loose}[{column.field}::BIGINT + 1]"


def _loosened(text: str) -> str:
    bare = rf"lower(regexp_replace({text}, '\s+', '', 'g'))"
    return rf"regexp_replace({bare}, '^0*([0-9]+?)(\.0+)?$', '\1')"


def joined_sql(values: Sequence[str]) -> str:
    """SQL for a key of several values, which is NULL if any of them is."""
    return "(" + f" || {_SEPARATOR} || ".join(values) + ")"


def joined_with_blanks_sql(values: Sequence[str]) -> str:
    """SQL for a key of several values, which is NULL only if all of them are."""
    if len(values) == 1:
        return values[0]
    filled = ", ".join(f"coalesce({value}, '')" for value in values)
    return f"nullif(concat_ws({_SEPARATOR}, {filled}), repeat({_SEPARATOR}, {len(values) - 1}))"


def shown_key(key: str) -> str:
    return key.replace(chr(31), ", ")
