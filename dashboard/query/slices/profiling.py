"""Describes a slice's columns by its own rows, so that no label or count of another row is left."""

from collections import Counter
from collections.abc import Iterator, Sequence

from dashboard.ingest.columns import labels
from dashboard.ingest.columns.tally import MAX_DISTINCT, Conversion
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions import rating_scales
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.dimensions.ratings import ratings
from dashboard.model.schema import Column, Schema

VISIBLE = "visible"
"""The table of the stage that has the slice's rows, under the whole table's fields and codes."""
_MEANING = {
    *("name", "kind", "field", "description", "topic", "derived", "unit", "year_start", "adds"),
    *("series", "step", "absent", "lineage", "made_by"),
}
"""The fields of a `Column` that say what it is, and nothing of what it holds."""


def conversions(columns: Sequence[Column], stage: Stage) -> list[Conversion]:
    """Give the columns new codes, and new fields without the gaps that hidden ones would leave."""
    stems = dict.fromkeys(column.field.partition("_")[0] for column in columns)
    new_stems = {stem: f"c{index}" for index, stem in enumerate(stems)}
    names = {column.name for column in columns}
    renumbered = []
    for conversion in _profiled(columns, stage):
        column = conversion.column
        old = next(old for old in columns if old.name == column.name)
        stem, mark, part = column.field.partition("_")
        column = column.but(
            field=new_stems[stem] + mark + part,
            gathered_from=[new_stems[field] for field in old.gathered_from if field in new_stems],
            made_from=[name for name in old.made_from if name in names],
        )
        renumbered.append(Conversion(column, conversion.sql))
    return renumbered


def _profiled(columns: Sequence[Column], stage: Stage) -> Iterator[Conversion]:
    options = {f"{c.field}_{i}" for c in columns if c.kind == "multi" for i in range(len(c.labels))}
    by_field = {column.field: column for column in columns}
    for column in columns:
        if column.kind == "multi":
            yield from _multi_select(column, by_field, stage)
        elif column.kind == "category" and column.field not in options:
            yield _category(column, stage)
        elif column.kind == "text":
            yield _text(column, stage)
        elif column.field not in options:
            yield Conversion(_bare(column), column.field)


def _bare(column: Column, **facts: object) -> Column:
    return Column.model_validate(column.model_dump(include=_MEANING) | facts)


def _code_counts(field: str, stage: Stage) -> dict[int, int]:
    return dict(stage.fetch(f"SELECT {field}, count(*) FROM {VISIBLE} GROUP BY 1"))


def _category(column: Column, stage: Stage) -> Conversion:
    rows_of_code = _code_counts(column.field, stage)
    counts = +Counter({text: rows_of_code.get(code, 0) for code, text in enumerate(column.labels)})
    if not (column.ordinal or column.parents or column.series) and labels.are_free_text(counts):
        texts = stage.by_code(column.field, column.labels, "VARCHAR")
        return Conversion(_bare(column, kind="text"), texts)
    described = _described(column, counts)
    code_of = {label: code for code, label in enumerate(described.labels)}
    missing, width = len(code_of), labels.code_type(len(code_of))
    codes = [*(code_of.get(label, missing) for label in column.labels), missing]
    if codes == list(range(len(codes))):
        return Conversion(described, column.field)
    return Conversion(described, stage.by_code(column.field, codes, width))


def _text(column: Column, stage: Stage) -> Conversion:
    """Whether a text is too varied for categories depends on the rows, so that is judged anew."""
    field, as_text = column.field, Conversion(_bare(column), column.field)
    [(estimate,)] = stage.fetch(f"SELECT approx_count_distinct({field}) FROM {VISIBLE}")
    if estimate > 2 * MAX_DISTINCT:
        return as_text
    select = f"SELECT {field}, count(*) FROM {VISIBLE} WHERE {field} IS NOT NULL GROUP BY 1"
    counts = Counter(dict(stage.fetch(select)))
    if len(counts) > MAX_DISTINCT or labels.are_free_text(counts):
        return as_text
    described = _described(column, counts)
    code_of = {label: code for code, label in enumerate(described.labels)}
    width = labels.code_type(len(code_of))
    codes = stage.lookup(field, code_of, width)
    return Conversion(described, f"coalesce({codes}, {len(code_of)}::{width})")


def _described(column: Column, counts: Counter[str]) -> Column:
    """Describe a column of categories that has just these labels."""
    order = None
    if counts and not column.value_labels:
        order = labels.scale_order({label: label for label in counts}, by_code=False)
    if order is None and column.ordinal:
        # A few steps of a scale may be too few to know it by.
        order = [label for label in column.labels if label in counts]
    ordered = order or labels.usual_order(counts)
    is_scale = rating_scales.of_codes(column.value_labels) is not None
    in_use = {name for label in counts for name in (label, *column.ancestors(label))}
    return _bare(
        column,
        kind="category",
        labels=ordered,
        counts=[counts[label] for label in ordered],
        ordinal=order is not None,
        value_labels=column.value_labels if is_scale else (),
        identifier=labels.are_identifiers(counts) and not column.parents,
        parents=sorted(pair for pair in column.parents if pair[0] in in_use),
    )


def _multi_select(question: Column, by_field: dict[str, Column], stage: Stage) -> list[Conversion]:
    """An option that none of these rows has is no option here."""
    options = {text: by_field[f"{question.field}_{i}"] for i, text in enumerate(question.labels)}
    counts = {text: _code_counts(option.field, stage) for text, option in options.items()}
    ticks = {text: counts[text][0] for text in options if counts[text].get(0)}
    ordered = sorted(ticks, key=lambda text: (-ticks[text], by_name(text), text))
    whole = _bare(question, labels=ordered, counts=[ticks[text] for text in ordered])
    converted = [Conversion(whole, question.field)]
    for index, text in enumerate(ordered):
        option, sizes = options[text], (ticks[text], counts[text].get(1, 0))
        field = f"{question.field}_{index}"
        described = _bare(option, field=field, labels=option.labels, counts=sizes)
        converted.append(Conversion(described, option.field))
    return converted


def with_scales_of(whole: Schema, part: Schema) -> Schema:
    """Keep the questionnaire's scales where the slice alone would be read as having others.

    A team in which nobody answered 5 would otherwise have 3 and 4 as its top two.
    """
    in_whole = whole.derive(ratings)
    in_slice = ratings(part)
    kept = [c.name for c in part.columns if c.name in in_whole]
    misread = {
        in_whole[n].first
        for n in kept
        if n not in in_slice or in_slice[n].scale != in_whole[n].scale
    }
    columns = [
        column.but(scale=in_whole[column.name].scale)
        if column.name in kept and in_whole[column.name].first in misread
        else column
        for column in part.columns
    ]
    return part.but(columns=columns)
