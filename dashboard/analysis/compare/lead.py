"""The outcome in each segment, which a comparison leads with."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.comparison import Comparison, Couple
from dashboard.analysis.compare.segments import shared_rows
from dashboard.analysis.measurement import Measurement
from dashboard.model.counts import Flags
from dashboard.model.dimensions.dimension import unique_label
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import amount, relative_change
from dashboard.model.sums import Sums, stacked
from dashboard.model.table import Cell, DisplayColumn, Table
from dashboard.stats.inference import ALPHA, Contrast, Estimate, q_values

_AGAINST_BASELINE = (
    *("Difference", "Difference from", "Difference to"),
    *("Relative change", "Relative from", "Relative to", "q-value"),
)


@dataclass(frozen=True, eq=False)
class Lead:
    measurement: Measurement
    by_segment: Estimate
    couples: list[Couple]
    contrast: Contrast
    """For each couple."""
    is_sure: Flags
    """Whether each couple differs beyond chance, allowing for the number of comparisons."""
    blank_rows: list[int]

    def most_unlike(self) -> int:
        """Give the index of the couple that differs most surely."""
        p = np.nan_to_num(self.contrast.p, nan=1)
        rounded_p = np.array([float(f"{value:.7g}") for value in p])
        return int(np.lexsort([-np.abs(self.contrast.statistic).round(7), rounded_p])[0])


def lead_of(comparison: Comparison) -> Lead | None:
    """Measure the outcome in each segment, unless there is none or the segments are made of it.

    Against a baseline, the tests have Benjamini and Hochberg's correction, and else Bonferroni's.
    """
    outcome = comparison.query.view.outcome
    measurement = outcome and Measurement(comparison.query, outcome)
    if not (outcome and measurement) or any(map(measurement.follows_from, comparison.defining)):
        return None
    sides = [Measurement(side.query, outcome) for side in comparison.sides]
    sums = stacked([side.estimate.sums for side in sides])
    couples, test_count = comparison.couples, len(comparison.couples)
    # The others together have no median that follows from theirs, and their sum is no yardstick.
    if couples[0].other is None and (measurement.is_total or not measurement.is_additive):
        couples, test_count = [_extremes(sums)], len(sides) * (len(sides) - 1) // 2
    overlap = None
    if comparison.overlap:
        overlap = Measurement(shared_rows(*comparison.sides), outcome).overall
    others = [sums.total() - sums[s] if other is None else sums[other] for s, other in couples]
    segments = [couple.segment for couple in couples]
    contrast = Contrast(Estimate(sums[segments]), Estimate(stacked(others)), overlap)
    has_baseline = comparison.baseline is not None
    adjusted_p = q_values(contrast.p) if has_baseline else contrast.p * test_count
    blank_rows = [side.blank_rows for side in sides]
    return Lead(measurement, Estimate(sums), couples, contrast, adjusted_p <= ALPHA, blank_rows)


def _extremes(sums: Sums) -> Couple:
    """The highest against the lowest. Those without a value come last."""
    order = np.argsort(-sums.value, kind="stable")
    known_count = max(2, int(np.count_nonzero(~np.isnan(sums.value))))
    return Couple(int(order[0]), int(order[known_count - 1]))


def lead_table(comparison: Comparison, lead: Lead) -> Table:
    measurement, estimate = lead.measurement, lead.by_segment
    number_format, heading = measurement.format.telling_apart(estimate.value), measurement.heading
    base_heading, bases = measurement.bases(estimate.sums)
    figures = np.column_stack([estimate.value, *estimate.interval, bases]).tolist()
    rows: list[list[Cell]] = [
        [side.name, *values, blank]
        for side, values, blank in zip(comparison.sides, figures, lead.blank_rows, strict=True)
    ]
    # A name that the user gave can be that of another column.
    value = unique_label(heading, ["Segment", "95% from", "to", "Base", *_AGAINST_BASELINE])
    header = ["Segment", value, "95% from", "to", "Base", "Rows without it"]
    display = [
        DisplayColumn("Segment", ("Segment",)),
        DisplayColumn(heading, (value,), number_format.text),
    ]
    if measurement.is_tested:
        display.append(DisplayColumn("95% range", ("95% from", "to"), number_format.range_text))
    fractions = (
        [value, "95% from", "to", *_AGAINST_BASELINE[:3]] if number_format.is_fraction else []
    )
    if comparison.baseline is not None:
        for row, against in zip(rows, _against_baseline(lead), strict=True):
            row += against
        header += _AGAINST_BASELINE
        fractions += _AGAINST_BASELINE[3:6]
        display += _columns_against(comparison.sides[comparison.baseline].name, lead, number_format)
    display.append(DisplayColumn(base_heading, ("Base",), amount))
    if any(lead.blank_rows):
        display.append(DisplayColumn("Missing rows", ("Rows without it",), amount))
    shares = [index for index, name in enumerate(header) if name in fractions]
    return Table(header, rows, shares, display=display)


def _against_baseline(lead: Lead) -> list[list[float]]:
    """Give each segment its figures under _AGAINST_BASELINE. The baseline has none."""
    contrast = lead.contrast
    relative = np.array([contrast.ratio, *contrast.ratio_interval]) - 1
    columns = contrast.difference, *contrast.interval(), *relative, q_values(contrast.p)
    figures = np.full((len(lead.blank_rows), len(columns)), np.nan)
    figures[[couple.segment for couple in lead.couples]] = np.column_stack(columns)
    rows: list[list[float]] = figures.tolist()
    return rows


def _columns_against(name: str, lead: Lead, number_format: NumberFormat) -> list[DisplayColumn]:
    def write_difference(difference: float, low: float, high: float) -> str:
        ends = "" if np.isnan(low) else f" ({number_format.signed_range(low, high)})"
        return "" if np.isnan(difference) else number_format.signed(difference) + ends

    def write_relative(change: float, low: float, high: float) -> str:
        ends = f" ({relative_change(1 + low)} to {relative_change(1 + high)})"
        return (
            ""
            if np.isnan(change)
            else relative_change(1 + change) + ("" if np.isnan(low) else ends)
        )

    ranged = " (95% range)" if lead.measurement.is_tested else ""
    return [
        DisplayColumn(f"Against {name}{ranged}", _AGAINST_BASELINE[:3], write_difference),
        DisplayColumn(f"Relative change{ranged}", _AGAINST_BASELINE[3:6], write_relative),
    ]
