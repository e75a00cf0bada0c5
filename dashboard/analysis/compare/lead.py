"""The outcome in each segment, which a comparison leads with."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.compare.comparison import Comparison
from dashboard.analysis.compare.segments import shared_rows
from dashboard.analysis.measurement import Measurement
from dashboard.model.phrases import amount
from dashboard.model.sums import stacked
from dashboard.model.table import Cell, DisplayColumn, Table
from dashboard.stats.inference import ALPHA, Contrast, Estimate


@dataclass(frozen=True, eq=False)
class Lead:
    measurement: Measurement
    contrast: Contrast
    """Each segment against the others together."""
    blank_rows: list[int]

    @property
    def by_segment(self) -> Estimate:
        return self.contrast.a

    def most_unlike(self) -> tuple[int, bool]:
        """Give the segment that differs most surely from the others, and whether it does surely.

        Several segments get Bonferroni's correction.
        """
        p = np.nan_to_num(self.contrast.p, nan=1)
        rounded_p = np.array([float(f"{value:.7g}") for value in p])
        index = int(np.lexsort([-np.abs(self.contrast.statistic).round(7), rounded_p])[0])
        tests = len(p) if len(p) > 2 else 1
        return index, bool(p[index] <= ALPHA / tests)


def lead_of(comparison: Comparison) -> Lead | None:
    """Measure the outcome in each segment, unless there is none or the segments are made of it."""
    outcome = comparison.query.view.outcome
    if outcome is None or outcome.column in comparison.defining:
        return None
    sides = [Measurement(side.query, outcome) for side in comparison.sides]
    sums = stacked([side.overall.sums for side in sides])
    overlap = None
    if comparison.overlap:
        overlap = Measurement(shared_rows(*comparison.sides), outcome).overall
    contrast = Contrast(Estimate(sums), Estimate(sums.total() - sums), overlap)
    blank_rows = [side.blank_rows for side in sides]
    return Lead(Measurement(comparison.query, outcome), contrast, blank_rows)


def lead_table(comparison: Comparison, lead: Lead) -> Table:
    measurement, estimate = lead.measurement, lead.by_segment
    figures = np.column_stack([estimate.value, *estimate.interval, estimate.base]).tolist()
    rows: list[list[Cell]] = [
        [side.name, *values, blank]
        for side, values, blank in zip(comparison.sides, figures, lead.blank_rows, strict=True)
    ]
    header = ["Segment", measurement.heading, "95% from", "to", "Base", "Rows without it"]
    display = [
        DisplayColumn("Segment", ("Segment",)),
        DisplayColumn(measurement.heading, (measurement.heading,), measurement.text),
        DisplayColumn("95% range", ("95% from", "to"), measurement.range_text),
        DisplayColumn("Base", ("Base",), amount),
    ]
    if any(lead.blank_rows):
        display.append(DisplayColumn("Missing rows", ("Rows without it",), amount))
    return Table(header, rows, (1, 2, 3) if measurement.is_rate else (), display=display)
