"""Adds the columns of another table. Many rows can find one row there, and none finds two."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.deriving.categories import united_category
from dashboard.ingest.deriving.keys import joined_sql, key_column, loose_sql, shown_key
from dashboard.ingest.deriving.lookup_keys import proposed_keys
from dashboard.ingest.deriving.typed import TypedTable, recounted, text_sql
from dashboard.ingest.options import Lookup
from dashboard.ingest.reading import Doubt, doubt
from dashboard.ingest.source_table import PART_FIELD
from dashboard.ingest.spreading.columns import stem
from dashboard.ingest.stacking.source_columns import next_field_number
from dashboard.ingest.staging import Stage
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column

_MAX_EXAMPLES = 3


def with_key(lookup: Lookup, table: TypedTable, other: TypedTable, stage: Stage) -> Lookup:
    if lookup.on:
        return lookup
    if not (pairs := proposed_keys(table, other, stage)):
        raise UserError(
            f"No column of {quoted(lookup.name)} tells its rows apart and has this table's values. "
            "Choose the columns to match (--on)."
        )
    if rivals := [quoted(ours) for ours, _ in pairs[1:] if ours != pairs[0][0]]:
        text = (
            f"{quoted(lookup.name)} is matched by {quoted(pairs[0][0])}, though "
            f"{listed(rivals, 'or')} would match too."
        )
        stage.notes.append(Doubt(text=text, flag="Name the key with --on."))
    return lookup.but(on=pairs[:1])


def look_up(lookup: Lookup, table: TypedTable, other: TypedTable, stage: Stage) -> TypedTable:
    name = quoted(lookup.name)
    keys = [key_column(ours, table.schema, "the table") for ours, _ in lookup.on]
    other_keys = [key_column(theirs, other.schema, name) for _, theirs in lookup.on]
    taken = _taken(lookup, other, other_keys)
    columns = _renamed(taken, table, lookup)
    stage.check_width(sum(not column.derived for column in (*table.schema.columns, *columns)))
    matches, is_loose = _matches(other, other_keys, taken, lookup, stage)
    exact = joined_sql([text_sql(key, stage) for key in keys])
    key = joined_sql([loose_sql(key, stage) for key in keys]) if is_loose else exact
    added = ", ".join(
        f"{_or_blank(old)} AS {new.field}" for old, new in zip(taken, columns, strict=True)
    )
    fields = ", ".join(f"source.{column.field}" for column in table.schema.columns)
    relation = stage.saved(
        f"""SELECT {fields}, {added}, {PART_FIELD}, matches.key IS NOT NULL AS is_matched,
                CASE WHEN matches.written IS DISTINCT FROM source.written
                    THEN source.written END AS differing
            FROM (SELECT *, {key} AS key, {exact} AS written, row_number() OVER () AS position
                FROM {table.relation}) AS source
            LEFT JOIN {matches} AS matches ON matches.key = source.key ORDER BY position""",
        len(table.schema.columns) + len(columns),
        f"Looking up {name}",
        0.7,
    )
    _note_matching(lookup, columns, keys, other_keys, relation, table.schema.rows, stage)
    counted_columns = (recounted(column, relation, table.schema.rows, stage) for column in columns)
    return table.with_columns([_in_use(column, stage) for column in counted_columns], relation)


def offered_columns(other: TypedTable) -> list[Column]:
    """The columns that can be chosen. A multi-select's options come and go with it."""
    options = other.schema.options
    return [c for c in other.schema.columns if c.name not in options and c.made_by != "source"]


def _taken(lookup: Lookup, other: TypedTable, keys: Sequence[Column]) -> list[Column]:
    chosen = [c for c in offered_columns(other) if c not in keys and c.name not in lookup.without]
    names = {column.name for column in chosen}
    for multi in (column for column in chosen if column.kind == "multi"):
        names.update(other.schema.options_of(multi))
    if not names:
        raise UserError(f"{quoted(lookup.name)} has no column to add beside its key.")
    return [column for column in other.schema.columns if column.name in names]


def _renamed(columns: Sequence[Column], table: TypedTable, lookup: Lookup) -> list[Column]:
    """Give the other table's columns fields and names that this one doesn't have."""
    stems = dict.fromkeys(map(stem, columns))
    new_stem = {
        old: f"c{n}" for n, old in enumerate(stems, next_field_number(table.schema.columns))
    }
    names = set(table.schema.by_name)
    source = lookup.name if lookup.dataset else PurePosixPath(lookup.name).stem
    renamed = []
    for column in columns:
        is_taken = column.name.casefold() in map(str.casefold, names)
        name = free_name(f"{column.name} ({source})", names) if is_taken else column.name
        names.add(name)
        renamed.append(
            column.but(
                name=name,
                field=column.field.replace(stem(column), new_stem[stem(column)], 1),
                gathered_from=[new_stem[f] for f in column.gathered_from if f in new_stem],
                made_by="lookup",
                made_from=(),
                # A customer's value stands in each of their rows, so it is no measure of those.
                adds=None,
                lineage=(),
                series="",
                step="",
            )
        )
    return renamed


def _or_blank(column: Column) -> str:
    field = f"matches.{column.field}"
    return f"coalesce({field}, {len(column.labels)})" if column.kind == "category" else field


def _in_use(column: Column, stage: Stage) -> Conversion:
    """Drop the labels that no row has found. An option keeps both of its own."""
    if column.kind != "category" or column.field != stem(column):
        return Conversion(column, column.field)
    category, [codes] = united_category([column], stage)
    return Conversion(category, codes)


def _matches(
    other: TypedTable, keys: Sequence[Column], taken: Sequence[Column], lookup: Lookup, stage: Stage
) -> tuple[str, bool]:
    """Make a table with a row for each key. Give its name, and whether its keys are loose ones."""
    exact = joined_sql([text_sql(key, stage) for key in keys])
    loose = joined_sql([loose_sql(key, stage) for key in keys])
    fields = ", ".join(column.field for column in taken)
    for key in (loose, exact):
        matches = stage.new_name("matches")
        stage.db.execute(
            f"""CREATE TEMP TABLE {matches} AS
                SELECT {key} AS key, min({exact}) AS written, {fields}
                FROM {other.relation} WHERE key IS NOT NULL GROUP BY ALL"""
        )
        repeated = f"SELECT key FROM {matches} GROUP BY key HAVING count(*) > 1"
        [(count,)] = stage.fetch(f"SELECT count(*) FROM ({repeated})")
        if not count:
            if key is exact:
                stage.notes.append(
                    f"Some keys of {quoted(lookup.name)} differ only in case, spaces or leading "
                    "zeros, so all are matched as they are written."
                )
            return matches, key is loose
    examples = stage.fetch(f"{repeated} ORDER BY key LIMIT {_MAX_EXAMPLES}")
    differences = [_difference(key, matches, taken, stage) for (key,) in examples]
    raise UserError(
        f"In {quoted(lookup.name)}, {counted(count, 'key stands', 'keys stand')} in several rows "
        f"with different values: {'; '.join(differences)}. A row can look up only one. "
        "Mend the rows, or match by a further column."
    )


def _difference(key: str, matches: str, taken: Sequence[Column], stage: Stage) -> str:
    texts = ", ".join(text_sql(column, stage) for column in taken)
    first, second = stage.fetch(
        f"SELECT {texts} FROM {matches} WHERE key = ? ORDER BY ALL LIMIT 2", key
    )
    column, values = next(
        (column, (a, b)) for column, a, b in zip(taken, first, second, strict=True) if a != b
    )
    both = " and ".join(quoted(value, 30) if value else "a blank" for value in values)
    return f"{quoted(shown_key(key), 30)} has {both} for {quoted(column.name, 30)}"


def _note_matching(
    lookup: Lookup,
    columns: Sequence[Column],
    keys: Sequence[Column],
    other_keys: Sequence[Column],
    relation: str,
    rows: int,
    stage: Stage,
) -> None:
    name = quoted(lookup.name)
    [(matched, loosely, example, blank)] = stage.fetch(
        f"""SELECT count(*) FILTER (is_matched), count(differing) FILTER (is_matched),
                min(differing) FILTER (is_matched),
                count(*) FILTER (NOT is_matched AND differing IS NULL) FROM {relation}"""
    )
    by = listed(
        [
            quoted(key.name) + (f" = {quoted(other.name)}" if other.name != key.name else "")
            for key, other in zip(keys, other_keys, strict=True)
        ]
    )
    unmatched = stage.fetch(
        f"""SELECT differing FROM {relation} WHERE NOT is_matched AND differing IS NOT NULL
            GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT {_MAX_EXAMPLES}"""
    )
    examples = listed([quoted(shown_key(key), 30) for (key,) in unmatched])
    if not matched:
        such = f" The table has {examples}." if examples else ""
        raise UserError(
            f"No row finds a match in {name} by {by}.{such} Choose other columns to match."
        )
    added = listed([quoted(column.name, 30) for column in columns if not column.derived], limit=6)
    stage.notes.append(f"Looked up {added} in {name}, by {by}.")
    if loosely:
        stage.notes.append(
            f"{counted(loosely, 'row')} matched in {name} despite case, spaces or leading zeros, "
            f"as {quoted(shown_key(example), 30)} did."
        )
    if matched < rows:
        text = f"{rows - matched:,} of {counted(rows, 'row')} found no match in {name}"
        text += f", such as {examples}." if examples else "."
        text += f" {counted(blank, 'row has', 'rows have')} no key." if blank else ""
        stage.notes.append(doubt(f"{text} Their looked-up columns are blank."))
