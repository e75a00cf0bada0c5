"""Finds a category that is the sum of its siblings, which a sum or a weight would count twice."""

import re
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.counts import category_sizes, row_count
from dashboard.ingest.sheet.words import TOTAL
from dashboard.model.phrases import spaced
from dashboard.model.schema import Column, Weight
from dashboard.model.view import Condition, Sum, View
from dashboard.query.aggregate import margins
from dashboard.query.groupings import by_label
from dashboard.query.query import Query

_ALL = re.compile(
    r"\W*(all|alle|both|everyone|overall|world|total|tous|todos|全)(\b.*|国|体)?", re.I
)
_CURRENCY = re.compile(r"(\w+ )?(currency|währung|devise|moneda|valuta)( code)?", re.I)
_CURRENCY_CODE = re.compile(r"\b(EUR|USD|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|CNY|INR)\b|[$€£¥]", re.I)
_KIND = re.compile(r"scenario|szenario|unit of measure|uom|(trade )?flow( direction)?s?", re.I)
"""Actual and budget, tonnes and pieces, imports and exports."""
_MAX_LABELS = 1000
_MAX_ROWS = 5_000_000
"""In a longer table, only columns with a label such as "Total" are checked."""
_MAX_CHECKS = 8
_MAX_SHARE_OF_ROWS = 0.4
"""Half of the rows may well hold half of the sum. A total does so with few."""
_MAX_LEVELS = 4
_MIN_AGREEING = 0.8
_TOLERANCE_IF_NAMED = 0.05
_TOLERANCE = 0.005
"""How far a total may be off its parts, which rounding and unknown cases make it."""


@dataclass(frozen=True)
class Total:
    condition: Condition
    summed: str

    @property
    def warning(self) -> str:
        return (
            f"In “{self.condition.dimension}”, “{self.condition.keys[0]}” is the sum of the other "
            f"categories, so adding up “{self.summed}” over all of them counts it twice."
        )


def counted_twice(query: Query, summed: str | None = None) -> list[Total]:
    """Find the totals of the view's sum or weight that its filters leave beside their parts."""
    measure = query.view.raked.start if query.view.raked else query.view.measure
    if (name := summed or (measure.column if measure else None)) is None:
        return []
    column = query.schema.column(name)
    if column.derived or not column.quantiles or (column.quantiles[0] < 0 and not summed):
        return []
    whole = query.but(**dict(View(dataset=query.view.dataset)))

    def is_beside_parts(condition: Condition) -> bool:
        sides = (
            query.within((side_condition,)) for side_condition in (condition, condition.opposite())
        )
        return all(row_count(side) for side in sides)

    return [Total(total, name) for total in _totals(whole, column) if is_beside_parts(total)]


def warnings(query: Query, summed: str | None = None) -> list[str]:
    twice = [total.warning for total in counted_twice(query, summed)]
    return twice + of_averages(query, summed) + _of_unlike_kinds(query, summed)


def unlike_kinds(query: Query, summed: str) -> list[Column]:
    """Find the columns that say what kind of amount a row has, and differ among the shown rows."""
    states_currency = query.schema.column(summed).unit or _CURRENCY_CODE.search(spaced(summed))
    kinds = []
    for column in query.stored_schema.columns:
        words = spaced(column.name).strip()
        is_kind = _KIND.fullmatch(words) or (_CURRENCY.fullmatch(words) and not states_currency)
        if column.kind == "category" and is_kind:
            sizes = category_sizes(query.but(measure=None, shapes=()), column.name)
            kinds += [column] if np.count_nonzero(sizes[: len(column.labels)]) > 1 else []
    return kinds


def _of_unlike_kinds(query: Query, summed: str | None) -> list[str]:
    name = summed or next(iter(query.view.size_metric.columns), None)
    return [
        f"These rows differ in “{column.name}”, so the sum of “{name}” may add up unlike things. "
        "Filter on one of them."
        for column in (unlike_kinds(query, name) if name else [])
    ]


def of_averages(query: Query, summed: str | None = None) -> list[str]:
    """The warning that what is added up is no amount."""
    measure = query.view.measure
    name = summed or (measure and not query.view.raked and measure.column)
    if name and query.schema.column(name).adds is False:
        return [f"“{name}” seems to be an average or a rate, so its sum means little."]
    return []


def _is_named(label: str) -> bool:
    return bool(TOTAL.fullmatch(label) or _ALL.fullmatch(label))


def _totals(query: Query, summed: Column) -> list[Condition]:
    columns = [
        column
        for column in query.schema.columns
        if column.kind == "category" and 2 < len(column.labels) <= _MAX_LABELS
        if query.schema.rows <= _MAX_ROWS or any(map(_is_named, column.labels))
    ]
    totals = []
    groupings = [by_label(column) for column in columns]
    for column, margin in zip(
        columns, margins(query, Sum(column=summed.name), groupings), strict=True
    ):
        sums = margin.sums.value
        largest = int(np.abs(sums[:-1]).argmax())
        named = [index for index, label in enumerate(column.labels) if _is_named(label)]
        for index in dict.fromkeys([largest, *named[:_MAX_CHECKS]]):
            if sums[index] and np.count_nonzero(sums) > 2:
                times = (sums.sum() - sums[index]) / sums[index]
                totals += _as_total(query, summed, column, index, times)
    return totals


def _as_total(
    query: Query, summed: Column, column: Column, index: int, times: float
) -> list[Condition]:
    """Give the category at `index`, if it is a total. The others have `times` as much."""
    label, equal = column.labels[index], abs(times - 1) <= _TOLERANCE
    condition = Condition(dimension=column.name, keys=(label,))
    if column.counts and column.counts[index] > _MAX_SHARE_OF_ROWS * sum(column.counts):
        sure = equal and bool(TOTAL.fullmatch(label))
    elif not _is_named(label):
        checks = _checks(query, summed, condition, 0.9) if equal else None
        sure = checks is not None and (checks >= 3 or abs(times - 1) < 1e-9)
    else:
        # With subtotals among them, the others make it up several times.
        sure = (
            1 <= round(times) <= _MAX_LEVELS
            and abs(times / round(times) - 1) <= _TOLERANCE_IF_NAMED
        )
        sure = sure or (_checks(query, summed, condition, 0.3) or 0) >= 2
    return [condition] if sure else []


def _checks(query: Query, summed: Column, total: Condition, covered: float) -> int | None:
    """The years, regions and so on in which it is the others' sum; None if it isn't in many.

    One large customer can have half of the sum, but not in each of those.
    """
    if summed.quantiles[0] < 0:
        return None
    query, checks, failed = query.but(measure=Weight(column=summed.name, kind="sum")), 0, False
    others = [c for c in query.schema.columns if c.informative and c.name != total.dimension]
    others = [c for c in others if c.kind != "number" or (c.values and c.name != summed.name)]
    for column in others[:_MAX_CHECKS]:
        totals, parts = (
            category_sizes(query.within((c,)), column.name) for c in (total, total.opposite())
        )
        both = (totals > 0) & (parts > 0)
        if both.sum() > 1 and parts[both].sum() > covered * parts.sum():
            holds = np.mean(np.abs(parts[both] / totals[both] - 1) <= _TOLERANCE) >= _MIN_AGREEING
            if holds:
                checks += int(both.sum())
            else:
                failed = True
    # A total that lacks a year falls short in every region.
    return None if failed and not _is_named(str(total.keys[0])) else checks
