"""Other measures that suit the data or the question better, each with the reason."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.ingest.columns.names import adds_by_name
from dashboard.model.counts import Floats
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.table import rounded
from dashboard.model.view import (
    MAX_NAME_LENGTH,
    Count,
    Distinct,
    Mean,
    NonAdditiveMetric,
    OutcomeMetric,
    Quantile,
    Ratio,
    SquaredDeviation,
)
from dashboard.query.aggregate import aggregate
from dashboard.query.query import Query
from dashboard.query.ratios import sampled_numbers
from dashboard.stats.inference import Estimate

_PERCENTAGE = re.compile(r"%|percent|pct|margin|marge|rate|ratio|share|quote|anteil", re.IGNORECASE)
_MAX_NUMBERS_TRIED = 40
_MIN_ROWS_COMPARED = 8
_MIN_AGREEING = 0.95
_MAX_DECIMALS = 4
_SLACK = 0.002
"""The amounts were rounded too, which moves their ratio by about this share."""
_MAX_TOLERANCE = 0.25
"""As a share of the column's spread. Within a wider tolerance, anything would agree."""
_FAR_TAIL = 4
"""A column is looked at if its extreme is so many times further out than its middle 80% is wide."""
_MIN_KURTOSIS = 10
_MIN_ROWS_BEHIND_VARIANCE = 20


@dataclass(frozen=True)
class Offer:
    reason: str
    label: str
    """What the button says."""
    metric: OutcomeMetric


class UnsuitedMeasure(UserError):
    """The question has no answer for this measure, and would have one for the offered."""

    def __init__(self, offer: Offer) -> None:
        super().__init__(offer.reason)
        self.offer = offer


def refusal_to_split(metric: NonAdditiveMetric, title: str, question: str) -> UnsuitedMeasure:
    """`question` is what needs a measure that adds up, as the subject of a sentence."""
    if isinstance(metric, Quantile):
        why = "doesn't follow from those of the groups"
    else:
        why = "doesn't add up over groups, since one value can be in several"
    reason = f"{title} {why}, so {question} can't use it."
    if isinstance(metric, Distinct):
        advice = "Use the number of rows, or the average of a number, instead."
        return UnsuitedMeasure(Offer(f"{reason} {advice}", "Use the number of rows", Count()))
    average = Mean(column=metric.column, format=metric.format)
    return UnsuitedMeasure(Offer(f"{reason} Use the average instead.", "Use the average", average))


def ratio_offer(query: Query, name: str) -> Offer | None:
    """Offer the ratio of two sums, where a column of percentages is one column over another."""
    for ratio in _ratios_behind(query, name):
        reason = (
            f"“{name}” is “{ratio.column}” over “{ratio.per}”. Its average counts a small row as "
            "much as a large one, and the ratio of the two sums doesn't."
        )
        return Offer(reason, "Use the ratio of the sums", ratio)
    return None


def holds_ratio(query: Query, name: str, metric: Ratio) -> bool:
    """Whether a column is this ratio for each row."""
    return any(ratio.columns == metric.columns for ratio in _ratios_behind(query, name))


def median_offer(query: Query, metric: Mean, overall: Estimate) -> Offer | None:
    """Offer the median where the variance of a mean rests on a few rows.

    Those are n / kurtosis, which is (Σd²)² / Σd⁴ for the deviations d.
    """
    if not (overall.variance and _may_have_heavy_tail(query.schema.column(metric.column))):
        return None
    deviation = SquaredDeviation(column=metric.column, centre=rounded(overall.value))
    squares = Estimate(aggregate(query, deviation).sums.total())
    kurtosis = 1 + squares.variance / squares.value**2
    if kurtosis < _MIN_KURTOSIS or overall.kish_n / kurtosis >= _MIN_ROWS_BEHIND_VARIANCE:
        return None
    reason = (
        f"A few rows have extreme values of “{metric.column}”, so its average and its range are "
        "unsafe. The median isn't swayed by them."
    )
    return Offer(reason, "Use the median", Quantile(column=metric.column, format=metric.format))


def _may_have_heavy_tail(column: Column) -> bool:
    if column.values or not column.quantiles:
        return False
    lowest, low, high, highest = np.quantile(column.quantiles, [0, 0.1, 0.9, 1])
    return bool(max(highest - column.middle, column.middle - lowest) > _FAR_TAIL * (high - low))


def _is_percentage(column: Column) -> bool:
    is_named = column.unit == "%" or (not column.unit and _PERCENTAGE.search(column.name))
    return column.kind == "number" and bool(is_named)


def _ratios_behind(query: Query, name: str) -> Iterator[Ratio]:
    schema = query.stored_schema
    if name not in schema.by_name or not _is_percentage(column := schema.column(name)):
        return
    amounts = [c for c in schema.columns if c.quantiles and c.informative and c is not column]
    amounts = [c for c in amounts if c.unit != "%" and c.is_computable]
    # What adds up by its name is the likelier denominator.
    amounts = sorted(amounts, key=lambda c: adds_by_name(c.name) is False)[:_MAX_NUMBERS_TRIED]
    if len(amounts) < 2:
        return
    percentages, *numbers = sampled_numbers(query, [column, *amounts])
    for above, tops in zip(amounts, numbers, strict=True):
        for below, bottoms in zip(amounts, numbers, strict=True):
            if above is not below and _is_quotient(percentages, tops, bottoms):
                yield Ratio(
                    column=above.name, per=below.name, name=name[:MAX_NAME_LENGTH], format="percent"
                )


def _is_quotient(percentages: Floats, tops: Floats, bottoms: Floats) -> bool:
    """Whether they are the quotients, as fractions or in percent, as far as they were rounded."""
    is_known = np.isfinite(percentages + tops + bottoms) & (bottoms != 0) & (tops != 0)
    if np.count_nonzero(is_known) < _MIN_ROWS_COMPARED:
        return False
    written, quotients = percentages[is_known], tops[is_known] / bottoms[is_known]
    fitting = (d for d in range(_MAX_DECIMALS) if np.allclose(written, written.round(d), 0, 1e-9))
    half_step = 0.5 * 10.0 ** -next(fitting, _MAX_DECIMALS)
    if half_step > _MAX_TOLERANCE * written.std():
        return False
    return any(
        np.isclose(scale * quotients, written, _SLACK, half_step).mean() >= _MIN_AGREEING
        for scale in (1, 100)
    )
