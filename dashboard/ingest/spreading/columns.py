"""The columns of the wide table, each with its SQL.

The SQL reads a row for each identifier, in which `s3` is its row in the fourth period, or NULL.
"""

from collections.abc import Collection, Iterator, Sequence

from dashboard.ingest.columns.labels import code_type
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.spreading.steps import Steps
from dashboard.model.dimensions.dimension import ABSENT, unique_label
from dashboard.model.schema import Column

PRESENT = "Present"


def stem(column: Column) -> str:
    """The start of a column's field, which a multi-select's options share with their question."""
    return column.field.partition("_")[0]


def wide_columns(
    columns: Sequence[Column], varying: Collection[str], steps: Steps, gaps: bool
) -> Iterator[Conversion]:
    """Yield the wide table's columns. `gaps` says that somebody is absent at some time."""
    stems = dict.fromkeys(map(stem, columns))
    for family_stem in stems:
        family = [column for column in columns if stem(column) == family_stem]
        if family[0].field not in varying:
            yield from (Conversion(column, column.field) for column in family)
            continue
        for step in range(len(steps.labels)):
            yield from (_in_period(column, steps, step, gaps) for column in family)
    if gaps and not any(_is_journey(c) and c.field in varying for c in columns):
        for step, label in enumerate(steps.labels):
            column = Column(name=f"{PRESENT} - {label}", kind="category", field=f"p{step}")
            facts = {"series": PRESENT, "step": label, "absent": ABSENT, "derived": bool(varying)}
            sql = f"(s{step} IS NULL)::UTINYINT"
            yield Conversion(column.but(labels=(PRESENT, ABSENT), **facts), sql)


def _is_journey(column: Column) -> bool:
    return column.kind == "category" and column.field == stem(column)


def _in_period(column: Column, steps: Steps, step: int, gaps: bool) -> Conversion:
    label = steps.labels[step]
    sql = f"s{step}.{column.field}"
    new = column.but(
        name=f"{column.name} - {label}",
        field=column.field.replace(stem(column), f"{stem(column)}p{step}", 1),
        topic=column.topic and f"{column.topic} - {label}",
        description="",
        series=column.name,
        step=label,
        identifier=False,
    )
    if column.kind == "number":
        lineage = (column.name, *(f"{column.name} - {group}" for group in steps.groups[step]))
        # A population doesn't add up over the years, though it does over the regions.
        return Conversion(
            new.but(lineage=lineage, adds=column.adds and (None if steps.timed else True)), sql
        )
    if column.kind != "category":
        return Conversion(new, sql)
    count = len(column.labels)
    if gaps and _is_journey(column):
        absent = unique_label(ABSENT, column.labels)
        new = new.but(labels=(*column.labels, absent), absent=absent)
        sql = f"CASE {sql} WHEN {count} THEN {count + 1} ELSE {sql} END"
    width = code_type(len(new.labels))
    return Conversion(new, f"coalesce({sql}, {count})::{width}")
