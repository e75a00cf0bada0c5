"""A table's steps in words, in the order in which they run."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from dashboard.ingest.options import EVERY_COLUMN, Options
from dashboard.ingest.reading import Part
from dashboard.model.phrases import counted, listed


class Step(NamedTuple):
    kind: Literal["file", "added", "lookup", "formula", "spread"]
    name: str
    detail: str


def described_steps(parts: Sequence[Part], options: Options) -> list[Step]:
    steps = [
        Step("added" if part.added else "file", part.name, _rows(part, is_first=part is parts[0]))
        for part in parts
    ]
    if not (spread := options.spread):
        return steps + _column_steps(options, None)
    spreading = Step("spread", spread.across, f"one row for each {listed(spread.one_row_per)}")
    return [*steps, *_column_steps(options, False), spreading, *_column_steps(options, True)]


def _rows(part: Part, is_first: bool) -> str:
    rows = counted(part.rows, "row")
    if is_first or not part.key:
        return rows
    key = "every column" if part.key == (EVERY_COLUMN,) else listed(part.key)
    return f"{rows}, which replace older ones by {key}"


def _column_steps(options: Options, after_spread: bool | None) -> list[Step]:
    steps = []
    for lookup in options.lookups:
        if after_spread in (None, lookup.after_spread):
            keys = [ours if ours == theirs else f"{ours} = {theirs}" for ours, theirs in lookup.on]
            steps.append(Step("lookup", lookup.name, f"by {listed(keys)}" if keys else ""))
    formulas = (f for f in options.formulas if after_spread in (None, f.after_spread))
    return steps + [Step("formula", formula.name, formula.text) for formula in formulas]
