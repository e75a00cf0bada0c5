"""The columns that say which file a row is from, and which period that file is named for."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from dashboard.ingest.cells import quoted
from dashboard.ingest.columns.labels import code_type
from dashboard.ingest.columns.tally import Conversion
from dashboard.ingest.reading import Part
from dashboard.ingest.stacking.name_periods import periods_in
from dashboard.ingest.staging import Stage
from dashboard.model.edits.composition import free_name
from dashboard.model.phrases import listed
from dashboard.model.schema import Column

SOURCE_FILE = "Source file"
SOURCE_PERIOD = "Source period"


def next_field_number(columns: Iterable[Column]) -> int:
    """Give the first number from which no field of these columns is named."""
    return 1 + max(int(re.findall("[0-9]+", column.field)[0]) for column in columns)


def source_columns(
    parts: Sequence[Part], counts: Sequence[int], part: str, columns: Sequence[Column], stage: Stage
) -> list[Conversion]:
    """`counts` has the rows of each part, and `part` is the SQL for a row's index among them."""
    taken, number = {column.name for column in columns}, next_field_number(columns)
    periods = periods_in([p.name for p in parts], [p.workbook for p in parts])
    is_dated = 2 * periods.count(None) < len(parts) + 1 and any(periods)
    is_dated = is_dated and (len(parts) == 1 or len(set(filter(None, periods))) > 1)
    order = [index for index, count in enumerate(counts) if count]
    if all(periods):
        order.sort(key=lambda index: str(periods[index]))
    rows = Counter({parts[index].name: counts[index] for index in order})
    labels = list(rows)
    codes = [labels.index(p.name) if p.name in rows else len(labels) for p in parts]
    file = Column(
        name=free_name(SOURCE_FILE, taken),
        kind="category",
        field=f"c{number}",
        labels=tuple(labels),
        counts=tuple(rows.values()),
        made_by="source",
    )
    conversions = [Conversion(file, stage.by_code(part, codes, code_type(len(labels))))]
    if not is_dated:
        return conversions
    name = free_name(SOURCE_PERIOD, taken)
    period = Column(name=name, kind="date", field=f"c{number + 1}", made_by="source")
    days = [day and day.isoformat() for day in periods]
    first = next(index for index, day in enumerate(periods) if day)
    text = (
        f"{quoted(name)} has the first day of the period in each name, "
        f"such as {days[first]} for {quoted(parts[first].name)}."
    )
    if undated := [quoted(p.name) for p, day in zip(parts, days, strict=True) if not day]:
        text += f" It is blank for {listed(undated)}."
    stage.notes.append(text)
    return [*conversions, Conversion(period, stage.by_code(part, days, "TIMESTAMP"))]
