"""Reads a question's checkbox columns, each of which holds its option's text or nothing."""

from collections.abc import Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.staging import Stage
from dashboard.model.phrases import counted
from dashboard.model.schema import Column


def with_checkboxes(conversions: Sequence[Conversion], stage: Stage) -> list[Conversion]:
    """Each checkbox column as Yes and No. Whoever ticked no box of the question is missing."""
    found = list(conversions)
    questions: dict[str, list[int]] = {}
    for place, conversion in enumerate(found):
        if (topic := conversion.column.topic) and _is_checkbox(conversion.column):
            questions.setdefault(topic, []).append(place)
    for question, places in questions.items():
        if len(places) < 2:
            continue
        any_ticked = " OR ".join(f"{found[place].sql} = 0" for place in places)
        [(answered,)] = stage.fetch(f"SELECT count(*) FROM raw WHERE {any_ticked}")
        for place in places:
            column, [ticks] = found[place].column, found[place].column.counts
            code = f"CASE WHEN {found[place].sql} = 0 THEN 0 WHEN {any_ticked} THEN 1 ELSE 2 END"
            column = column.but(labels=("Yes", "No"), counts=(ticks, answered - ticks))
            found[place] = Conversion(column, f"({code})::UTINYINT")
        none = counted(stage.rows - answered, "row")
        stage.notes.append(
            f"{quoted(question)}: read {len(places)} checkbox columns as Yes and No."
            + f" With no box ticked, {none} count as missing." * (answered < stage.rows)
        )
    return found


def _is_checkbox(column: Column) -> bool:
    one_label = column.kind == "category" and len(column.labels) == 1
    return one_label and column.name.endswith(f" - {column.labels[0]}")
