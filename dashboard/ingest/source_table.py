"""Converts the staged cells of a source into a typed table, and describes that."""

from collections.abc import Callable, Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.column_stats import measured
from dashboard.ingest.columns.kinds import convert_columns
from dashboard.ingest.columns.names import of_weight
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.reading import Doubt, FileColumn, Fix, Reading, Source, doubt
from dashboard.ingest.sheet.shown import first_rows
from dashboard.ingest.staging import Heading, Stage
from dashboard.ingest.stored_hashes import hash_fields
from dashboard.ingest.table_file import write_about
from dashboard.model.cluster_names import typed_cluster
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column, Schema
from dashboard.model.weights import UNUSED, weighing

Reader = Callable[[Stage], tuple[list[Heading], Source]]
"""Puts a table's cells, as text, in the stage's view `raw`."""


def read_source(reader: Reader, stage: Stage) -> Reading:
    headings, source = reader(stage)
    if not stage.rows:
        raise UserError("The file has a header but no rows.")
    source = source if source.rows else source.but(rows=first_rows(headings, stage))
    conversions, file_columns = convert_columns(headings, stage, source.delimiter)
    rows = stage.rows
    _write_rows(conversions, rows, stage)
    stage.progress(0.95, "Summing up")
    columns = tuple(measured([conversion.column for conversion in conversions], rows, stage))
    schema = Schema(rows=rows, columns=columns)
    declared = _declared_weight(headings, schema, stage)
    schema = _weighted(schema, _chosen_weight(declared, stage), stage)
    schema = schema.starting_in(stage.options.year_start)
    if (cluster := stage.options.cluster) is not None:
        schema = schema.but(
            cluster=typed_cluster(schema, stage.options.edit(cluster).name or cluster)
        )
    candidates = tuple(c.name for c in columns if c.name == declared or _may_be_weight(c))
    if candidates and schema.weight is None:
        names = listed([quoted(name) for name in candidates], "or")
        stage.notes.append(f"{names} {UNUSED}")
    facts = stage.facts | {
        f"the column {quoted(c.name)}": _manner(c) for c in file_columns if c.kind
    }
    schema = schema.but(
        notes=[note.text if isinstance(note, Doubt) else note for note in stage.notes],
        reading=tuple(facts.items()),
        totalled=not stage.left_out.isdisjoint({"total", "subtotal"}),
    )
    write_about(stage.db, schema)
    doubts = tuple(note for note in stage.notes if isinstance(note, Doubt))
    return Reading(
        table=schema,
        source=source,
        columns=tuple(file_columns),
        doubts=doubts,
        weight_candidates=candidates,
        options=stage.options,
    )


def _manner(column: FileColumn) -> str:
    """Whether text is a category goes by how varied it is, and is no other reading."""
    return "text" if column.kind in ("category", "text") else column.why


def _write_rows(conversions: list[Conversion], rows: int, stage: Stage) -> None:
    stage.attach(rows, len(conversions))
    fields = [f"{c.sql} AS {c.column.field}" for c in conversions]
    fields += [field for c in conversions for field in hash_fields(c.column, c.sql, rows)]
    store = f"CREATE TABLE stored.rows AS SELECT {', '.join(fields)} FROM raw"
    stage.run(store, [], "Storing", 0.75, 0.95)


def _may_be_weight(column: Column) -> bool:
    positive = bool(column.quantiles) and column.quantiles[0] >= 0
    return positive and of_weight(column.name)


def _declared_weight(headings: Sequence[Heading], schema: Schema, stage: Stage) -> str | None:
    """Name the column that the file says it is weighted by, if that can be a weight."""
    for heading in (heading for heading in headings if heading.is_weight):
        name = stage.options.edit(heading.name).name or heading.name
        column = schema.by_name.get(name)
        if column and column.quantiles and column.quantiles[0] >= 0:
            return name
        stage.notes.append(
            f"The file is weighted by {quoted(name)}, which isn't used, since it is dropped or "
            "holds something other than numbers from 0 up."
        )
    return None


def _chosen_weight(declared: str | None, stage: Stage) -> str | None:
    options = stage.options
    if options.weight is not None:
        return options.edit(options.weight).name or options.weight
    if declared is None or not options.file_weight:
        return None
    text = f"The file says that it is weighted by {quoted(declared)}, so the rows are weighted."
    stage.notes.append(
        doubt(text, Fix(label="Count each row once", settings={"file_weight": False}))
    )
    return declared


def _weighted(schema: Schema, weight: str | None, stage: Stage) -> Schema:
    def combinations(columns: Sequence[Column]) -> int:
        fields = ", ".join(column.field for column in columns)
        [(count,)] = stage.fetch(
            f"SELECT count(*) FROM (SELECT DISTINCT {fields} FROM stored.rows)"
        )
        return int(count)

    options = stage.options
    if weight is None:
        return schema
    column = schema.size_column(weight)
    weighting = weighing(schema, column.name, options.weight_kind, combinations)
    text = weighting.meaning
    if column.missing:
        text += f" It is empty in {counted(column.missing, 'row')}, which count as 0."
    fixes = (
        Fix(label=label, settings={"weight_kind": kind})
        for label, kind in (("It counts cases", "frequency"), ("It is a survey weight", "survey"))
    )
    stage.notes.append(doubt(text, *fixes) if weighting.in_doubt else text)
    return schema.but(weight=weighting.measure)
