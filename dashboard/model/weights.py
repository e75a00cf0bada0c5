"""Whether a weight counts cases, or says how many people one respondent stands for.

Counts make a sample as large as their sum. Taking survey weights for counts would make every
difference look sure, so doubt is settled the other way.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.model.schema import Column, Schema, Weight

WeightKind = Literal["frequency", "survey"]

UNUSED = "may be a weight. Each row counts once unless you choose it."
"""How the note on a likely weight ends."""

_COUNT = re.compile(
    r"^(n|nb|no\.?|number|cases|rows|records|obs(ervations)?|tally|fweight)$|^(n|num|no)[_ .]"
    r"|^number of |(^|[\W_])(freq(uency|uencies)?|counts?|cnt)($|[\W_])|(?-i:[a-z]Count$)"
    r"|anzahl|häufigkeit|effectif|fr[ée][qc]uenc|aantal|件数|度数|人数",
    re.IGNORECASE,
)
_SURVEY = re.compile(r"weigh|wg?t|^p?w[0-9]*$|gewicht|poids|pond|peso|factor|expan", re.IGNORECASE)
_MIN_EXPECTED_REPEATS = 4
_MAX_CELLS = 1e18


@dataclass(frozen=True)
class Weighing:
    measure: Weight
    in_doubt: bool

    @property
    def meaning(self) -> str:
        name = f"“{self.measure.column}”"
        if self.measure.kind == "frequency":
            return f"{name} is the number of cases in each row."
        if not self.in_doubt:
            return f"{name} is a survey weight."
        return (
            f"{name} is taken for a survey weight, so tests count each row as one case. "
            "If it is the number of cases in each row, choose “frequency” as the weight's kind."
        )


def weighing(
    schema: Schema,
    name: str,
    kind: WeightKind | None,
    combinations: Callable[[Sequence[Column]], int],
) -> Weighing:
    """Decide which kind of weight the column `name` is.

    `kind` is the user's word. `combinations` counts the different rows of some columns.
    """
    column = schema.size_column(name)
    if kind is None and schema.weight and schema.weight.column == name:
        return Weighing(schema.weight, False)
    if kind is None and column.whole and _counts_cases(schema, column, combinations):
        kind = "frequency"
    return Weighing(Weight(column=name, kind=kind or "survey"), column.whole and not kind)


def _counts_cases(
    schema: Schema, weight: Column, combinations: Callable[[Sequence[Column]], int]
) -> bool:
    others = [c for c in schema.columns if c is not weight and not c.derived]
    if _COUNT.search(weight.name):
        # A row with an identifier of its own is one person, whatever they count.
        return not any(c.identifier and _is_person(c.name) for c in others)
    labels = [c for c in others if c.informative and (c.kind != "number" or c.values)]
    cells = math.prod(_category_count(column) or schema.rows for column in labels)
    # Among so many respondents, several would have given the same answers.
    repeats = schema.rows**2 / (2 * cells) if cells < _MAX_CELLS else 0
    crowded = repeats >= _MIN_EXPECTED_REPEATS or (
        cells <= schema.rows and not _SURVEY.search(weight.name)
    )
    return bool(labels) and crowded and combinations(labels) == schema.rows


def _category_count(column: Column) -> int:
    count = len(column.labels or column.values)
    return count + 1 if column.missing else count


def _is_person(name: str) -> bool:
    return bool(re.search(r"respon|person|participant|household|case|interview|^id$", name, re.I))
