"""Gives an imported table its weight and its cluster, and notes a weight that isn't used."""

from collections.abc import Iterable, Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.names import of_weight
from dashboard.ingest.reading import Fix, doubt
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.cluster_names import typed_cluster
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column, Schema
from dashboard.model.weights import UNUSED, weighing


def with_weight_and_cluster(
    schema: Schema, headings: Iterable[Heading], stage: Stage
) -> tuple[Schema, tuple[str, ...]]:
    """Describe `stored.rows` as the options ask. Also name the columns that could be a weight."""
    declared = _declared_weight(list(headings), schema, stage)
    schema = _weighted(schema, _chosen_weight(declared, stage), stage)
    if (cluster := stage.options.cluster) is not None:
        schema = schema.but(
            cluster=typed_cluster(schema, stage.options.edit(cluster).name or cluster)
        )
    candidates = tuple(c.name for c in schema.columns if c.name == declared or _may_be_weight(c))
    if candidates and schema.weight is None:
        names = listed([quoted(name) for name in candidates], "or")
        stage.notes.append(f"{names} {UNUSED}")
    return schema, candidates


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
